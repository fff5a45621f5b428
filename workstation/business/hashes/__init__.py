"""B3's hash of each account (186, 187, BVBG.081), and ours to compare with it."""

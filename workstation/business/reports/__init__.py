"""B3's report files, our requests for them (018), and which file answers which request."""

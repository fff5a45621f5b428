"""The close of a trade date: what was checked, and who signed it."""

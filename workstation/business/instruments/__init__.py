"""The instrument master: what each of B3's files lists, and what is in force."""

"""B3 and the counterparties, for training and tests. It keeps books of its own."""

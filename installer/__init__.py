"""Sets a checkout up to run. Standard library only: nothing else is installed yet."""

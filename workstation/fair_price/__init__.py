"""Shares of a lot, and which fills go to which account at a fair average price."""

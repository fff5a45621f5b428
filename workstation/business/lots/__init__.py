"""Lots: the trades of one date, security, side and account, split together."""

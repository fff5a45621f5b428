"""Custody directions of lending trades, as custodian."""

"""The append-only journal in SQLite, with the outbox and search that are folded from it."""

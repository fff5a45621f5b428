"""Half-typed work. It lies in the journal's file but outside the chain."""

from workstation.journal.journal import Journal


def save(journal: Journal, name: str, data: str | None) -> None:
    """Replaces the draft of that name; None removes it."""
    with journal.writing():
        journal.db.execute("DELETE FROM drafts WHERE name = ?", (name,))
        if data is not None:
            journal.db.execute("INSERT INTO drafts VALUES (?, ?)", (name, data))


def load(journal: Journal, name: str) -> str | None:
    with journal.reading():
        row = journal.db.execute("SELECT data FROM drafts WHERE name = ?", (name,)).fetchone()
    return row[0] if row else None

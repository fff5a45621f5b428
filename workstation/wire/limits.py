"""How much the reader takes before it refuses. `docs/formats.md` states the same figures."""

MESSAGE_BYTES = 16 * 2**20
ARCHIVE_DEPTH = 5
ARCHIVE_MEMBERS = 10_000
# B3's files shrink about 60 times; a small archive may expand to the floor whatever its ratio.
EXPANSION_RATIO = 400
EXPANSION_FLOOR = 64 * 2**20
PROBLEMS_LISTED = 50

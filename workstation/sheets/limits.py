"""Sizes past which a file is refused instead of read. All are far above a desk's real use."""

MEGABYTE = 1024 * 1024
FILE_BYTES = 20 * MEGABYTE
EXPANDED_BYTES = 100 * MEGABYTE
FILLED_ROWS = 100_000
# Excel may export every row of a formatted sheet as empty separators.
LINES = 1_100_000
# From A1 to the last filled row and column, summed over sheets: calamine allocates them all.
CELLS = 4_000_000
ROWS_ABOVE_HEADER = 100
PROBLEMS = 20

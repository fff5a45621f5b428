"""B3's catalogues. Each numbers its flows from 1, and keeps its scripts in a folder of its name."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Catalogue:
    folder: str
    title: str
    last_flow: int
    """Every flow up to this one must have a script."""
    roles: tuple[str, ...]
    several_roles: dict[tuple[str, ...], tuple[int, ...]]
    """Roles, and the flows that must have a script in each of them."""
    one_window_run: tuple[int, ...] = ()
    """Flows in which the window does what it does in another, so that one script is enough."""
    no_window_run: tuple[int, ...] = ()
    variants: tuple[str, ...] = ("plain", "twice", "reversed", "restarted", "garbage")


ALLOCATION = Catalogue(
    "allocation",
    "Capture, allocation and give-up",
    63,
    ("participant", "origin", "destination", "custodian"),
    {
        ("origin", "destination"): (
            *(3, 9, 10, 11, 12, 18, 19, 21, 22, 26, 27),
            *(28, 30, 31, 32, 34, 35, 37, 38, 41, 42, 44),
        ),
        ("participant", "custodian"): (49, 50, 51, 52, 53, 59),
    },
    one_window_run=(11, 12, 16, 17, 21, 22, 23, 30, 31, 32, 33, 37, 38, 39),
)
_LENDING_WINDOW = (6, 11, 14, 16, 19, 20, 27, 28, 40, 41)
LENDING = Catalogue(
    "lending",
    "Securities lending",
    41,
    ("lender", "borrower", "carrying", "custodian", "participant"),
    {
        ("lender",): (*range(1, 6), *range(7, 15), *range(16, 21), 22, *range(24, 32), 33, 34, 35),
        ("borrower",): (1, 3, 4, 5, 7, 8, 10, 11, 16, *range(18, 23), *range(24, 32), 33, 34, 35),
        ("carrying",): (4, 5, 8, 13, 14, 17, *range(22, 28), 33, 34, 36, 39, 40, 41),
        ("custodian",): (3, 5, 6, 12, 14, 15, 25, 26, 27, 31, 32, 34, 41),
    },
    no_window_run=tuple(flow for flow in range(1, 42) if flow not in _LENDING_WINDOW),
    # Garbage is set aside before any trade sees it, and each of these covers the plain run.
    variants=("twice", "reversed", "restarted"),
)
CATALOGUES = (ALLOCATION, LENDING)

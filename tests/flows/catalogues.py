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
)
CATALOGUES = (ALLOCATION,)

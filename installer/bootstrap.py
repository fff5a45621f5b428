"""Set this checkout up and run it: python3 installer/bootstrap.py demo | test | setup."""

# Any Python must be able to parse this file, or an old one could not say that it is too old.
import sys

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        "B3 Workstation needs Python 3.11 or later, and this is Python "
        + sys.version.split()[0]
        + ". Run the same command with a newer one."
    )

if __name__ == "__main__":
    from pathlib import Path

    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
    from installer.commands import main

    sys.exit(main(sys.argv[1:]))

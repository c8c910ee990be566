"""The ``tailplan`` command, which is also ``python -m tailplan``."""

import sys


def launch() -> int:
    """Load the command and run it. Ctrl-C is quiet even while it loads."""
    try:
        from tailplan_book.runner.cli import main

        return main()
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(launch())

"""``python -m tailplan`` is the ``tailplan`` command."""

import sys

from tailplan.runner.cli import main

if __name__ == "__main__":
    sys.exit(main())

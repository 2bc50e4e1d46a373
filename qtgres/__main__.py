"""Lets `python -m qtgres` stand in for the `qtgres` command."""

import sys

from qtgres.cli.main import main

if __name__ == "__main__":
    sys.exit(main())

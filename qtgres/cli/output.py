"""Where a command's records go, and in which format."""

import argparse
from collections.abc import Callable

from qtgres.cli.options import given_options
from qtgres.files import require_writable
from qtgres.records import Results
from qtgres.reports.formats import FORMATS, save


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", choices=FORMATS, help="default: what --output's ending says, or table"
    )
    parser.add_argument("--output", "-o", metavar="FILE", help="write here, not to standard output")


def emit(results: Results, arguments: argparse.Namespace) -> None:
    """Print or save the results, as `--format` and `--output` say."""
    save(results, getattr(arguments, "output", "-"), format=getattr(arguments, "format", None))


def report(function: Callable[..., Results], arguments: argparse.Namespace) -> Results:
    """Call a command's function on the instances, and emit what it returns."""
    if "output" in arguments:
        require_writable(arguments.output)
    results = function(arguments.instances, **given_options(function, arguments))
    emit(results, arguments)
    return results

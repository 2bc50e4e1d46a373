"""Draw the figures that results allow, as PDF and PNG; or an instance's tree and landscape.

examples:
  qtgres plot results.csv --output figures
  qtgres plot results.csv --output figures --figures cycles --where layers=1,5,algorithm=qtg
  qtgres plot --instance example --output figures
"""

import argparse
import sys

from qtgres.cli.options import add_options, given_options
from qtgres.cli.table import WHERE_HELP, add_results
from qtgres.reports.formats import FORMATS, render
from qtgres.reports.plot import FIGURES, plot


def configure(parser: argparse.ArgumentParser) -> None:
    add_results(parser, "*")
    parser.add_argument("--output", "-o", metavar="FOLDER", help="default: the current folder")
    parser.add_argument("--format", choices=FORMATS, help="how to list the files (default: table)")
    add_options(
        parser,
        plot,
        skip=["output"],
        figures=("LIST", f"{', '.join(FIGURES)} (default: all that can be drawn)"),
        where=WHERE_HELP,
        instance=("INSTANCE", "draw this instance's tree and one-layer landscape"),
        algorithm=("NAME", "the algorithm of the landscape (default: qtg)"),
        max_gamma=("GAMMA", "where the landscape's gamma axis ends (default: after a few peaks)"),
    )


def run(arguments: argparse.Namespace) -> int:
    files = plot(getattr(arguments, "results", None) or None, **given_options(plot, arguments))
    sys.stdout.write(render(files, getattr(arguments, "format", "table")))
    return 0

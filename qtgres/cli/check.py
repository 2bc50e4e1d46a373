"""Count a baseline's cases again, and report each count that moved and the part responsible.

The exit code is 1 if a count rose by more than the tolerance.

examples:
  qtgres check baseline.json --update instance.in --design compact,shallow --layers 1,2
  qtgres check baseline.json --tolerance cycles=2,qubits=0 --format markdown
  qtgres check baseline.json --update
"""

import argparse
import sys
from pathlib import Path

from qtgres.cli.options import add_instances, add_options, given_options
from qtgres.cli.output import add_output, destination, emit
from qtgres.errors import QtgresError
from qtgres.files import require_safe_output
from qtgres.studies.changes import Rule
from qtgres.studies.check import check, run_check


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("baseline", metavar="BASELINE", help="the JSON file of stored costs")
    add_instances(parser, "*")
    add_output(parser)
    add_options(
        parser,
        check,
        update=(None, "store today's costs: of the INSTANCEs, or else of the stored cases"),
        tolerance=("PERCENT", "the move allowed, such as 2 or cycles=2,qubits=0"),
        fail_on=("WHAT", "increase, or change to fail on a fall too"),
        breakdown=(None, "changes nothing: a baseline always stores the parts"),
        pareto=(None, argparse.SUPPRESS),
    )


def run(arguments: argparse.Namespace) -> int:
    options = given_options(check, arguments)
    instances, updating = getattr(arguments, "instances", []), options.pop("update", False)
    if instances and not updating:
        raise QtgresError("a baseline names its own instances. To add some, give --update too.")
    require_safe_output(instances, destination(arguments))
    # The baseline may not exist yet.
    output = getattr(arguments, "output", None)
    if output and Path(output).resolve() == Path(arguments.baseline).resolve():
        raise QtgresError("--output would overwrite the baseline. Name another file.")
    rule = Rule.parse(options.pop("tolerance", 0), options.pop("fail_on", "increase"))
    report = run_check(arguments.baseline, instances or updating, rule, options)

    failed = sum(not change.passed for change in report.changes)
    moved = f"counts moved: {len(report.changes):,}"
    if updating:
        summary = f"updated {arguments.baseline}. Records stored: {report.records:,}; {moved}"
    else:
        verdict = "FAILED" if failed else "passed"
        summary = f"{verdict}. Records checked: {report.records:,}; {moved}; failing: {failed:,}"
    if report.changes or "format" in arguments or "output" in arguments:
        emit(report.changes, arguments)
        print(summary, file=sys.stderr)
    else:
        print(summary)
    return 1 if failed else 0

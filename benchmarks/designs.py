"""The designs against the published model, and the validations that are too slow for the tests.

`python -m benchmarks.designs --cirq` adds the 24-qubit run on Cirq, which takes a minute.
"""

import statistics
import sys

import qtgres
from benchmarks.counting import FOUR_HUNDRED
from benchmarks.harness import data_file, report, timed


def costs(folder, large):
    gains = []
    for path in [*(folder / f"n{items}.in" for items in (20, 21, 22, 26, 30, 34)), large]:
        results = qtgres.estimate(path)
        shown = (f"{r.design} {r.qubits:,}/{r.cycles:,}/{r.toffolis or 0:,}" for r in results)
        print(f"{results[0].items} items, qubits/cycles/Toffolis:", "  ".join(shown))
        cycles = {record.design: record.cycles for record in results}
        gains.append(cycles["published"] / cycles["shallow"])
    report("published over shallow cycles, 34 items", gains[-2], "x", at_least=10)
    report("the same, 20 to 34 items", statistics.geometric_mean(gains[:-1]), "x", at_least=10)
    report("the same, 400 items", gains[-1], "x", at_least=30)


def validation(label, path, at_most=None, **options):
    seconds, results = timed(qtgres.validate, path, **options)
    verdicts = ", ".join(f"{r.design} {'passed' if r.passed else 'FAILED'}" for r in results)
    report(f"{label}: {verdicts}", seconds, "s", at_most=at_most)


if __name__ == "__main__":
    if (folder := data_file("paper")) and (large := data_file(FOUR_HUNDRED)):
        costs(folder, large)
        validation("400 items", large, at_most=60)
        validation("400 items, search", large, algorithm="search")
        validation("12 items, sparse", folder / "n12.in", layers=2, backend="sparse")
        if "--cirq" in sys.argv:
            validation("5 items, Cirq", folder / "n05.in", layers=2, backend="cirq", design="paper")

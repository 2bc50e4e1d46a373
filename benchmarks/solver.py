"""The exact solver: proofs on Jooken's files and Pisinger's classes, and its time limit."""

import csv
import json
import random
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.commands import run_command, show
from qtgres import Knapsack, load
from qtgres.knapsack.writers import paper_layout

PUBLIC_FILES = Path(__file__).resolve().parents[2] / "shared" / "data" / "formats"
TOO_HARD = "jooken:n=1200,c=1e10,g=14,f=0.1,eps=0.001,s=300"

# An item's profit and weight, from two draws of 1 ... 10,000.
CLASSES: dict[str, Callable[[int, int], tuple[int, int]]] = {
    "uncorrelated": lambda a, b: (b, a),
    "weakly correlated": lambda a, b: (max(a + b // 5 - 1000, 1), a),
    "strongly correlated": lambda a, b: (a + 1000, a),
    "inverse strongly correlated": lambda a, b: (a, a + 1000),
    "almost strongly correlated": lambda a, b: (a + 980 + b % 41, a),
    "subset sum": lambda a, b: (a, a),
}


def proves(name: str, path: Path, optimum: int | None = None) -> bool:
    run = run_command("solve", path, "--time-limit", 300, "--format", "json")
    (record,) = json.loads(run.output[run.output.index("[") :])
    problem, selected = load(path), record["selected"]
    attained = sum(problem.profits[row] for row in selected) == record["profit"]
    fits = sum(problem.weights[row] for row in selected) <= problem.capacity
    right = record["proven"] and attained and fits and optimum in (None, record["profit"])
    return show(
        name, run, "proven in 30 s, 1 GB", right and run.seconds < 30 and run.megabytes < 1e3
    )


def public_files() -> list[bool]:
    if not PUBLIC_FILES.is_dir():
        print("Jooken's files are not beside this checkout: skipped.")
        return []
    with (PUBLIC_FILES / "expected.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if row["file"].startswith("jooken/")]
    return [
        proves(Path(row["file"]).name, PUBLIC_FILES / row["file"], int(row["optimum"]))
        for row in rows
    ]


def classical_class(name: str, folder: Path) -> bool:
    draw = random.Random(name).randint
    items = [CLASSES[name](draw(1, 10_000), draw(1, 10_000)) for _ in range(10_000)]
    profits, weights = zip(*items, strict=True)
    path = folder / "instance"
    path.write_text(paper_layout(Knapsack(profits, weights, sum(weights) // 2)))
    return proves(f"10,000 items, {name}", path)


def stops_in_time() -> bool:
    run = run_command("solve", TOO_HARD, "--time-limit", 20)
    met = run.code == 0 and run.seconds < 22 and run.megabytes < 1e3
    return show("--time-limit 20 on a harder instance", run, "22 s, 1 GB", met)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        results = [*public_files(), *(classical_class(name, Path(folder)) for name in CLASSES)]
    return 0 if all([*results, stops_in_time()]) else 1


if __name__ == "__main__":
    sys.exit(main())

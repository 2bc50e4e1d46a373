"""How a sweep scales with jobs, and how many small estimates it gets through."""

import tempfile
from pathlib import Path

import qtgres
from benchmarks.harness import report, timed

LONG_STUDY = """
instances = ["jooken:n=20-29,seed=1-{seeds}"]
[[simulate]]
layers = "1-10"
"""
MANY_ESTIMATES = """
instances = ["jooken:n=10,seed=1-{seeds}"]
[[estimate]]
design = {designs}
"""


def swept(study: str, jobs: int, name: str, folder: Path) -> tuple[float, int]:
    """The seconds of a sweep into `name`, workers' start included, and its number of rows."""
    (folder / "study.toml").write_text(study)
    seconds, results = timed(qtgres.sweep, folder / "study.toml", output=folder / name, jobs=jobs)
    return seconds, len(results)


def main(folder: Path) -> None:
    swept(LONG_STUDY.format(seeds=1), 1, "warm-up.csv", folder)  # Fills Numba's cache.
    one, two = (swept(LONG_STUDY.format(seeds=5), j, f"jobs{j}.csv", folder)[0] for j in (1, 2))
    if (folder / "jobs1.csv").read_bytes() != (folder / "jobs2.csv").read_bytes():
        raise SystemExit("one job and two gave different rows")
    report("50 ten-layer optimisations, one job", one, "s")
    report("the same, two jobs", two, "s")
    report("two jobs against one", one / two, "times", at_least=1.6)

    for label, seeds, designs in (
        ("paper", 10_000, '"paper"'),
        ("compact", 10_000, '"compact"'),
        ("all four designs", 2_500, '["paper", "compact", "shallow", "published"]'),
    ):
        study = MANY_ESTIMATES.format(seeds=seeds, designs=designs)
        seconds, rows = swept(study, 2, f"{label}.csv", folder)
        report(f"{rows:,} ten-item estimates, {label}, two jobs", seconds, "s", at_most=120)
    report("the last again, with nothing missing", swept(study, 2, f"{label}.csv", folder)[0], "s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

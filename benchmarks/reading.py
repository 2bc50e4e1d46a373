"""Reading files: growth up to the limit on items, and refusals past each limit."""

import tempfile
from pathlib import Path

from benchmarks.commands import run_command
from benchmarks.harness import report
from qtgres.limits import MAX_FILE_BYTES, MAX_ITEMS

MEMORY_CAP = 2 * 10**9

# What stands before the items, an item, and what follows them.
LAYOUTS = {
    "the paper's layout": ("{count}\n", "{row} 5000{row} 4000{row}\n", "99999999\n"),
    "CSV with decimals": (
        "capacity,99\nname,value,weight\n",
        "item {row},1{row}.5,2{row}.25\n",
        "",
    ),
    "JSON items": ('{{"capacity": 99, "items": [', '{{"value": {row}, "weight": 7}},', "]}}"),
}

# The same, with the item repeated until the file is just under 64 MB; and the limit to name.
PAST_A_LIMIT = {
    "rows": ("9 9\n", "12 34\n", "", "100,000 items"),
    "CSV rows": ("value,weight\n", "12,34\n", "", "100,000 items"),
    "one line": ("", "12 ", "", "100,000 items"),
    "a JSON list": ('{"profits": [', "12,", "1]}", "100,000 items"),
    "JSON items": ("[", '{"p": 1, "w": 2},', "{}]", "100,000 items"),
    "JSON lines": ("", '{"p": 1, "w": 2}\n', "", "100,000 items"),
    "a MiniZinc list": ("p = [", "12,", "1];", "100,000 items"),
    "one value": ("1 9\n", "7", " 3\n", "256 bits"),
}


def write_items(path: Path, layout: str, count: int) -> None:
    head, item, tail = LAYOUTS[layout]
    with path.open("w") as stream:
        stream.write(head.format(count=count))
        stream.writelines(item.format(row=row) for row in range(count))
        stream.write(tail.format())


def write_repeated(path: Path, head: str, item: str, tail: str, size: int) -> None:
    with path.open("w") as stream:
        stream.write(head)
        stream.writelines(item * (2**16 // len(item)) for _ in range(size // 2**16))
        stream.write(tail)


def growth(path: Path, layout: str) -> None:
    runs = []
    for count in (MAX_ITEMS // 10, MAX_ITEMS):
        write_items(path, layout, count)
        runs.append(run_command("info", path))
        assert runs[-1].code == 0, runs[-1].output
    small, large = runs
    report(f"info on 100,000 items, {layout}", large.seconds, "s")
    report("  time over that of 10,000", large.seconds / small.seconds, "times", at_most=12)
    report("  peak memory", large.megabytes, "MB")


def refusal(name: str, path: Path, limit: str) -> None:
    run = run_command("info", path, memory_cap=MEMORY_CAP)
    assert run.code == 2 and f"limit of {limit}" in run.output, run.output
    report(f"refuse {name}, under a 2 GB cap", run.seconds, "s", at_most=2)


def refusals(path: Path) -> None:
    for layout in LAYOUTS:
        write_items(path, layout, MAX_ITEMS + 1)
        refusal(f"100,001 items, {layout}", path, "100,000 items")
    for name, (head, item, tail, limit) in PAST_A_LIMIT.items():
        write_repeated(path, head, item, tail, MAX_FILE_BYTES - 2**20)
        refusal(f"63 MB of {name}", path, limit)
    write_repeated(path, "", "12 34\n", "", MAX_FILE_BYTES + 2**20)
    refusal("a file of 65 MB", path, "64 MB")
    path.write_text("1000000000000\n0 4 3\n9\n")
    refusal("a promise of 10^12 items", path, "100,000 items")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance")
        for layout in LAYOUTS:
            growth(path, layout)
        refusals(path)


if __name__ == "__main__":
    main()

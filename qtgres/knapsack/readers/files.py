"""Reading files, folders and standard input."""

import json
import os
import sys
from decimal import Decimal
from pathlib import Path

from qtgres.errors import QtgresError
from qtgres.knapsack.problem import Knapsack, Origin
from qtgres.knapsack.readers.hints import Hints


def files_in(folder: str) -> list[str]:
    return [os.path.join(folder, n) for n in sorted(os.listdir(folder)) if n.endswith(".in")]


def read_standard_input(hints: Hints) -> list[Knapsack]:
    return _read(sys.stdin.read(), "-")


def read_file(path: str, hints: Hints) -> list[Knapsack]:
    try:
        return _read(Path(path).read_text(), path)
    except OSError as error:
        raise QtgresError(f"cannot read {path}: {error.strerror}.") from None


def _read(text: str, name: str) -> list[Knapsack]:
    try:
        if text.lstrip().startswith("{"):
            return [Knapsack(**json.loads(text, parse_float=Decimal), origin=Origin(name, "json"))]
        count, *cells, capacity = text.split()
        if len(cells) != 3 * int(count):
            raise ValueError("the item count disagrees with the rows")
        return [Knapsack(cells[1::3], cells[2::3], capacity, origin=Origin(name, "jooken"))]
    except (ValueError, TypeError) as error:
        raise QtgresError(f"{name}: {error}") from None

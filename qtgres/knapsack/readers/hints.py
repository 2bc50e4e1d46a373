"""Parsing `--capacity`, `--input-format` and `--columns`."""

from collections.abc import Iterable

from qtgres.errors import QtgresError, unknown_name
from qtgres.knapsack.numbers import exact_number
from qtgres.knapsack.readers.document import Hints
from qtgres.knapsack.readers.layouts import READERS
from qtgres.knapsack.readers.notation import DECIMAL_MARKS

INPUT_FORMATS = (*READERS, *DECIMAL_MARKS)


def parse_hints(capacity: object, input_format: object, columns: object) -> Hints:
    formats = [name.lower().replace("_", "-") for name in _entries(input_format)]
    for name in formats:
        if name not in INPUT_FORMATS:
            raise unknown_name("input format", name, INPUT_FORMATS)
    layouts = [name for name in formats if name in READERS]
    marks = [DECIMAL_MARKS[name] for name in formats if name in DECIMAL_MARKS]
    if len(layouts) > 1 or len(marks) > 1:
        raise QtgresError(
            "--input-format takes a layout, a decimal mark or one of each, such as "
            f"csv,decimal-comma, not {input_format!r}."
        )
    names = _entries(columns)
    if columns is not None and len(set(names)) < 2:
        raise QtgresError(
            f"--columns takes two or more names, such as weight,profit, not {columns!r}."
        )
    return Hints(
        capacity=None if capacity is None else exact_number(capacity, "--capacity"),
        columns=names,
        layout=next(iter(layouts), None),
        decimal_mark=next(iter(marks), None),
    )


def _entries(value: object) -> tuple[str, ...]:
    if value is None:
        return ()
    if isinstance(value, str) or not isinstance(value, Iterable):
        value = str(value).split(",")
    return tuple(str(entry).strip() for entry in value)

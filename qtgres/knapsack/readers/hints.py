"""What the user says about a file: `--capacity`, `--input-format` and `--columns`."""

import attrs

from qtgres.knapsack.numbers import Number, exact_number


@attrs.frozen
class Hints:
    capacity: Number | None = None


def parse_hints(capacity: object, input_format: object, columns: object) -> Hints:
    return Hints(None if capacity is None else exact_number(capacity, "--capacity"))

"""Fields that many bloqs have, which check their values when a bloq is built."""

from typing import Any

import attrs

from qtgres.errors import QtgresError
from qtgres.knapsack.ordered import OrderedKnapsack
from qtgres.knapsack.problem import Knapsack


def in_processing_order(problem: Knapsack | OrderedKnapsack) -> OrderedKnapsack:
    if not isinstance(problem, Knapsack | OrderedKnapsack):
        raise QtgresError(f"a bloq needs a Knapsack, such as qtgres.load gives, not {problem!r}.")
    return problem.ordered if isinstance(problem, Knapsack) else problem


def at_least(low: float) -> Any:
    """An attrs validator."""

    def check(bloq: object, field: "attrs.Attribute[float]", value: float) -> None:
        if not value >= low:
            raise QtgresError(
                f"{type(bloq).__name__}'s {field.name} must be at least {low}, not {value!r}."
            )

    return check

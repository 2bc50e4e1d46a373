"""Fields that many bloqs have, which check their values when a bloq is built."""

import math
import numbers
import operator
from typing import Any, SupportsIndex

import attrs
import sympy

from qtgres.bloqs.gates import Radians
from qtgres.errors import QtgresError
from qtgres.knapsack.ordered import OrderedKnapsack
from qtgres.knapsack.problem import Knapsack


def in_processing_order(problem: Knapsack | OrderedKnapsack) -> OrderedKnapsack:
    if not isinstance(problem, Knapsack | OrderedKnapsack):
        raise QtgresError(f"a bloq needs a Knapsack, such as qtgres.load gives, not {problem!r}.")
    return problem.ordered if isinstance(problem, Knapsack) else problem


def whole_number(value: SupportsIndex) -> int:
    """As a Python integer: NumPy's would overflow, without a word, in a wide register."""
    try:
        return operator.index(value)
    except TypeError:
        raise QtgresError(
            f"a bloq's sizes and constants must be whole numbers, not {value!r}."
        ) from None


def in_radians(value: Radians) -> Radians:
    if isinstance(value, sympy.Expr):
        return value
    if not (isinstance(value, numbers.Real) and math.isfinite(value)):
        raise QtgresError(f"an angle must be a finite number or a SymPy expression, not {value!r}.")
    return float(value)


def of_kind(kind: type) -> Any:
    """An attrs validator."""

    def check(bloq: object, field: "attrs.Attribute[object]", value: object) -> None:
        if not isinstance(value, kind):
            raise QtgresError(
                f"{type(bloq).__name__}'s {field.name} must be a {kind.__name__}, not {value}."
            )

    return check


def at_least(low: float) -> Any:
    """An attrs validator."""

    def check(bloq: object, field: "attrs.Attribute[float]", value: float) -> None:
        if not value >= low:
            raise QtgresError(
                f"{type(bloq).__name__}'s {field.name} must be at least {low}, not {value!r}."
            )

    return check

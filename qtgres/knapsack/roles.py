"""What a circuit can take as given: which items need no decision, and how wide profits get."""

import math
from typing import Self

import attrs

from qtgres.knapsack.ordered import OrderedKnapsack


@attrs.frozen
class Roles:
    """The items by what the QTG has to do for them. Those in no list are never taken.

    Attributes:
        weightless: They fit, and change nothing.
        sure: They stand before the break item, so they fit whatever was taken before.
        contested: They need a comparison.
        unit: The greatest common divisor of the weights of the sure and the contested.
    """

    weightless: tuple[int, ...]
    sure: tuple[int, ...]
    contested: tuple[int, ...]
    unit: int

    @classmethod
    def of(cls, problem: OrderedKnapsack) -> Self:
        stop = len(problem) if problem.break_item is None else problem.break_item
        weights = problem.weights
        fitting = [item for item, weight in enumerate(weights) if 0 < weight <= problem.capacity]
        return cls(
            weightless=tuple(item for item, weight in enumerate(weights) if weight == 0),
            sure=tuple(item for item in fitting if item < stop),
            contested=tuple(item for item in fitting if item >= stop),
            unit=math.gcd(*(weights[item] for item in fitting)) or 1,
        )

    @property
    def possible(self) -> tuple[int, ...]:
        """The items that some solution takes."""
        return tuple(sorted(self.weightless + self.sure + self.contested))


def profit_bits(problem: OrderedKnapsack) -> int:
    """The width of Dantzig's bound, which no solution's profit passes."""
    bound, stop = problem.profit_of(problem.lazy_greedy), problem.break_item
    if stop is not None:
        room = problem.capacity - problem.weight_of(problem.lazy_greedy)
        bound += room * problem.profits[stop] // problem.weights[stop]
    return max(bound.bit_length(), 1)

"""An instance in exact integers and processing order, with its greedy solutions."""

import hashlib
from collections.abc import Iterable, Sequence
from functools import cached_property

import attrs

from qtgres.knapsack.numbers import Number, unscale

Solution = tuple[int, ...]
"""One bit for each item, in processing order."""


def processing_order(profits: Sequence[int], weights: Sequence[int]) -> tuple[int, ...]:
    """The rows by falling profit over weight, then by falling weight. Free items come first."""
    # Distinct ratios differ by at least 1 / max(weights)², so this shift keeps them distinct.
    shift = 2 * max(weights).bit_length()

    def key(row: int) -> tuple[bool, int, int]:
        profit, weight = profits[row], weights[row]
        if weight == 0:
            return profit == 0, -profit, 0
        return True, -((profit << shift) // weight), -weight

    return tuple(sorted(range(len(profits)), key=key))


@attrs.frozen(cache_hash=True)
class OrderedKnapsack:
    """What `Knapsack.ordered` gives.

    Attributes:
        profits: The user's profits times `profit_scale`.
        weights: The user's weights times `weight_scale`, as is `capacity`.
        rows: For each item, its row in the user's order.
    """

    profits: tuple[int, ...]
    weights: tuple[int, ...]
    capacity: int
    profit_scale: int
    weight_scale: int
    rows: tuple[int, ...] = attrs.field(eq=False)

    def __len__(self) -> int:
        return len(self.profits)

    @property
    def capacity_bits(self) -> int:
        return max(self.capacity.bit_length(), 1)

    @cached_property
    def content_hash(self) -> str:
        """Names the instance, whatever its file's layout and the order of its rows."""
        content = (self.profits, self.weights, self.capacity, self.profit_scale, self.weight_scale)
        return hashlib.sha256(repr(content).encode()).hexdigest()[:16]

    @cached_property
    def break_item(self) -> int | None:
        """The first item that lazy greedy leaves out, of those that fit an empty knapsack."""
        room = self.capacity
        for item, weight in enumerate(self.weights):
            if weight <= room:
                room -= weight
            elif weight <= self.capacity:
                return item
        return None

    @cached_property
    def very_greedy(self) -> Solution:
        return self.decode([1] * len(self))

    @cached_property
    def lazy_greedy(self) -> Solution:
        stop = len(self) if self.break_item is None else self.break_item
        return self.decode([item < stop for item in range(len(self))])

    def decode(self, coins: Iterable[int]) -> Solution:
        """Take each item in turn if its coin is 1 and it still fits."""
        room, taken = self.capacity, []
        for coin, weight in zip(coins, self.weights, strict=True):
            taken.append(int(bool(coin) and weight <= room))
            room -= taken[-1] * weight
        return tuple(taken)

    def profit_of(self, solution: Iterable[int]) -> int:
        return sum(profit for profit, bit in zip(self.profits, solution, strict=True) if bit)

    def weight_of(self, solution: Iterable[int]) -> int:
        return sum(weight for weight, bit in zip(self.weights, solution, strict=True) if bit)

    def in_profit_units(self, profit: int) -> Number:
        return unscale(profit, self.profit_scale)

    def in_weight_units(self, weight: int) -> Number:
        return unscale(weight, self.weight_scale)

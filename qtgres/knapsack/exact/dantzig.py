"""Dantzig's bound: fill the room greedily, and cut the first item that does not fit."""

import numpy as np

from qtgres.knapsack.exact.items import Items

# More than the rounding of the five floating-point operations in a cut item's profit.
_ROUNDING_MARGIN = 1 + 2.0**-49


class GreedyFill:
    """Bounds on the best profit that the items can make, for many rooms at once."""

    def __init__(self, items: Items) -> None:
        self._items = items
        self._weight_before = np.concatenate(([0], np.cumsum(items.weights)))
        self._profit_before = np.concatenate(([0], np.cumsum(items.profits)))

    def count(self, rooms: np.ndarray | int) -> np.ndarray:
        """How many of the first items fit."""
        return np.searchsorted(self._weight_before[1:], rooms, side="right")

    def bounds(self, rooms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The profit of the whole items, which is attained, and that with the cut item."""
        whole = self.count(rooms)
        left = rooms - self._weight_before[whole]
        profits = np.concatenate((self._items.profits, [0]))
        weights = np.concatenate((self._items.weights, [1]))
        if self._items.are_wide:
            cut = left * profits[whole] // weights[whole]
        else:
            cut = (left * (profits / weights * _ROUNDING_MARGIN)[whole]).astype(np.int64)
        attained = self._profit_before[whole]
        return attained, attained + cut

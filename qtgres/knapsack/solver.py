"""The exact solver, which stands in for the paper's COMBO."""

import functools

import attrs

from qtgres.knapsack.ordered import OrderedKnapsack, Solution

DEFAULT_TIME_LIMIT = 60.0


@attrs.frozen
class Optimum:
    """The best solution found, in scaled integers and processing order."""

    profit: int
    solution: Solution
    proven: bool
    upper_bound: int


@functools.lru_cache(maxsize=64)
def solve_exactly(ordered: OrderedKnapsack, time_limit: float | None = None) -> Optimum:
    states = [(0, 0, 0)]
    for item, (profit, weight) in enumerate(zip(ordered.profits, ordered.weights, strict=True)):
        room = ordered.capacity - weight
        merged = states + [
            (w + weight, p - profit, x | 1 << item) for w, p, x in states if w <= room
        ]
        states = []
        for state in sorted(merged):
            if not states or state[1] < states[-1][1]:
                states.append(state)
    _, loss, taken = states[-1]
    return Optimum(-loss, tuple(taken >> item & 1 for item in range(len(ordered))), True, -loss)

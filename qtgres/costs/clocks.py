"""The as-soon-as-possible schedule of a stream of gates: one clock for each wire."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qtgres.bloqs.gates import Gate, Op, Part
from qtgres.compilation.flattening import KIND, PART, WIRES, GateArray

NUMBA_PAYS_FROM = 1_500_000
"""Below so many gates, plain Python finishes before Numba has started."""

_FIELD_BITS = 64


def _advance(
    clock: Any, durations: Any, reads: Any, targets: Any, firsts: Any, seconds: Any
) -> None:
    """Runs both as it is, on lists, and compiled, on arrays."""
    for i in range(len(targets)):
        target, first, second = targets[i], firsts[i], seconds[i]
        time = clock[target]
        if clock[first] > time:
            time = clock[first]
        if clock[second] > time:
            time = clock[second]
        time += durations[i]
        clock[target] = clock[first] = time
        if not reads[i]:
            clock[second] = time


@cache
def _compiled_advance() -> Callable[..., None]:
    import numba

    return numba.njit(cache=True)(_advance)


class Clocks:
    """When each wire is next free, where each gate takes `duration(gate)`."""

    def __init__(
        self, width: int, gates: list[Gate], duration: Callable[[Gate], int], *, compiled: bool
    ) -> None:
        self._compiled = compiled
        self._clock: Any = np.zeros(width, dtype=np.int64) if compiled else [0] * width
        self._duration = np.array([duration(gate) for gate in gates], dtype=np.int64)
        # A correction waits for a measured wire, but does not occupy it.
        self._reads = np.array([gate.op is Op.CZ_IF_MEASURED for gate in gates], dtype=bool)

    def advance(self, batch: GateArray) -> None:
        columns = (self._durations(batch), self._reads[batch[KIND]], *batch[WIRES])
        if self._compiled:
            _compiled_advance()(self._clock, *map(np.ascontiguousarray, columns))
        else:
            _advance(self._clock, *(column.tolist() for column in columns))

    def _durations(self, batch: GateArray) -> NDArray[Any]:
        return self._duration[batch[KIND]]

    def times(self) -> NDArray[Any]:
        return np.array(self._clock, dtype=np.int64)


class PartClocks(Clocks):
    """Clocks that also tally the cycles of each part along the longest path to their wire.

    A time is one long integer: the cycles on top, and below them a field for each part. So the
    plain comparison picks a longest path, and always the same one.
    """

    _TICKS = np.array(
        [(1 << _FIELD_BITS * len(Part)) + (1 << _FIELD_BITS * part) for part in Part], dtype=object
    )

    def __init__(self, width: int, gates: list[Gate]) -> None:
        super().__init__(width, gates, lambda gate: 1, compiled=False)

    def _durations(self, batch: GateArray) -> NDArray[Any]:
        return self._TICKS[batch[PART]]

    def times(self) -> NDArray[Any]:
        return np.array(self._clock, dtype=object)

    @staticmethod
    def share(time: int, part: Part) -> int:
        return (time >> _FIELD_BITS * part) % 2**_FIELD_BITS

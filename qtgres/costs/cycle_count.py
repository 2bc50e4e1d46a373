"""Cycles as a Qualtran cost."""

from collections.abc import Callable

import attrs
from qualtran import Bloq
from qualtran.resource_counting import CostKey

from qtgres.costs.bloq_counts import count_bloq


@attrs.frozen
class CycleCount(CostKey[int]):
    """The depth of a bloq's native gates, with all-to-all connectivity.

    Each gate takes one cycle and runs as soon as its qubits are free. Parts overlap, so this is
    no sum over the call graph: the whole gate list is scheduled.

        get_cost_value(qtgres.bloq("example"), CycleCount())
    """

    def zero(self) -> int:
        return 0

    def compute(self, bloq: Bloq, get_callee_cost: Callable[[Bloq], int]) -> int:
        return count_bloq(bloq).cycles

    def __str__(self) -> str:
        return "cycles"

"""One design of one algorithm for one instance: where its bloq, counts and gate list come from."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import attrs

from qtgres.algorithms.options import Angles
from qtgres.algorithms.registry import Algorithm, resolve
from qtgres.algorithms.tuning import Tuning
from qtgres.knapsack.ordered import OrderedKnapsack
from qtgres.limits import require_memory

if TYPE_CHECKING:
    import cirq

    from qtgres.bloqs.layered import Layered
    from qtgres.compilation.devices.routing import RoutedCircuit
    from qtgres.compilation.flat_circuit import FlatCircuit
    from qtgres.costs.counting import Census
    from qtgres.costs.counts import Counts

_BYTES_PER_EXPORTED_GATE = 2_000  # A Cirq operation, and its JSON.


@attrs.frozen
class Blueprint:
    """Nothing slow is imported or built until a method needs it."""

    problem: OrderedKnapsack
    algorithm: Algorithm
    design: str
    tuning: Tuning

    def bloq(self, layers: int, angles: Angles | None = None) -> Layered:
        """With the symbols gamma_1, beta_1, ... where there are no angles."""
        import sympy

        build = resolve(self.algorithm.circuits[self.design])
        if angles is not None:
            return build(self.problem, self.tuning, angles.gammas, angles.betas)
        gammas, betas = (sympy.symbols(f"{name}_1:{layers + 1}") for name in ("gamma", "beta"))
        return build(self.problem, self.tuning, gammas, betas)

    @cached_property
    def census(self) -> Census:
        from qtgres.costs.counting import Census

        return Census(self.bloq(1))

    def counts(self, layers: int, gate_set: str = "native") -> Counts:
        from qtgres.costs.counting import Counter

        return Counter(self.census, gate_set).counts([layers])[layers]

    def flat(self, layers: int, angles: Angles | None, gate_set: str = "native") -> FlatCircuit:
        """The whole gate list, if memory allows for exporting it."""
        from qtgres.compilation.flat_circuit import FlatCircuit

        gates = self.counts(layers, gate_set).gates
        require_memory(
            gates * _BYTES_PER_EXPORTED_GATE,
            f"a circuit of {gates:,} gates",
            "Use fewer layers or items; `estimate` counts it without holding it.",
        )
        return FlatCircuit.of(self.bloq(layers, angles), gate_set)

    def circuit(self, layers: int, angles: Angles | None, gate_set: str = "native") -> cirq.Circuit:
        from qtgres.compilation.cirq_export import to_cirq

        return to_cirq(self.flat(layers, angles, gate_set))

    def routed(self, layers: int, angles: Angles | None, processor: str) -> RoutedCircuit:
        from qtgres.compilation.devices.processors import require_fits
        from qtgres.compilation.devices.routing import require_routable, route

        counts = self.counts(layers)
        require_fits(counts.qubits, processor)
        require_routable(counts.gates)
        return route(self.circuit(layers, angles, "cz"), processor)

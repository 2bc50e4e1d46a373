"""A Cirq circuit as one- and two-qubit matrices, with neighbours multiplied together.

The phases that carry a QAOA's angles stay apart from the matrices. So they may be symbols, and a
circuit compiles to the same gates whatever generic values they take.
"""

from collections.abc import Iterable, Mapping

import attrs
import cirq
import numpy as np

# A phase that is a multiple of π/2^16 belongs to the arithmetic. A finer one stays apart too,
# where two-qubit synthesis cannot round it away.
_FIXED_PHASE_STEPS = 2**16

SWAP = cirq.unitary(cirq.SWAP)
_IDENTITY = np.eye(2)


@attrs.frozen(eq=False)
class Step:
    """A matrix on one or two wires or, where `matrix` is None, Z to the power `exponent`."""

    wires: tuple[int, ...]
    matrix: np.ndarray | None
    exponent: cirq.TParamVal = 0

    def moved(self, place_of: Mapping[int, int] | tuple[int, ...] | list[int]) -> "Step":
        return Step(tuple(place_of[wire] for wire in self.wires), self.matrix, self.exponent)


def steps_of(operations: Iterable[cirq.Operation], wire_of: Mapping[cirq.Qid, int]) -> list[Step]:
    """Operations of the `cz` gate set as steps, up to a global phase."""
    return [_step(op.gate, tuple(wire_of[qubit] for qubit in op.qubits)) for op in operations]


def _step(gate: cirq.Gate | None, wires: tuple[int, ...]) -> Step:
    if isinstance(gate, cirq.ZPowGate) and (
        cirq.is_parameterized(gate) or gate.exponent * _FIXED_PHASE_STEPS % 1 != 0
    ):
        return Step(wires, None, gate.exponent)
    return Step(wires, cirq.unitary(gate))


def fuse(steps: Iterable[Step]) -> list[Step]:
    """The same unitary, each run of matrices on one wire or on one pair being a single step."""
    fused: list[Step] = []
    waiting: dict[int, np.ndarray] = {}  # The one-qubit matrices since a wire's last other step.
    latest: dict[int, int] = {}  # Where in `fused` that step is.

    for step in steps:
        wires = step.wires
        if step.matrix is not None and len(wires) == 1:
            waiting[wires[0]] = step.matrix @ waiting.get(wires[0], _IDENTITY)
        elif len(wires) == 2 and latest.get(wires[0], -1) == latest.get(wires[1], -2):
            earlier = fused[latest[wires[0]]]
            between = np.kron(*(waiting.pop(wire, _IDENTITY) for wire in earlier.wires))
            matrix = step.matrix if wires == earlier.wires else SWAP @ step.matrix @ SWAP
            fused[latest[wires[0]]] = Step(earlier.wires, matrix @ between @ earlier.matrix)
        else:
            fused.extend(Step((wire,), waiting.pop(wire)) for wire in wires if wire in waiting)
            latest.update(dict.fromkeys(wires, len(fused)))
            fused.append(step)
    return fused + [Step((wire,), matrix) for wire, matrix in waiting.items()]

"""A Cirq circuit as one- and two-qubit matrices, with neighbours multiplied together.

The phases that carry a QAOA's angles stay apart from the matrices. So they may be symbols, and a
circuit compiles to the same gates whatever generic values they take.
"""

import functools
import typing
from collections.abc import Iterable, Iterator, Mapping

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
    """Unitary operations as steps, up to a global phase."""
    steps: list[Step] = []
    for operation in operations:
        wires = tuple(wire_of[qubit] for qubit in operation.qubits)
        steps.extend(step.moved(wires) for step in _pattern(operation.gate))
    return steps


@functools.lru_cache(maxsize=4096)
def _pattern(gate: cirq.Gate) -> tuple[Step, ...]:
    return tuple(_lower(gate(*cirq.LineQubit.range(cirq.num_qubits(gate)))))


def _lower(operation: cirq.Operation) -> Iterator[Step]:
    wires = tuple(typing.cast(cirq.LineQubit, qubit).x for qubit in operation.qubits)
    gate = operation.gate
    if isinstance(gate, cirq.ZPowGate) and _carries_angle(gate):
        yield Step(wires, None, gate.exponent)
    elif len(wires) <= 2 and not _carries_angle(gate):
        if wires:
            yield Step(wires, cirq.unitary(operation))
    else:
        for part in cirq.flatten_to_ops(_split(operation)):
            yield from _lower(part)


def _carries_angle(gate: cirq.Gate | None) -> bool:
    if isinstance(gate, cirq.ControlledGate):
        return _carries_angle(gate.sub_gate)
    if cirq.is_parameterized(gate):
        return True
    if isinstance(gate, cirq.ZPowGate | cirq.CZPowGate):
        return gate.exponent * _FIXED_PHASE_STEPS % 1 != 0
    return False


def _split(operation: cirq.Operation) -> cirq.OP_TREE:
    """One step towards gates on two qubits, with every angle in a phase on one."""
    gate, (*controls, target) = operation.gate, operation.qubits
    if isinstance(gate, cirq.ControlledGate):
        (values,) = gate.control_values.expand()
        if not all(values):
            flips = [cirq.X(q) for q, value in zip(controls, values, strict=True) if not value]
            return [flips, gate.sub_gate.controlled(len(controls))(*operation.qubits), flips]
        if isinstance(gate.sub_gate, cirq.ZPowGate) and len(controls) == 1:
            # Under a control, RZ's global phase is a phase on that control.
            exponent, shift = gate.sub_gate.exponent, gate.sub_gate.global_shift
            return [cirq.CZ(*controls, target) ** exponent, cirq.Z(*controls) ** (exponent * shift)]
    if isinstance(gate, cirq.CZPowGate):
        half, flip = gate.exponent / 2, cirq.CNOT(*controls, target)
        return [flip, cirq.Z(target) ** -half, flip, (cirq.Z**half).on_each(operation.qubits)]
    if gate == cirq.TOFFOLI:
        return [cirq.H(target), cirq.CCZ(*operation.qubits), cirq.H(target)]
    if gate == cirq.CCZ:
        return _ccz(*operation.qubits)
    return cirq.decompose_once(operation)


def _ccz(a: cirq.Qid, b: cirq.Qid, c: cirq.Qid) -> cirq.OP_TREE:
    """Five two-qubit gates. Cirq's own eight suit a fixed line, and route worse."""
    t, back = cirq.T, cirq.T**-1
    return [
        [cirq.CNOT(b, c), back(c), cirq.CNOT(a, c), t(c)],
        [cirq.CNOT(b, c), back(c), cirq.CNOT(a, c), t(c)],
        cirq.CZ(a, b) ** 0.5,
    ]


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

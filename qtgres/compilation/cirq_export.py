"""A gate list as a Cirq circuit of Cirq's own gates, one operation for each gate."""

from collections.abc import Callable, Iterator
from typing import Any

import cirq

from qtgres.bloqs.gates import Gate, Op
from qtgres.compilation.flat_circuit import FlatCircuit

_ON_TARGET: dict[Op, Callable[[Any], cirq.Gate]] = {
    Op.X: lambda angle: cirq.X,
    Op.AND: lambda angle: cirq.X,
    Op.ERASE_AND: lambda angle: cirq.X,
    Op.H: lambda angle: cirq.H,
    Op.PHASE: lambda angle: cirq.Z**angle.exponent,
    Op.RY: lambda angle: cirq.ry(angle.radians),
    Op.RZ: lambda angle: cirq.rz(angle.radians),
    Op.X_POWER: lambda angle: cirq.X**angle.exponent,
}


def to_cirq(flat: FlatCircuit) -> cirq.Circuit:
    """Cirq places each operation as early as it can. The last moment is the measurement."""
    qubits = cirq.LineQubit.range(flat.qubits)
    circuit = cirq.Circuit(_operations(flat, qubits))
    circuit.append(cirq.Moment(cirq.measure(*qubits[: flat.measured], key=flat.key)))
    return circuit


def _operations(flat: FlatCircuit, qubits: list[cirq.LineQubit]) -> Iterator[cirq.Operation]:
    converted: dict[Gate, cirq.Gate] = {}
    key_of_wire: dict[int, str] = {}
    for position, (gate, target, controls) in enumerate(flat):
        if gate.op is Op.MEASURE:
            key_of_wire[target] = f"and_{position}"
            yield cirq.measure(qubits[target], key=key_of_wire[target])
        elif gate.op is Op.X_IF_MEASURED:
            yield cirq.X(qubits[target]).with_classical_controls(key_of_wire[target])
        elif gate.op is Op.CZ_IF_MEASURED:
            correction = cirq.CZ(qubits[controls[0]], qubits[target])
            yield correction.with_classical_controls(key_of_wire[controls[1]])
        else:
            if gate not in converted:
                converted[gate] = _unitary_gate(gate)
            yield converted[gate].on(*(qubits[wire] for wire in controls), qubits[target])


def _unitary_gate(gate: Gate) -> cirq.Gate:
    on_target = _ON_TARGET[gate.op](gate.angle)
    if not gate.controls:
        return on_target
    return on_target.controlled(control_values=[int(value) for value in gate.controls])

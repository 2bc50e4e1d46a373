"""The counts of any Cirq circuit, taken without reference to how it was built."""

from typing import Any

import cirq

from qtgres.costs.counts import Counts


def count_circuit(circuit: cirq.AbstractCircuit) -> Counts:
    """Each operation is a gate, except for the measurements that nothing follows or reads."""
    if any(isinstance(op.untagged, cirq.CircuitOperation) for op in circuit.all_operations()):
        circuit = cirq.unroll_circuit_op(circuit, deep=True, tags_to_check=None)
    operations: list[cirq.Operation] = []
    used_later: set[object] = set()
    for op in reversed(list(circuit.all_operations())):
        if not cirq.is_measurement(op):
            used_later.update(op.qubits, cirq.control_keys(op))
        elif used_later.isdisjoint((*op.qubits, *cirq.measurement_key_objs(op))):
            continue
        operations.append(op)
    gates = [op.without_classical_controls().gate for op in operations]
    # Cirq's gates compare equal within 1e-9, which would take a tiny angle for none.
    kinds = {id(gate): _kind(gate) for gate in {id(gate): gate for gate in gates}.values()}
    return Counts(
        qubits=len(circuit.all_qubits()),
        gates=len(operations),
        cycles=len(cirq.Circuit(operations[::-1])),
        two_qubit_gates=sum(len(op.qubits) == 2 for op in operations),
        toffolis=sum(kinds[id(gate)] == "toffoli" for gate in gates),
        rotations=sum(kinds[id(gate)] == "rotation" for gate in gates),
    )


def _kind(gate: Any) -> str:
    controls = 0
    if isinstance(gate, cirq.ControlledGate):
        controls, gate = gate.num_controls(), gate.sub_gate
    if not isinstance(gate, cirq.EigenGate):
        free = not cirq.has_unitary(gate) or cirq.has_stabilizer_effect(gate)
        return "other" if free and not controls else "rotation"
    if cirq.is_parameterized(gate):
        return "rotation"
    qubits, whole = controls + gate.num_qubits(), float(gate.exponent).is_integer()
    if qubits > 2:
        return "toffoli" if qubits == 3 and whole else "rotation"
    if isinstance(gate, cirq.HPowGate):
        return "other" if whole and not controls else "rotation"
    if qubits == 1:
        return "other" if float(4 * gate.exponent).is_integer() else "rotation"
    return "other" if whole else "rotation"

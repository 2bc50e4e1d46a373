"""Placing a circuit on one of Google's processors, and compiling it to that device's gates."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from qtgres.compilation.devices.processors import (
    calibration_of,
    find_processor,
    require_fits,
)
from qtgres.errors import QtgresError

if TYPE_CHECKING:
    import cirq

MAX_ROUTED_GATES = 50_000


@attrs.frozen
class RoutedCircuit:
    """A circuit that passes its device's validation.

    Attributes:
        circuit: On the device's qubits. Its last moment measures each wire where it has ended
            up, in the original order and with the original key.
        swaps: How many routing added. They are compiled with their neighbours, and so are not
            gates of `circuit`.
    """

    circuit: cirq.Circuit
    swaps: int


def require_routable(gates: int) -> None:
    if gates > MAX_ROUTED_GATES:
        raise QtgresError(
            f"the circuit has {gates:,} gates, and routing takes at most {MAX_ROUTED_GATES:,}. "
            "Use fewer layers or items."
        )


def route(circuit: cirq.Circuit, processor: str) -> RoutedCircuit:
    """Route a circuit in the `cz` gate set, with one final measurement. Phases may be symbols.

    The result depends on nothing else, and has as many qubits as the circuit.
    """
    import cirq

    from qtgres.compilation.devices.fusion import fuse, steps_of
    from qtgres.compilation.devices.gates import device_operations, separated
    from qtgres.compilation.devices.layout import best_layout

    wire_of = {qubit: wire for wire, qubit in enumerate(sorted(circuit.all_qubits()))}
    require_fits(len(wire_of), processor)
    gates = [op for op in circuit.all_operations() if not cirq.is_measurement(op)]
    measurements = [op for op in circuit.all_operations() if cirq.is_measurement(op)]
    if len(measurements) != 1 or not circuit.are_all_measurements_terminal():
        raise QtgresError(
            f"{processor} cannot act on a measurement in mid-circuit. Use --gateset native."
        )
    require_routable(len(gates))
    (measurement,) = measurements
    measured = [wire_of[qubit] for qubit in measurement.qubits]

    chosen = find_processor(processor)
    steps = fuse(separated(fuse(steps_of(gates, wire_of)), chosen))
    layout = best_layout(steps, len(wire_of), measured, chosen)
    calibration = calibration_of(chosen)
    routed = cirq.Circuit(device_operations(layout.steps, calibration.qubits, chosen))
    read = (calibration.qubits[layout.end[wire]] for wire in measured)
    routed.append(cirq.Moment(measurement.with_qubits(*read)))
    calibration.device.validate_circuit(routed)
    return RoutedCircuit(routed, layout.swaps)

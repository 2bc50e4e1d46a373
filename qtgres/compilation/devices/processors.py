"""Google's processors, as `cirq-google` describes them offline."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import attrs

from qtgres.errors import QtgresError, unknown_name

if TYPE_CHECKING:
    import cirq
    import cirq_google
    import networkx as nx
    import numpy as np


def _with_cz(a: cirq.Qid, b: cirq.Qid, matrix: np.ndarray) -> Sequence[cirq.Operation]:
    import cirq

    return cirq.two_qubit_matrix_to_cz_operations(a, b, matrix, allow_partial_czs=False)


def _with_sqrt_iswap(a: cirq.Qid, b: cirq.Qid, matrix: np.ndarray) -> Sequence[cirq.Operation]:
    import cirq

    return cirq.two_qubit_matrix_to_sqrt_iswap_operations(a, b, matrix)


@attrs.frozen
class Processor:
    """A device, and the one two-qubit gate that its calibration covers.

    Attributes:
        gateset: The name of that gate, which with `PhasedXZGate` is all that is run.
        gate_type: The name of its class in Cirq.
        synthesise: Writes any two-qubit unitary with it.
    """

    name: str
    qubits: int
    gateset: str
    gate_type: str
    synthesise: Callable[[cirq.Qid, cirq.Qid, np.ndarray], Sequence[cirq.Operation]]


PROCESSORS = {
    processor.name: processor
    for processor in (
        Processor("willow_pink", 105, "cz", "CZPowGate", _with_cz),
        # Weber accepts CZ too, but has no noise data for it.
        Processor("weber", 53, "sqrt-iswap", "ISwapPowGate", _with_sqrt_iswap),
    )
}

DEFAULT_PROCESSOR = "willow_pink"


def find_processor(name: object) -> Processor:
    if not isinstance(name, str) or name not in PROCESSORS:
        raise unknown_name("processor", name, PROCESSORS)
    return PROCESSORS[name]


def require_fits(qubits: int, processor: str, *, at_least: bool = False) -> None:
    """Refuse an unknown processor, or one with too few qubits for so many or `at_least` so many."""
    size = find_processor(processor).qubits
    if qubits > size:
        larger = [p for p in PROCESSORS.values() if p.qubits >= qubits]
        remedy = "".join(f"--processor {p.name} ({p.qubits} qubits), " for p in larger)
        raise QtgresError(
            f"the circuit has {'at least ' * at_least}{qubits:,} qubits, and at most {size} fit on "
            f"{processor}. Use {remedy}fewer items or a narrower design."
        )


@attrs.frozen(eq=False)
class Calibration:
    """A device's layout and error rates. Qubits are numbered as in `qubits`.

    Attributes:
        graph: Its couplers, each with the `error` of its two-qubit gate.
        readout_errors: For each qubit, the mean chance of reading the wrong bit.
        idle_errors: For each qubit, its decoherence during one layer of each kind of gate.
    """

    device: cirq_google.GridDevice
    qubits: tuple[cirq.Qid, ...]
    graph: nx.Graph
    readout_errors: tuple[float, ...]
    idle_errors: tuple[float, ...]


@functools.cache
def calibration_of(processor: Processor) -> Calibration:
    import cirq
    import networkx as nx
    from cirq_google import engine

    device = engine.create_device_from_processor_id(processor.name)
    noise = engine.load_device_noise_properties(processor.name)
    gate_type = getattr(cirq, processor.gate_type)
    qubits = tuple(sorted(device.metadata.qubit_set))
    graph = nx.empty_graph(len(qubits))
    for a, b in sorted(sorted(pair) for pair in device.metadata.qubit_pairs):
        error = noise.gate_pauli_errors[cirq.OpIdentifier(gate_type, a, b)]
        graph.add_edge(qubits.index(a), qubits.index(b), error=error)
    layer_ns = noise.gate_times_ns[gate_type] + noise.gate_times_ns[cirq.PhasedXZGate]
    return Calibration(
        device=device,
        qubits=qubits,
        graph=graph,
        readout_errors=tuple(sum(noise.readout_errors[q]) / 2 for q in qubits),
        idle_errors=tuple(
            cirq.qis.decoherence_pauli_error(noise.t1_ns[q], noise.tphi_ns[q], layer_ns)
            for q in qubits
        ),
    )

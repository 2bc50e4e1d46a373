"""Running a QAOA's circuit gate by gate: on Cirq, on qsim, or under a processor's noise."""

from __future__ import annotations

import abc
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from qtgres.algorithms import circuits
from qtgres.algorithms.estimate import estimate
from qtgres.algorithms.options import Angles
from qtgres.algorithms.registry import Algorithm
from qtgres.algorithms.tuning import Tuning
from qtgres.compilation.routing import DEFAULT_PROCESSOR, require_fits, require_routable, route
from qtgres.knapsack.problem import Knapsack
from qtgres.limits import require_memory
from qtgres.records import Value
from qtgres.simulation import dense, virtual_machine
from qtgres.simulation.outcome import measured_shares

if TYPE_CHECKING:
    import cirq

NOISY_SHOTS = 1000
"""The virtual machine's shots, where the user names none."""


@attrs.frozen(eq=False)
class GateOutcome:
    """What a circuit gave.

    Attributes:
        solutions: A row of bits, in processing order, for each distinct result.
        probabilities: Of each row, or its share of the shots.
        shots: None where the state vector was read.
        fields: What the back end adds to a record.
    """

    solutions: np.ndarray
    probabilities: np.ndarray
    shots: int | None
    fields: dict[str, Value]


@attrs.frozen
class _Settings:
    processor: str
    shots: int | None
    seed: int = 0

    @classmethod
    def of(cls, processor: str | None, shots: int | None, seed: int = 0) -> _Settings:
        return cls(DEFAULT_PROCESSOR if processor is None else processor, shots, seed)


class _Backend(abc.ABC):
    gateset: str

    @abc.abstractmethod
    def require_room(self, size: virtual_machine.CircuitSize, settings: _Settings) -> None:
        """Refuse a circuit that cannot be run, from its counts alone."""

    @abc.abstractmethod
    def measure(self, circuit: cirq.Circuit, settings: _Settings) -> GateOutcome:
        """The measured bits, be they items or coins."""


@attrs.frozen
class _StateVector(_Backend):
    name: str
    gateset: str = "native"

    def require_room(self, size: virtual_machine.CircuitSize, settings: _Settings) -> None:
        dense.require_state_fits(
            size.qubits, self.name, "Use fewer items, or --backend fast, which needs no gates."
        )

    def measure(self, circuit: cirq.Circuit, settings: _Settings) -> GateOutcome:
        chances = dense.outcome_probabilities(circuit, self.name)
        if settings.shots is None:
            results = np.flatnonzero(chances)
            shares = chances[results]
        else:
            rng = np.random.default_rng(settings.seed)
            results, shares = measured_shares(chances, settings.shots, rng)
        bits = _bits(results, len(dense.final_measurement(circuit).qubits))
        return GateOutcome(bits, shares, settings.shots, {"qubits": len(circuit.all_qubits())})


class _VirtualMachine(_Backend):
    gateset = "cz"

    def require_room(self, size: virtual_machine.CircuitSize, settings: _Settings) -> None:
        require_fits(size.qubits, settings.processor)
        require_routable(size.gates)
        virtual_machine.require_affordable(size, settings.shots or NOISY_SHOTS)

    def measure(self, circuit: cirq.Circuit, settings: _Settings) -> GateOutcome:
        routed, shots = route(circuit, settings.processor), settings.shots or NOISY_SHOTS
        rows = virtual_machine.sample(routed.circuit, settings.processor, shots, settings.seed)
        bits, counts = np.unique(rows, axis=0, return_counts=True)
        gates = routed.circuit[:-1]
        fields: dict[str, Value] = {
            "processor": settings.processor,
            "qubits": len(routed.circuit.all_qubits()),
            "cycles": len(gates),
            "two_qubit_gates": sum(len(op.qubits) == 2 for op in gates.all_operations()),
            "swaps": routed.swaps,
        }
        return GateOutcome(bits, counts / shots, shots, fields)


GATE_BACKENDS: dict[str, _Backend] = {
    **{name: _StateVector(name) for name in dense.DENSE_BACKENDS},
    "qvm": _VirtualMachine(),
}


def require_runnable(
    problem: Knapsack,
    algorithm: Algorithm,
    design: str,
    tuning: Tuning,
    backend: str,
    processor: str | None,
    *,
    layers: int = 0,
    shots: int | None = 1,
) -> None:
    """Refuse a run from its counts, before any angle is optimised or any circuit is built.

    The defaults are the least that a run can ask for.
    """
    runner = GATE_BACKENDS[backend]
    (counts,) = estimate(problem, **_keywords(algorithm, design, tuning, runner), layers=layers)
    size = virtual_machine.CircuitSize(counts.qubits, counts.gates, counts.cycles)
    runner.require_room(size, _Settings.of(processor, shots))


def run_gates(
    problem: Knapsack,
    algorithm: Algorithm,
    design: str,
    tuning: Tuning,
    angles: Angles,
    *,
    backend: str,
    processor: str | None,
    shots: int | None,
    seed: int,
) -> GateOutcome:
    """Run the circuit that `estimate` counts, and decode what it measures into items."""
    depth = len(angles)
    require_runnable(
        problem, algorithm, design, tuning, backend, processor, layers=depth, shots=shots
    )
    runner = GATE_BACKENDS[backend]
    keywords = _keywords(algorithm, design, tuning, runner)
    keywords |= {"gamma": angles.gammas, "beta": angles.betas} if depth else {"layers": 0}
    circuit = circuits.circuit(problem, **keywords)
    outcome = runner.measure(circuit, _Settings.of(processor, shots, seed))
    if "coins" not in circuit.all_measurement_key_names():
        return outcome
    decoded = np.array([problem.ordered.decode(c) for c in outcome.solutions.tolist()], np.uint8)
    solutions, merged = np.unique(decoded, axis=0, return_inverse=True)
    probabilities = np.bincount(merged, outcome.probabilities)
    return attrs.evolve(outcome, solutions=solutions, probabilities=probabilities)


def _keywords(
    algorithm: Algorithm, design: str, tuning: Tuning, runner: _Backend
) -> dict[str, Any]:
    circuit = {"algorithm": algorithm.name, "design": design, "gateset": runner.gateset}
    return {**circuit, **algorithm.setting_fields(tuning)}


def _bits(results: np.ndarray, width: int) -> np.ndarray:
    """Each number's binary digits, the most significant first."""
    # The figures take a few 8-byte columns as well.
    needed = len(results) * (width + 48)
    require_memory(needed, f"listing {len(results):,} results", "Sample them with --shots.")
    digits = np.empty((width, len(results)), np.uint8)
    for position in range(width):
        digits[position] = (results >> (width - 1 - position)) & 1
    return digits.T

"""The counts of any Qualtran bloq, whether or not it is built from ours."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from qualtran import (
    Bloq,
    CompositeBloq,
    DecomposeNotImplementedError,
    DecomposeTypeError,
    LeftDangle,
    RightDangle,
    Soquet,
)
from qualtran.bloqs.basic_gates import CRz, CZPowGate, Identity, XGate
from qualtran.bloqs.bookkeeping import Allocate, Cast, Free, Join, Partition, Split
from qualtran.resource_counting import QECGatesCost, get_cost_value

from qtgres.bloqs.base import WiredBloq
from qtgres.compilation.flattening import KIND, WIRES, Flattener
from qtgres.costs.counts import Counts
from qtgres.errors import QtgresError


class _Leaf(NamedTuple):
    wires: list[int]
    is_toffoli: bool
    is_rotation: bool


def count_bloq(bloq: Bloq) -> Counts:
    """Each native gate is one gate, and so is any other small one that has no decomposition.

    An allocation takes the qubits that were freed last, so width and depth assume the same reuse.
    """
    if any(register.is_symbolic() for register in bloq.signature):
        raise QtgresError(f"{bloq} has a register of symbolic size, so it has no gate list.")
    walker = _Walker()
    inputs = {r.name: walker.allocate(r.total_bits()) for r in bloq.signature.lefts()}
    clock: dict[int, int] = {}
    gates = two_qubit_gates = toffolis = rotations = 0
    for wires, is_toffoli, is_rotation in walker.walk(bloq, inputs, {}):
        clock.update(dict.fromkeys(wires, 1 + max(clock.get(wire, 0) for wire in wires)))
        gates += 1
        two_qubit_gates += len(wires) == 2
        toffolis += is_toffoli
        rotations += is_rotation
    cycles = max(clock.values(), default=0)
    return Counts(len(clock), gates, cycles, two_qubit_gates, toffolis, rotations)


_Registers = dict[str, list[int]]


class _Walker:
    """Gives the qubits of a Qualtran bloq wire numbers, and lists its leaves."""

    def __init__(self) -> None:
        self._fresh = itertools.count()
        self._freed: list[int] = []
        self._flattener = Flattener()

    def allocate(self, size: int) -> list[int]:
        return [self._freed.pop() if self._freed else next(self._fresh) for _ in range(size)]

    def walk(self, bloq: Bloq, inputs: _Registers, outputs: _Registers) -> Iterator[_Leaf]:
        """Fills `outputs` with the wires of the bloq's right registers."""
        if isinstance(bloq, Split | Join | Partition | Cast):
            wires = iter([wire for register in inputs.values() for wire in register])
            for register in bloq.signature.rights():
                outputs[register.name] = list(itertools.islice(wires, register.total_bits()))
        elif (composite := _decomposition(bloq)) is not None:
            yield from self._walk_composite(composite, inputs, outputs)
        else:
            for register in bloq.signature.rights():
                name, size = register.name, register.total_bits()
                outputs[name] = inputs[name] if name in inputs else self.allocate(size)
            yield from self._leaves(bloq, inputs | outputs)
            self._freed += [w for name in inputs if name not in outputs for w in inputs[name][::-1]]

    def _leaves(self, bloq: Bloq, registers: _Registers) -> Iterator[_Leaf]:
        wires = [wire for register in bloq.signature for wire in registers[register.name]]
        if isinstance(bloq, WiredBloq):
            block, gates = self._flattener.block(bloq), self._flattener.table.gates
            scratch = self.allocate(block.width - len(wires))
            place = np.array(wires + scratch)
            for batch in block.batches():
                for kind, on in zip(batch[KIND], place[batch[WIRES]].T.tolist(), strict=True):
                    gate = gates[kind]
                    yield _Leaf(on[: gate.qubits], gate.is_toffoli, gate.is_rotation)
            self._freed += scratch[::-1]
        elif wires and not isinstance(bloq, Allocate | Free | Identity):
            yield _single_gate(bloq, wires)

    def _walk_composite(
        self, composite: CompositeBloq, inputs: _Registers, outputs: _Registers
    ) -> Iterator[_Leaf]:
        source = {connection.right: connection.left for connection in composite.connections}
        held: dict[Soquet, list[int]] = {}

        def hold(owner: Any, registers: Any, wires: _Registers) -> None:
            for register in registers:
                size = register.bitsize
                for k, index in enumerate(register.all_idxs()):
                    held[Soquet(owner, register, index)] = wires[register.name][k * size :][:size]

        def gather(owner: Any, registers: Any) -> _Registers:
            return {
                r.name: [w for index in r.all_idxs() for w in held[source[Soquet(owner, r, index)]]]
                for r in registers
            }

        hold(LeftDangle, composite.signature.lefts(), inputs)
        for instance, _, _ in composite.iter_bloqnections():
            signature, results = instance.bloq.signature, _Registers()
            yield from self.walk(instance.bloq, gather(instance, signature.lefts()), results)
            hold(instance, signature.rights(), results)
        outputs.update(gather(RightDangle, composite.signature.rights()))


def _single_gate(bloq: Bloq, wires: list[int]) -> _Leaf:
    """Qualtran knows many bloqs only by their cost, and those have no depth to count."""
    try:
        costs = get_cost_value(bloq, QECGatesCost())
    except DecomposeNotImplementedError as error:
        raise QtgresError(f"{bloq} has neither a decomposition nor a cost.") from error
    toffolis = costs.toffoli + costs.and_bloq + costs.cswap
    if len(wires) > 3 or toffolis > 1:
        raise QtgresError(f"{bloq} has no decomposition, so its gates cannot be listed.")
    if isinstance(bloq, CZPowGate):
        # Qualtran builds it on an AND, and so finds no rotation in a controlled S or T.
        return _Leaf(wires, False, bool(bloq.exponent % 1 != 0))
    return _Leaf(wires, len(wires) == 3 and not costs.rotation, bool(costs.rotation))


def _decomposition(bloq: Bloq) -> CompositeBloq | None:
    if isinstance(bloq, CompositeBloq):
        return bloq
    if isinstance(bloq, WiredBloq) or _is_native_gate(bloq):
        return None
    try:
        return bloq.decompose_bloq()
    except (DecomposeNotImplementedError, DecomposeTypeError):
        return None


def _is_native_gate(bloq: Bloq) -> bool:
    """A one-qubit gate with at most one control, or an X with two."""
    target = getattr(bloq, "subbloq", None) if hasattr(bloq, "ctrl_spec") else None
    qubits = bloq.signature.n_qubits()
    if target is not None:
        return target.signature.n_qubits() == 1 and qubits <= 2 + isinstance(target, XGate)
    return isinstance(bloq, CRz | CZPowGate)

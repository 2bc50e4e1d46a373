"""The mixers: Grover's about any prepared state, Copula's ring, and the hourglass."""

from collections.abc import Sequence

import attrs

from qtgres.bloqs.base import Port, WiredBloq
from qtgres.bloqs.fields import in_radians, of_kind
from qtgres.bloqs.gates import Angle, Op, Part, Radians
from qtgres.bloqs.phases import ZeroPhase
from qtgres.bloqs.preparation import Preparation, ProductState
from qtgres.bloqs.wiring import Wires, Wiring
from qtgres.errors import QtgresError, unknown_name
from qtgres.knapsack.probabilities import (
    COPULA_BETA_FACTOR,
    conditional_probabilities,
    copula_pairs,
)


@attrs.frozen(cache_hash=True)
class GroverMixer(WiredBloq):
    """exp(-i·beta·|s><s|) for a prepared state |s>. About a `TreeGenerator`, it is the QTG mixer.

    Args:
        all_registers: Whether to test every qubit for zero, as eq. 21 and 30 do. By default it
            tests only the items that the preparation can set. That is the same, up to a global
            phase, on superpositions of the prepared state's strings, but is another matrix.
        ancillas: See `ZeroPhase`.

    Registers:
        Those of `preparation`.
    """

    preparation: Preparation = attrs.field(validator=of_kind(Preparation))
    beta: Radians = attrs.field(converter=in_radians)
    all_registers: bool = attrs.field(default=False, kw_only=True)
    ancillas: int | None = attrs.field(default=None, kw_only=True)

    @property
    def ports(self) -> Sequence[Port]:
        return self.preparation.ports

    def wire_up(self, w: Wiring, **registers: Wires) -> None:
        every = [wire for wires in registers.values() for wire in wires]
        tested = every if self.all_registers else [every[i] for i in self.preparation.rotated]
        if tested:
            w.add(self.preparation.adjoint(), registers)
            w.add(ZeroPhase(len(tested), self.beta, self.ancillas), x=tested)
            w.add(self.preparation, registers)


@attrs.frozen(cache_hash=True)
class HourglassMixer(WiredBloq):
    """On each qubit, its Ry undone, RZ(2·beta), and the Ry again (footnote 4).

    Registers:
        x: Those of `state`.
    """

    state: ProductState = attrs.field(validator=of_kind(ProductState))
    beta: Radians = attrs.field(converter=in_radians)
    part = Part.MIXER

    @property
    def ports(self) -> Sequence[Port]:
        return self.state.ports

    def wire_up(self, w: Wiring, **registers: Wires) -> None:
        w.add(self.state.adjoint(), registers, part=Part.MIXER)
        for wire in registers[self.state.register]:
            w.gate(Op.RZ, wire, angle=Angle.of(self.beta, 2))
        w.add(self.state, registers, part=Part.MIXER)


@attrs.frozen(cache_hash=True)
class CopulaMixer(WiredBloq):
    """The ring of two-qubit Copula mixers, eq. 15 and 16. For one item, it is the hourglass.

    Args:
        theta: The correlation of neighbours, from -1 to 1.
        ring: `ring`, or `published` for the five pairs and doubled beta of the paper's data.

    Registers:
        x: Those of `state`.
    """

    state: ProductState = attrs.field(validator=of_kind(ProductState))
    beta: Radians = attrs.field(converter=in_radians)
    theta: float = attrs.field(default=-1, kw_only=True)
    ring: str = attrs.field(default="ring", kw_only=True)
    part = Part.MIXER

    def __attrs_post_init__(self) -> None:
        if self.ring not in COPULA_BETA_FACTOR:
            raise unknown_name("Copula mixer", self.ring, COPULA_BETA_FACTOR)
        if not -1 <= self.theta <= 1:
            raise QtgresError(f"CopulaMixer's theta must be from -1 to 1, not {self.theta!r}.")

    @property
    def ports(self) -> Sequence[Port]:
        return self.state.ports

    def wire_up(self, w: Wiring, **registers: Wires) -> None:
        x, probabilities = registers[self.state.register], self.state.probabilities
        pairs = copula_pairs(len(x), self.ring)
        if not pairs:
            w.add(HourglassMixer(self.state, self.beta), registers)
        turn = Angle.of(self.beta, 2 * COPULA_BETA_FACTOR[self.ring])
        for first, second in pairs:
            given, given_not = conditional_probabilities(
                probabilities[first], probabilities[second], self.theta
            )
            rotation = Wiring(w.width, self.part)  # Eq. 13.
            rotation.ry(Angle.preparing(probabilities[first]), x[first])
            rotation.ry(Angle.preparing(given), x[second], x[first])
            rotation.ry(Angle.preparing(given_not), x[second], ~x[first])
            w.replay(rotation.rows(), inverse=True)
            w.gate(Op.RZ, x[first], angle=turn)
            w.gate(Op.RZ, x[second], angle=turn)
            w.replay(rotation.rows())

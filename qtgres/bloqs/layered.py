"""Whole algorithms: a state preparation, and then layers of one shape."""

import abc
from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from qtgres.bloqs.base import Port, WiredBloq
from qtgres.bloqs.fields import at_least, in_radians, of_kind, whole_number
from qtgres.bloqs.gates import Radians
from qtgres.bloqs.preparation import Preparation
from qtgres.bloqs.wiring import Wires, Wiring
from qtgres.errors import QtgresError


@attrs.frozen(cache_hash=True)
class Layer(WiredBloq):
    """A phase step and then a mixer, each on the registers that it names."""

    phase: WiredBloq
    mixer: WiredBloq

    @property
    def ports(self) -> Sequence[Port]:
        return self.mixer.ports

    def wire_up(self, w: Wiring, **registers: Wires) -> None:
        w.add(self.phase, registers)
        w.add(self.mixer, registers)


@attrs.frozen(cache_hash=True)
class Layered(WiredBloq):
    """Apply it to all zeros, and measure its first register.

    Its layers differ only in their angles, so that counting one of them again and again counts
    the whole circuit.
    """

    preparation: Preparation = attrs.field(validator=of_kind(Preparation))

    @property
    @abc.abstractmethod
    def depth(self) -> int: ...

    @abc.abstractmethod
    def layer(self, index: int) -> Layer: ...

    @property
    def ports(self) -> Sequence[Port]:
        return self.preparation.ports

    def wire_up(self, w: Wiring, **registers: Wires) -> None:
        w.add(self.preparation, registers)
        for index in range(self.depth):
            w.add(self.layer(index), registers)


def _angles(values: Iterable[Radians]) -> tuple[Radians, ...]:
    return tuple(map(in_radians, values))


@attrs.frozen(cache_hash=True)
class QAOA(Layered):
    """Eq. 3: a prepared state, then for each layer a phase separator and a mixer.

    Args:
        separator: A bloq with a `gamma`, which each layer replaces by its own.
        mixer: A bloq with a `beta`, likewise.
        gammas: One angle for each layer, a number or a SymPy expression.
        betas: Likewise.

    Registers:
        Those of `preparation`.
    """

    separator: Any
    mixer: Any
    gammas: tuple[Radians, ...] = attrs.field(converter=_angles)
    betas: tuple[Radians, ...] = attrs.field(converter=_angles)

    def __attrs_post_init__(self) -> None:
        if len(self.gammas) != len(self.betas):
            raise QtgresError("QAOA needs one gamma and one beta for each layer.")

    @property
    def depth(self) -> int:
        return len(self.gammas)

    def layer(self, index: int) -> Layer:
        return Layer(
            attrs.evolve(self.separator, gamma=self.gammas[index]),
            attrs.evolve(self.mixer, beta=self.betas[index]),
        )


@attrs.frozen(cache_hash=True)
class GroverSearch(Layered):
    """A prepared state, then Grover iterations: the oracle, and a reflection about that state.

    Args:
        reflection: A `GroverMixer` at beta = π. It is the usual reflection times -1.

    Registers:
        Those of `preparation`.
    """

    oracle: WiredBloq
    reflection: WiredBloq
    iterations: int = attrs.field(converter=whole_number, validator=at_least(0))

    @property
    def depth(self) -> int:
        return self.iterations

    def layer(self, index: int) -> Layer:
        return Layer(self.oracle, self.reflection)

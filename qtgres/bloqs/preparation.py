"""State preparations, which a Grover mixer can reflect about."""

import abc
from collections.abc import Iterable, Sequence

import attrs

from qtgres.bloqs.base import Port, WiredBloq
from qtgres.bloqs.gates import Angle
from qtgres.bloqs.wiring import Wires, Wiring
from qtgres.errors import QtgresError


class Preparation(WiredBloq):
    """Prepares a state from all zeros. Its first register has one qubit for each item.

    Undoing it on any superposition of that state's strings must clear its other registers.
    """

    @property
    @abc.abstractmethod
    def rotated(self) -> Sequence[int]:
        """The items whose qubits it can take out of |0>."""


def _floats(values: Iterable[float]) -> tuple[float, ...]:
    return tuple(map(float, values))


@attrs.frozen(cache_hash=True)
class ProductState(Preparation):
    """One Ry for each qubit, which makes it 1 with its own probability (eq. 9).

    Registers:
        x: One qubit for each probability. `register` can give it another name.
    """

    probabilities: tuple[float, ...] = attrs.field(converter=_floats)
    register: str = "x"

    def __attrs_post_init__(self) -> None:
        if not self.probabilities or not all(0 <= p <= 1 for p in self.probabilities):
            raise QtgresError("ProductState needs one or more probabilities from 0 to 1.")

    @property
    def ports(self) -> Sequence[Port]:
        return [Port(self.register, len(self.probabilities))]

    @property
    def rotated(self) -> Sequence[int]:
        return [item for item, probability in enumerate(self.probabilities) if probability]

    def wire_up(self, w: Wiring, **registers: Wires) -> None:
        for probability, wire in zip(self.probabilities, registers[self.register], strict=True):
            w.ry(Angle.preparing(probability), wire)

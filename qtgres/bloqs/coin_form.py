"""The coin form: plain Ry gates toss a coin for each item, and Toffolis decode the coins.

Item i is taken if its coin is 1 and it still fits. The decoded string has the distribution of the
QTG's state, and a Grover mixer's results depend on nothing else: see docs/designs.md.
"""

import abc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import ClassVar

import attrs
from qualtran import Side

from qtgres.bloqs.base import Port, WiredBloq
from qtgres.bloqs.fields import in_processing_order, in_radians, of_kind
from qtgres.bloqs.gates import Part, Radians
from qtgres.bloqs.phases import add_profit_phases
from qtgres.bloqs.preparation import ProductState
from qtgres.bloqs.wiring import Tap, Wires, Wiring
from qtgres.knapsack.ordered import OrderedKnapsack
from qtgres.knapsack.probabilities import coin_probabilities
from qtgres.knapsack.roles import Roles


def coin_state(problem: OrderedKnapsack, bias: float) -> ProductState:
    """The coins. An item that can never be taken needs no toss."""
    coins = coin_probabilities(problem.very_greedy, bias)
    fitting = (weight <= problem.capacity for weight in problem.weights)
    return ProductState(tuple(p * fits for p, fits in zip(coins, fitting, strict=True)), "coins")


@attrs.frozen(cache_hash=True)
class Decoder(WiredBloq):
    """From the coins, which of the contested items are taken. Any other item is its own coin.

    Registers:
        coins: One qubit for each item, in processing order.
        taken [right]: One qubit for each item from the break item on that can fit.
        garbage [right]: It may stay until the decoder is undone.
    """

    problem: OrderedKnapsack = attrs.field(converter=in_processing_order)
    spends_qubits: ClassVar[bool]  # Whether the circuit around it should, too, to save cycles.

    @property
    @abc.abstractmethod
    def garbage_size(self) -> int: ...

    @property
    def reflection_ancillas(self) -> int | None:
        """How many the mixer should keep to: see `ZeroPhase`."""
        return None

    @cached_property
    def roles(self) -> Roles:
        return Roles.of(self.problem)

    @property
    def capacity(self) -> int:
        """In units of the weights' common divisor, as `weights` are."""
        return self.problem.capacity // self.roles.unit

    def weights(self, items: Sequence[int]) -> tuple[int, ...]:
        return tuple(self.problem.weights[item] // self.roles.unit for item in items)

    @property
    def ports(self) -> Sequence[Port]:
        contested = len(self.roles.contested)
        return [
            Port("coins", len(self.problem)),
            Port("taken", contested, Side.RIGHT),
            Port("garbage", self.garbage_size if contested else 0, Side.RIGHT),
        ]


@contextmanager
def decoded(w: Wiring, decoder: Decoder, coins: Wires) -> Iterator[dict[int, int]]:
    """Holds, for the gates recorded inside, the qubit of each item that can be taken."""
    with w.computed(decoder, coins=coins) as made:
        wire_of_item = {item: coins[item] for item in decoder.roles.possible}
        wire_of_item.update(zip(decoder.roles.contested, made["taken"], strict=True))
        w.tap(Tap("items", list(wire_of_item.values())))
        yield wire_of_item


@attrs.frozen(cache_hash=True)
class CoinPhaseSeparator(WiredBloq):
    """exp(-i·gamma·f) of the decoded items: the decoder, a phase on each, the decoder undone.

    Registers:
        coins: One qubit for each item, in processing order.
    """

    decoder: Decoder = attrs.field(validator=of_kind(Decoder))
    gamma: Radians = attrs.field(converter=in_radians)
    part = Part.PHASE_SEPARATOR

    @property
    def ports(self) -> Sequence[Port]:
        return self.decoder.ports[:1]

    def wire_up(self, w: Wiring, **registers: Wires) -> None:
        with decoded(w, self.decoder, registers["coins"]) as wire_of_item:
            add_profit_phases(w, self.decoder.problem, self.gamma, wire_of_item)

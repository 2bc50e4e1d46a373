"""The `shallow` design: several items decided at once, on trees of logarithmic depth."""

import itertools
from collections import deque
from collections.abc import Sequence
from functools import cached_property

import attrs

from qtgres.bloqs.coin_form import Decoder
from qtgres.bloqs.gates import Part
from qtgres.bloqs.logic.arithmetic import Comparisons, weighted_sum
from qtgres.bloqs.logic.bloq import LogicBloq
from qtgres.bloqs.logic.netlist import FALSE, TRUE, Netlist, Signal
from qtgres.bloqs.wiring import Tap, Wires, Wiring

K = dict(M=8, last=16, mux="anf")

@attrs.frozen(cache_hash=True)
class TreeSum(LogicBloq):
    constants: tuple[int, ...] = attrs.field(converter=tuple)
    bits: int
    offset: int = 0

    @property
    def inputs(self) -> dict[str, int]:
        return {"terms": len(self.constants)}

    def logic(self, net: Netlist, **inputs: list[Signal]) -> dict[str, list[Signal]]:
        terms = zip(self.constants, inputs["terms"], strict=True)
        return {"total": weighted_sum(net, terms, self.offset, self.bits)}


def select(net, table, taken):
    mode = K["mux"]
    table = dict(table)
    if mode == "anf":
        for j in reversed(range(len(taken))):
            for s in table:
                if s >> j & 1: table[s] = net.xor(table[s], table[s ^ 1 << j])
        for j, x in enumerate(taken):
            for s in [s for s in table if s >> j & 1]:
                table[s ^ 1 << j] = net.xor_and(table[s ^ 1 << j], x, table.pop(s))
        return table[0]
    if mode in ("mux","mux2"):
        for j, x in enumerate(taken):
            for s in [s for s in table if s >> j & 1]:
                a, b = table[s ^ 1 << j], table.pop(s)
                table[s ^ 1 << j] = net.xor_and(a, x, net.xor(b, a)) if mode == "mux" or a>>1==b>>1 else net.xor_and(net.both(x^1, a), x, b)
        return table[0]


@attrs.frozen(cache_hash=True)
class LookAhead(LogicBloq):
    weights: tuple[int, ...]
    capacity: int
    bits: int
    to_come: int

    @property
    def inputs(self) -> dict[str, int]:
        return {"room": self.bits, "coins": len(self.weights)}

    def logic(self, net: Netlist, **inputs: list[Signal]) -> dict[str, list[Signal]]:
        net.part = Part.COMPARATORS
        room = inputs["room"]
        need = (sum(self.weights) + self.to_come).bit_length()
        if len(room) > need + 1:
            room = [Comparisons(net, room[:-need]).at_least(1), *room[-need:]]
        cmp = Comparisons(net, room)
        sums, taken = {0: 0}, []
        paths = {0: TRUE}
        for j, (weight, coin) in enumerate(zip(self.weights, inputs["coins"], strict=True)):
            if K.get("hot"):
                terms = []
                for s, t in list(sums.items()):
                    if t + weight <= self.capacity:
                        g = net.both(coin, cmp.at_least(t + weight))
                        paths[s | 1 << j] = net.both(paths[s], g)
                        terms.append(paths[s | 1 << j])
                        paths[s] = net.both(paths[s], g ^ 1)
                while len(terms) > 1: terms.append(net.xor(terms.pop(0), terms.pop(0)))
                taken.append(terms[0])
            else:
                fits = {s: cmp.at_least(t + weight) if t + weight <= self.capacity else FALSE for s, t in sums.items()}
                if K.get("coin"):
                    taken.append(net.both(coin, select(net, fits, taken)))
                else:
                    taken.append(select(net, {s: net.both(coin, f) for s, f in fits.items()}, taken))
            sums |= {s | 1 << j: t + weight for s, t in sums.items() if t + weight <= self.capacity}
        left = []
        for bit, old in enumerate(reversed(room) if self.to_come else ()):
            change = {s: cmp.borrow(bit, t) ^ (t >> bit & 1) for s, t in sums.items()}
            if K.get("hot"):
                terms = [(paths[s], c) for s, c in change.items() if c != FALSE]
                w = K["hot"]
                accs = [old] + [FALSE] * (w - 1)
                for i, (p, c) in enumerate(terms):
                    accs[-1 - i % w] = net.xor_and(accs[-1 - i % w], p, c)
                while len(accs) > 1: accs.append(net.xor(accs.pop(0), accs.pop(0)))
                left.append(accs[0])
            elif K["mux"] == "anf":
                table = change
                for j in reversed(range(len(taken))):
                    for s in table:
                        if s >> j & 1: table[s] = net.xor(table[s], table[s ^ 1 << j])
                table[0] = old
                for j, x in enumerate(taken):
                    for s in [s for s in table if s >> j & 1]:
                        table[s ^ 1 << j] = net.xor_and(table[s ^ 1 << j], x, table.pop(s))
                left.append(table[0])
            else:
                left.append(net.xor(old, select(net, change, taken)))
        return {"taken": taken, "room_left": left[::-1]}


def _groups(weights: Sequence[int], capacity: int) -> list[range]:
    groups, end, sums = [], len(weights), [0]
    for position in reversed(range(len(weights))):
        grown = sums + [t + weights[position] for t in sums if t + weights[position] <= capacity]
        if len(grown) > (K["M"] if groups else K["last"]):
            groups.append(range(position + 1, end))
            end, grown = position + 1, [0, weights[position]]
        sums = grown
    return [range(end), *reversed(groups)]


@attrs.frozen(cache_hash=True)
class ShallowDecoder(Decoder):
    spends_qubits = True
    @cached_property
    def _sum(self) -> TreeSum:
        negated = [-weight for weight in self.weights(self.roles.sure)]
        return TreeSum(negated, self.capacity.bit_length(), self.capacity)

    @cached_property
    def _stages(self):
        weights = self.weights(self.roles.contested)
        groups = _groups(weights, self.capacity)
        stages, bits, to_come = [], self._sum.bits, sum(weights)
        for index, group in enumerate(groups):
            own = weights[group.start : group.stop]
            to_come -= sum(own)
            stage = LookAhead(own, self.capacity, bits, to_come, clean=index < len(groups) - 2)
            stages.append((group, stage))
            bits = stage.ports[3].size
        return stages

    @property
    def _pool(self):
        sizes = [0] + [s.workspace for _, s in self._stages]
        return max(a + b for a, b in itertools.pairwise(sizes))

    @property
    def garbage_size(self) -> int:
        return self._sum.workspace + sum(s.bits for _, s in self._stages) + self._pool

    def wire_up(self, w: Wiring, **registers: Wires) -> None:
        coins, taken, garbage = registers["coins"], registers["taken"], deque(registers["garbage"])
        if not taken:
            return
        def claim(n): return [garbage.popleft() for _ in range(n)]
        room = claim(self._sum.bits)
        w.add(self._sum, terms=[coins[i] for i in self.roles.sure], total=room, garbage=claim(self._sum.workspace))
        contested = self.roles.contested
        w.tap(Tap("weight", room, -self.roles.unit, tuple(contested[g.start:g.stop] for g, _ in self._stages)))
        rooms = [claim(s.ports[3].size) for _, s in self._stages]
        for (group, stage), left in zip(self._stages, rooms):
            space = claim(stage.workspace)
            w.add(stage, room=room, coins=[coins[contested[i]] for i in group], taken=taken[group.start:group.stop], room_left=left, garbage=[] if stage.clean else space, lend=space if stage.clean else ())
            if stage.clean: garbage.extend(reversed(space))
            room = left

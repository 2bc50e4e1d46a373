"""Comparisons with constants and sums of constants, as netlists of logarithmic depth."""

import heapq
from collections.abc import Iterable, Sequence

from qtgres.bloqs.logic.netlist import FALSE, TRUE, Netlist, Signal
from qtgres.knapsack.bits import signed_digits

K = dict(net="skl", csd=1)

class Comparisons:
    """Comparisons of one number with many constants.

    A span of bits is compared as two shorter ones. Constants that agree on a span share its nodes.
    """

    def __init__(self, net: Netlist, number: Sequence[Signal]) -> None:
        self._net = net
        self._bits = number[::-1]
        self._less: dict[tuple[int, int, int], Signal] = {}
        self._equal: dict[tuple[int, int, int], Signal] = {}

    def at_least(self, constant: int) -> Signal:
        if constant >> len(self._bits):
            return FALSE
        return self.borrow(len(self._bits), constant) ^ 1

    def borrow(self, bit: int, constant: int) -> Signal:
        """The borrow into `bit` when `constant` is subtracted."""
        return self._is_less(0, bit, constant % (1 << bit))

    def _split(self, start, size):
        m = K["net"]
        big = 1 << ((size - 1).bit_length() - 1)
        if m == "skl": return big
        if m == "bk":
            return big if size == 2 * big or size == len(self._bits) else size - (size & -size)
        if m == "lf":
            return size - 1 if size % 2 and size != len(self._bits) else big
        if m == "lf4":
            return size - (size & -size) if size % 4 and size != len(self._bits) else big
        if m[0] == "h":
            if start == 0 and size % 2 and m[1] == "l" and size != len(self._bits): return size - 1
            lo, hi = 0, len(self._bits)
            while True:
                mid = lo + min(max(round((hi - lo) * float(m[2:])), 1), hi - lo - 1)
                if start + size <= mid: hi = mid
                elif start >= mid: lo = mid
                else: return mid - start

    def _is_less(self, start: int, size: int, constant: int) -> Signal:
        if constant == 0 or size == 1:
            return self._bits[start] ^ 1 if constant else FALSE
        key = start, size, constant
        if key not in self._less:
            low = self._split(start, size)
            high = start + low, size - low, constant >> low
            below = self._is_less(start, low, constant % (1 << low))
            tie = self._is_equal(*high) if below != FALSE else FALSE
            self._less[key] = self._net.xor_and(self._is_less(*high), tie, below)
        return self._less[key]

    def _is_equal(self, start: int, size: int, constant: int) -> Signal:
        if size == 1:
            return self._bits[start] ^ 1 ^ constant
        key = start, size, constant
        if key not in self._equal:
            low = self._split(start, size)
            self._equal[key] = self._net.both(
                self._is_equal(start, low, constant % (1 << low)),
                self._is_equal(start + low, size - low, constant >> low),
            )
        return self._equal[key]


def weighted_sum(
    net: Netlist, terms: Iterable[tuple[int, Signal]], offset: int, bits: int
) -> list[Signal]:
    """`offset` plus each constant whose signal holds, modulo 2^bits, most significant bit first.

    Every digit of a constant puts its signal in a column. Full adders then take the three
    signals of a column that are ready first, until one is left: a carry-save tree.
    """
    columns: list[list[Signal]] = [[] for _ in range(bits + 1)]
    for constant, signal in terms:
        digits = signed_digits(constant) if K["csd"] else [(k, 1 if constant>0 else -1) for k in range(abs(constant).bit_length()) if abs(constant)>>k&1]
        for position, digit in digits:
            if position < bits:
                # -s is (not s) - 1.
                columns[position].append(signal ^ (digit < 0))
                offset -= (digit < 0) << position
    total = []
    for position in range(bits):
        column = [(net.depth(signal), signal) for signal in columns[position]]
        column += [(-1, TRUE)] * (offset >> position & 1)
        column += [(-1, FALSE)] * (1 - len(column) % 2)
        heapq.heapify(column)
        while len(column) > 1:
            (_, a), (_, b), (_, c) = (heapq.heappop(column) for _ in range(3))
            carry, odd = net.both(a, b), net.xor(b, a)
            columns[position + 1].append(net.xor_and(carry, odd, c))
            digit = net.xor(c, odd) if K.get("sw") else net.xor(odd, c)
            heapq.heappush(column, (net.depth(digit), digit))
        total.append(column[0][1])
    return total[::-1]

"""Comparisons of one number with many constants, as a netlist of logarithmic depth."""

from collections.abc import Sequence
from functools import cache

from qtgres.bloqs.logic.netlist import FALSE, Netlist, Signal

# The high span's tie feeds two gates and so takes a cycle longer. Depths then add up as
# Fibonacci numbers do, and the spans should be in the golden ratio.
_LOW_SHARE = 0.618


@cache
def _low_bits(width: int, start: int, size: int) -> int:
    """Where to cut a span: at the first cut that it meets in one tree over the whole width."""
    if start == 0 and size % 2 and size < width:
        # Every other borrow ripples on from the one below, which saves a fifth of the gates.
        return size - 1
    low, high = 0, width
    while True:
        cut = low + round((high - low) * _LOW_SHARE)
        if start < cut < start + size:
            return cut - start
        low, high = (cut, high) if start >= cut else (low, cut)


class Comparisons:
    """A span of bits is less where its high part is, or where that ties and its low part is less.

    Constants that agree on a span share its nodes.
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

    def _is_less(self, start: int, size: int, constant: int) -> Signal:
        if constant == 0 or size == 1:
            return self._bits[start] ^ 1 if constant else FALSE
        key = start, size, constant
        if key not in self._less:
            low = _low_bits(len(self._bits), start, size)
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
            low = _low_bits(len(self._bits), start, size)
            self._equal[key] = self._net.both(
                self._is_equal(start, low, constant % (1 << low)),
                self._is_equal(start + low, size - low, constant >> low),
            )
        return self._equal[key]

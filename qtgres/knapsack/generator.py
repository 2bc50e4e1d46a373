"""The instance generator of Jooken, Leyman and De Causmaecker (2022), seeded."""

import bisect
import hashlib
import math
from fractions import Fraction

import attrs

from qtgres.knapsack.problem import Knapsack, Origin

# The item counts at which the paper's instances gain a class, from two up to seven.
_NEW_CLASS_AT = (7, 10, 15, 20, 23)


@attrs.frozen(kw_only=True)
class Jooken:
    """The generator's parameters, under its authors' letters and with the paper's values.

    Attributes:
        n: The number of items.
        c: The capacity.
        g: The number of classes. Class j < g is near (2^-j + eps)·c, and the last is small.
        f: The least share of the items that are small.
        eps: What is added to each class's share of the capacity.
        s: The noise on every profit and weight is uniform from 1 to this.
    """

    n: int
    c: int = 1023
    g: int = attrs.field()
    f: Fraction = Fraction(3, 10)
    eps: Fraction = Fraction(0)
    s: int = 50
    seed: int = 0

    @g.default
    def _classes_of_the_paper(self) -> int:
        return 2 + bisect.bisect_right(_NEW_CLASS_AT, self.n)

    def instance(self, name: str) -> Knapsack:
        bases = self._bases()
        noise = self._noise(2 * self.n)
        return Knapsack(
            [base + extra for base, extra in zip(bases, noise[0::2], strict=True)],
            [base + extra for base, extra in zip(bases, noise[1::2], strict=True)],
            self.c,
            origin=Origin(name, "generated"),
        )

    def _bases(self) -> list[int]:
        class_size = (self.n - math.floor(self.n * self.f)) // (self.g - 1)
        bases: list[int] = []
        for j in range(1, self.g):
            bases += [math.floor((Fraction(1, 2**j) + self.eps) * self.c)] * class_size
        return bases + [0] * (self.n - len(bases))

    def _noise(self, count: int) -> list[int]:
        """Draws from SHAKE-256, whose stream no release of Python or NumPy can change."""
        key = ",".join(str(parameter) for parameter in attrs.astuple(self))
        # Eight spare bytes keep the bias of the remainder below 2^-64.
        width = (self.s.bit_length() + 7) // 8 + 8
        stream = hashlib.shake_256(f"jooken:{key}".encode()).digest(count * width)
        return [
            1 + int.from_bytes(stream[start : start + width]) % self.s
            for start in range(0, len(stream), width)
        ]

"""The closed table of leaf gates, their angles, and the parts that costs are broken into."""

from __future__ import annotations

import enum
import math
from typing import NamedTuple, TypeAlias

import sympy

from qtgres.knapsack.phases import phase_angle

Radians: TypeAlias = float | sympy.Expr


class Angle(NamedTuple):
    """The angle π · `half_turns`, times `symbol` if there is one.

    Only an `exact` angle can count as Clifford or T. That keeps costs the same for all values of
    gamma and beta, and keeps an angle that merely rounds to π/2 from counting as free.
    """

    half_turns: float
    exact: bool = False
    symbol: sympy.Expr | None = None

    @classmethod
    def of(cls, radians: Radians, factor: float = 1.0) -> Angle:
        """`factor` times `radians`. A rational multiple of `sympy.pi` is exact.

        A float loses its whole turns first, so its `factor` must be a whole number.
        """
        if not isinstance(radians, sympy.Expr) or radians.is_Float:
            value = float(radians)
            # Dividing a large angle by π would round away the part that matters.
            reduced = value if abs(value) <= math.tau else phase_angle(value, 1)
            return cls(factor * reduced / math.pi)
        if radians.free_symbols:
            return cls(factor / math.pi, symbol=radians)
        return cls(factor * float(radians / sympy.pi), exact=bool((radians / sympy.pi).is_Rational))

    @classmethod
    def dyadic(cls, numerator: int, bits: int) -> Angle:
        """The fraction `numerator` / 2^`bits` of a whole turn, in (-π, π]."""
        half = 1 << (bits - 1)
        reduced = half - (half - numerator) % (2 * half)
        return cls(reduced / half, exact=float(reduced) == reduced)

    @classmethod
    def preparing(cls, probability: float) -> Angle:
        """The angle of the Ry that takes |0> to |1> with this probability."""
        if probability in (0, 0.5, 1):
            return cls(float(probability), exact=True)
        return cls(2 * math.atan2(math.sqrt(probability), math.sqrt(1 - probability)) / math.pi)

    def times(self, factor: float) -> Angle:
        return Angle(self.half_turns * factor, self.exact, self.symbol)

    @property
    def exponent(self) -> float | sympy.Expr:
        """The angle over π."""
        return self.half_turns if self.symbol is None else self.half_turns * self.symbol

    @property
    def radians(self) -> Radians:
        radians = self.half_turns * math.pi
        return radians if self.symbol is None else radians * self.symbol

    @property
    def eighths(self) -> int | None:
        """The angle in eighths of a turn, if it is exactly a whole number of them."""
        eighths = 4 * self.half_turns
        return int(eighths) if self.exact and eighths.is_integer() else None


class Op(enum.IntEnum):
    """What a gate does to its target."""

    X = enum.auto()
    AND = enum.auto()  # A Toffoli whose target starts at zero.
    ERASE_AND = enum.auto()  # A Toffoli whose target ends at zero.
    H = enum.auto()
    PHASE = enum.auto()
    RY = enum.auto()
    RZ = enum.auto()
    # Only rewriting into another gate set gives the rest.
    X_POWER = enum.auto()
    MEASURE = enum.auto()
    X_IF_MEASURED = enum.auto()  # Waits for its own target's measurement.
    CZ_IF_MEASURED = enum.auto()  # Its second control is the wire that was measured.


_INVERSE_OP = {Op.AND: Op.ERASE_AND, Op.ERASE_AND: Op.AND}


class Gate(NamedTuple):
    """An operation on one target, with the value that each control must have."""

    op: Op
    controls: tuple[bool, ...] = ()
    angle: Angle | None = None

    def inverse(self) -> Gate:
        angle = self.angle and self.angle.times(-1)
        return Gate(_INVERSE_OP.get(self.op, self.op), self.controls, angle)

    @property
    def qubits(self) -> int:
        return 2 if self.op is Op.CZ_IF_MEASURED else len(self.controls) + 1

    @property
    def is_toffoli(self) -> bool:
        return self.qubits == 3

    @property
    def is_t(self) -> bool:
        """Whether it is a T gate, up to Clifford gates."""
        eighths = self.angle and self.angle.eighths
        return not self.controls and eighths is not None and eighths % 2 == 1

    @property
    def is_rotation(self) -> bool:
        """Whether it is neither Clifford, T nor Toffoli."""
        if self.angle is None:
            return self.op is Op.H and bool(self.controls)
        eighths = self.angle.eighths
        return eighths is None or (bool(self.controls) and eighths % 4 != 0)


class Part(enum.IntEnum):
    """What a gate is for. `estimate --breakdown` has a record for each."""

    STATE_ROTATIONS = 0
    COMPARATORS = enum.auto()
    DECISIONS = enum.auto()
    ADDERS = enum.auto()
    QFT = enum.auto()
    PROFIT_SUM = enum.auto()
    ORACLE = enum.auto()
    PHASE_SEPARATOR = enum.auto()
    REFLECTION = enum.auto()
    MIXER = enum.auto()

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", " ")

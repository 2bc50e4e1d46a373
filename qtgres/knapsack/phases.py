"""Gamma times a profit, for profits too wide for a float."""

import math
from fractions import Fraction
from functools import cache

# Enough for the largest float times the largest total profit, with 100 bits to spare.
_PRECISION_BITS = 1400


@cache
def _two_pi() -> Fraction:
    import mpmath

    with mpmath.workprec(_PRECISION_BITS + 16):
        return Fraction(int(mpmath.ldexp(2 * mpmath.pi, _PRECISION_BITS)), 2**_PRECISION_BITS)


def phase_angle(gamma: float, profit: int, scale: int = 1) -> float:
    """`gamma * profit / scale` modulo 2π, in [-π, π], to double precision."""
    angle = Fraction(gamma) * profit / scale
    if abs(angle) > math.pi:
        angle -= round(angle / _two_pi()) * _two_pi()
    return float(angle)

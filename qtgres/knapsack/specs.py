"""Generator specs, such as `jooken:n=20,seed=1`, and the ensembles that their ranges make."""

import itertools
import math
import re
from fractions import Fraction
from typing import Any

import attrs

from qtgres.errors import QtgresError, unknown_name
from qtgres.knapsack.generator import Jooken
from qtgres.knapsack.numbers import as_text, exact_number, unscale
from qtgres.knapsack.problem import Knapsack
from qtgres.limits import MAX_ITEMS, MAX_VALUE_BITS
from qtgres.progress import progress

MAX_ENSEMBLE_INSTANCES = 100_000
MAX_ENSEMBLE_ITEMS = 5_000_000

_PREFIX = "jooken:"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_RANGE = re.compile(rf"({_NUMBER})(?:\s*-\s*({_NUMBER})(?:\s*/\s*({_NUMBER}))?)?")


@attrs.frozen
class _Domain:
    low: int
    high: int | None = None
    whole: bool = True


_DOMAINS = {
    "n": _Domain(1),
    "c": _Domain(0),
    "g": _Domain(2, MAX_VALUE_BITS),
    "f": _Domain(0, 1, whole=False),
    "eps": _Domain(0, 1, whole=False),
    "s": _Domain(1),
    "seed": _Domain(0),
}


@attrs.frozen
class _Values:
    """The values of one key, counted before any is listed: a range can be absurdly long."""

    first: Fraction
    step: Fraction
    count: int

    @property
    def last(self) -> Fraction:
        return self.first + self.step * (self.count - 1)

    def listed(self) -> list[Fraction]:
        return [self.first + self.step * position for position in range(self.count)]


def is_spec(text: str) -> bool:
    return f"{text}:".lower().startswith(_PREFIX)


def generate_instances(spec: str) -> list[Knapsack]:
    """The instances of a spec, the last key varying fastest.

    A lone instance is named by the spec as given, and a member of an ensemble by the spec that
    gives it alone.
    """
    try:
        ranges = _parse(spec)
        _require_within_limits(ranges)
        combinations = itertools.product(*(values.listed() for values in ranges.values()))
        members = [dict(zip(ranges, values, strict=True)) for values in combinations]
        if len(members) == 1:
            return [_instance(members[0], spec)]
        return [_instance(member, _spec_of(member)) for member in progress(members, "generating")]
    except QtgresError as error:
        raise QtgresError(f"{spec}: {error}") from None


def _parse(spec: str) -> dict[str, _Values]:
    ranges: dict[str, _Values] = {}
    for entry in filter(str.strip, spec[len(_PREFIX) :].split(",")):
        key, equals, text = (part.strip() for part in entry.partition("="))
        if not equals:
            raise QtgresError(
                f"{entry!r} is not key=value. For several values, write a range: n=10-30/10."
            )
        if key not in _DOMAINS:
            raise unknown_name("key", key, _DOMAINS)
        if key in ranges:
            raise QtgresError(f"{key} is given twice. Give it once, as a number or a range.")
        ranges[key] = _parse_values(key, text)
    if "n" not in ranges:
        raise QtgresError("the number of items is missing. Give it as in jooken:n=20,seed=1.")
    return ranges


def _parse_values(key: str, text: str) -> _Values:
    domain = _DOMAINS[key]
    if match := _RANGE.fullmatch(text):
        first, last, step = (
            Fraction(exact_number(part, key))
            for part in (match[1], match[2] or match[1], match[3] or 1)
        )
        whole = first.denominator == last.denominator == step.denominator == 1
        in_domain = domain.low <= first <= last <= (domain.high or last)
        if in_domain and step > 0 and (whole or not domain.whole):
            if match[2] and not match[3] and not domain.whole:
                raise QtgresError(f"the range of {key} needs a step, as in {key}=0.1-0.3/0.1.")
            return _Values(first, step, (last - first) // step + 1)
    kind = "a whole number" if domain.whole else "a number"
    span = f"from {domain.low} to {domain.high}" if domain.high else f"of at least {domain.low}"
    raise QtgresError(
        f"{key} must be {kind} {span}, or a rising range FIRST-LAST/STEP of them, not {text!r}."
    )


def _require_within_limits(ranges: dict[str, _Values]) -> None:
    sizes = ranges["n"]
    if sizes.last > MAX_ITEMS:
        raise QtgresError(f"{int(sizes.last):,} items are past the limit of {MAX_ITEMS:,} items.")
    instances = math.prod(values.count for values in ranges.values())
    items = int(instances * (sizes.first + sizes.last) / 2)
    if instances > MAX_ENSEMBLE_INSTANCES or items > MAX_ENSEMBLE_ITEMS:
        raise QtgresError(
            f"{instances:,} instances with {items:,} items in all are past the limit of "
            f"{MAX_ENSEMBLE_INSTANCES:,} instances and {MAX_ENSEMBLE_ITEMS:,} items an ensemble. "
            "Narrow the ranges, or run them in parts."
        )


def _instance(member: dict[str, Fraction], name: str) -> Knapsack:
    parameters: dict[str, Any] = {
        key: int(value) if _DOMAINS[key].whole else value for key, value in member.items()
    }
    return Jooken(**parameters).instance(name)


def _spec_of(member: dict[str, Fraction]) -> str:
    return _PREFIX + ",".join(f"{key}={_in_digits(value)}" for key, value in member.items())


def _in_digits(value: Fraction) -> str:
    # A decimal's denominator divides this power of ten.
    scale = 10 ** value.denominator.bit_length()
    return as_text(unscale(int(value * scale), scale))

"""What qtgres raises and warns about."""

import difflib
import warnings
from collections.abc import Iterable


class QtgresError(ValueError):
    """Bad input, or a refusal. The message names the cause and what to do about it."""


class QtgresWarning(UserWarning):
    """A result is usable, but comes with a caveat."""


def warn(message: str) -> None:
    warnings.warn(message, QtgresWarning, stacklevel=2)


def unknown_name(what: str, name: object, known: Iterable[str]) -> QtgresError:
    """The error for a name that is not among `known`, with the nearest one as a hint."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(name), choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return QtgresError(f"unknown {what} {name!r}.{hint} Choose from: {', '.join(choices)}.")

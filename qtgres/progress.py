"""Progress bars, on standard error and only on a terminal."""

from collections.abc import Iterable
from typing import Any


def progress(steps: Iterable[Any] | None, label: str, *, total: int | None = None) -> Any:
    """A tqdm bar over `steps`, which stays hidden for the first second and leaves no trace."""
    from tqdm import tqdm

    return tqdm(steps, desc=label, total=total, disable=None, delay=1, leave=False)

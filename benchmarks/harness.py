"""What the benchmarks share: timing, peak memory, the published data, and the report's lines."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
"""The paper's instances and other public files. They are not ours to ship."""


def data_file(name: str) -> Path | None:
    """A path under `SHARED_DATA`, or None, with a line that says what is skipped."""
    if (SHARED_DATA / name).exists():
        return SHARED_DATA / name
    print(f"skipped: {name} is not beside this checkout")
    return None


def timed(function: Callable[..., Any], *args: Any, **keywords: Any) -> tuple[float, Any]:
    """The wall-clock seconds of one call, and its result."""
    start = time.perf_counter()
    result = function(*args, **keywords)
    return time.perf_counter() - start, result


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def in_fresh_process(function: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    """The result of a module-level function, and the peak megabytes of a process of its own."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, *args).result()


def _with_peak(function: Callable[..., Any], *args: Any) -> tuple[Any, float]:
    return function(*args), peak_megabytes()


def report(
    label: str,
    value: float,
    unit: str = "",
    *,
    at_most: float | None = None,
    at_least: float | None = None,
) -> None:
    """Print one measure beside its target."""
    verdict = ""
    if at_most is not None:
        verdict = f"at most {at_most:,g}: {'met' if value <= at_most else 'MISSED'}"
    if at_least is not None:
        verdict = f"at least {at_least:,g}: {'met' if value >= at_least else 'MISSED'}"
    shown = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    print(f"{label:<68}{shown:>11} {unit:<8}{verdict}".rstrip(), flush=True)

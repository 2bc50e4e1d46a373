"""Threads for compiled kernels that release the interpreter's lock.

Numba's own thread pool does not survive a fork, and spins while it waits.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import TypeVar

from numba import config

from qtgres.progress import progress

_In = TypeVar("_In")
_Out = TypeVar("_Out")

THREADED_SIZE = 2**18
"""The fewest amplitudes for which a kernel repays starting threads."""


def thread_count() -> int:
    """The usable cores, or the environment's NUMBA_NUM_THREADS."""
    return int(getattr(config, "NUMBA_NUM_THREADS", 1))


def map_on_threads(function: Callable[[_In], _Out], tasks: Sequence[_In], label: str) -> list[_Out]:
    """The results in order, with a progress bar of this name if they take long."""
    if min(thread_count(), len(tasks)) <= 1:
        return [function(task) for task in progress(tasks, label)]
    pool = ThreadPoolExecutor(thread_count())
    try:
        return list(progress(pool.map(function, tasks), label, total=len(tasks)))
    finally:
        pool.shutdown(cancel_futures=True)  # An interrupt should not wait for the queue.


def run_blocks(kernel: Callable[..., None], blocks: int, size: int, *arguments: object) -> None:
    """Call `kernel(first, stop, *arguments)` on ranges that cover the blocks of a state.

    A kernel keeps its sums apart by block, so no result depends on the number of threads.
    """
    if size < THREADED_SIZE:
        kernel(0, blocks, *arguments)
        return
    shares = min(4 * thread_count(), blocks)
    ranges = list(pairwise(blocks * share // shares for share in range(shares + 1)))
    map_on_threads(lambda span: kernel(*span, *arguments), ranges, "amplitudes")

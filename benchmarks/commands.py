"""Running a qtgres command in a process of its own, for its time and its peak memory."""

import os
import resource
import subprocess
import sys
import tempfile
import time

import attrs

_BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024


@attrs.frozen
class Run:
    """`output` is standard output and standard error together. Times include start-up."""

    code: int
    output: str
    seconds: float
    megabytes: float


def run_command(*words: object, memory_cap: int | None = None) -> Run:
    def apply_cap() -> None:
        if memory_cap:
            resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap))

    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "qtgres", *map(str, words)],
            stdout=output,
            stderr=output,
            preexec_fn=apply_cap,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        megabytes = usage.ru_maxrss * _BYTES_PER_UNIT / 1e6
        return Run(process.returncode, output.read(), seconds, megabytes)

"""A local worker: reads pickled cases from standard input, and answers each with its outcome."""

import os
import pickle
import queue
import signal
import sys
import threading

from qtgres.studies.cases import Case, run_case


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The sweep ends its workers itself.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A stray print would corrupt an answer.
    cases: queue.SimpleQueue[Case] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(cases,), daemon=True).start()
    while True:
        pickle.dump(run_case(cases.get()), answers)
        answers.flush()


def _listen(cases: queue.SimpleQueue[Case]) -> None:
    """Input ends when the sweep does, however it ends: stop then, even in mid-case."""
    try:
        while True:
            cases.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()

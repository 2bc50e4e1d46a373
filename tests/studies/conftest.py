import subprocess
import sys
import time

import pytest

import qtgres


@pytest.fixture(scope="session")
def long_study(tmp_path_factory):
    """Many quick cases, and the bytes that an unbroken sweep of them with one job writes."""
    folder = tmp_path_factory.mktemp("long")
    (folder / "study.toml").write_text(
        'instances = ["jooken:n=20,seed=1-200"]\n'
        '[[estimate]]\nalgorithm = ["qtg", "copula"]\ndesign = "published"\nlayers = "1-2"\n'
    )
    qtgres.sweep(folder / "study.toml", output=folder / "unbroken.csv", jobs=1)
    return folder / "study.toml", (folder / "unbroken.csv").read_bytes()


@pytest.fixture
def start(tmp_path):
    """Starts `python -m ...` in the background, and ends it with the test."""
    started = []

    def run(*words, folder=tmp_path):
        command = [sys.executable, "-m", *map(str, words)]
        started.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline, "timed out"
            time.sleep(0.005)

    return wait

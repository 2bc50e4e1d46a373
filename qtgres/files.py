"""Writing a file whole or not at all."""

import os
import shutil
import sys
import uuid
from collections.abc import Iterable
from pathlib import Path

from qtgres.errors import QtgresError

PathLike = str | os.PathLike[str]


def require_writable(path: PathLike) -> None:
    """Refuse a destination before the work that would fill it is done."""
    if not os.fspath(path):
        raise QtgresError("--output is empty. Name a file.")
    if os.path.isdir(path) or not os.path.basename(path):
        raise QtgresError(f"cannot write {path}: it is a folder. Name a file.")
    if not os.path.isdir(os.path.dirname(os.path.realpath(path))):
        raise QtgresError(f"cannot write {path}: its folder does not exist. Create it first.")


def require_safe_output(inputs: Iterable[PathLike], output: PathLike) -> None:
    """Refuse an output that cannot be written, or that would replace a file being read."""
    if output == "-":
        return
    require_writable(output)
    files = filter(os.path.isfile, inputs)
    if os.path.isfile(output) and any(os.path.samefile(file, output) for file in files):
        raise QtgresError(f"--output would replace the input {output}. Name another file.")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QtgresError(
            f"cannot make the folder {folder}: {error.strerror}. Name another --output."
        ) from error


def write_atomically(path: PathLike, content: str | bytes) -> None:
    """Replace `path` by `content`. A failure or an interrupt leaves the old file as it was."""
    require_writable(path)
    data = content.encode(errors="surrogateescape") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A device or a pipe must be written to, not replaced.
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise QtgresError(f"cannot write {path}: {error.strerror}.") from error


def write_output(path: PathLike, text: str) -> None:
    """As `write_atomically`, but `-` is standard output."""
    # Replacing the file behind /dev/stdout would lose what the shell is appending to.
    if path in ("-", "/dev/stdout"):
        sys.stdout.write(text)
    else:
        write_atomically(path, text)


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)

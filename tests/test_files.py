import os

import pytest

from qtgres import QtgresError
from qtgres.files import write_atomically


def test_an_interrupt_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def interrupt(descriptor):
        raise KeyboardInterrupt

    (path := tmp_path / "table.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(path, "new")
    assert [(found, found.read_text()) for found in tmp_path.iterdir()] == [(path, "old")]


def test_keeps_a_link_and_the_files_mode(tmp_path):
    (path := tmp_path / "table.csv").touch(mode=0o600)
    (link := tmp_path / "link.csv").symlink_to(path)
    write_atomically(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


def test_refuses_a_folder(tmp_path):
    with pytest.raises(QtgresError, match="is a folder"):
        write_atomically(tmp_path, "text")

import os

import pytest

from drivers.files.atomic import write_atomically


def test_creates_then_replaces(tmp_path):
    path = tmp_path / "model.json"
    write_atomically(path, b"old\n")
    write_atomically(path, b"new\n")
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"model.json": b"new\n"}


def test_a_failure_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def fail(_):
        raise OSError("disk full")

    (tmp_path / "model.json").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="disk full"):
        write_atomically(tmp_path / "model.json", b"new")
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {"model.json": b"old"}


def test_an_error_names_the_file_that_was_asked_for(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"model\.json"):
        write_atomically(tmp_path / "absent" / "model.json", b"")

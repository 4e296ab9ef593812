import ast
import subprocess
import sys

import pytest

import bci_app
from tests.support.processes import ROOT


def imported_by(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition(".")[0]


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("drivers", {"bci_app", "paradigms", "psychopy", "pickle"}),
        ("paradigms", {"bci_app", "drivers", "pickle"}),
        ("bci_app", {"psychopy", "pyglet", "pickle"}),
        ("bci_app/decoding", {"time", "datetime", "threading", "pathlib", "pylsl", "os"}),
    ],
)
def test_layers(package, forbidden):
    names = set(imported_by(package))
    assert "numpy" in names
    assert not names & forbidden


@pytest.mark.parametrize(("module", "heavy"), [("cli", "numpy scipy pydantic"), ("api", "psychopy pylsl mne")])
def test_heavy_imports_are_lazy(module, heavy):
    code = f"import sys, bci_app.{module}; print(*set(sys.modules) & set({heavy.split()}))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


@pytest.mark.parametrize("name", bci_app.__all__)
def test_every_public_name_exists(name):
    assert getattr(bci_app, name).__name__ == name

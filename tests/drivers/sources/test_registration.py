"""Drivers of other packages, starting from the example in the manual."""

import re
import sys

import pytest

from drivers.errors import BadInput
from drivers.outputs import OUTPUTS
from drivers.sources import SOURCES
from tests.support.devices import context
from tests.support.processes import ROOT

ENTRY_POINTS = """
[bci_app.sources]
Sine = my_amp:Sine
broken = my_amp:Missing
sim = my_amp:Sine
[bci_app.outputs]
lamp = my_amp:Sine
"""


@pytest.fixture(autouse=True)
def _installed(tmp_path, monkeypatch):
    page = (ROOT / "docs/writing-a-driver.md").read_text("utf-8")
    (tmp_path / "my_amp.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], "utf-8")
    (record := tmp_path / "my_amp-1.0.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: my-amp\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(ENTRY_POINTS)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("my_amp", None)


@pytest.mark.filterwarnings("ignore::drivers.errors.BciWarning")
def test_the_example_records_with_its_own_settings(bci):
    outcome = bci("record", "--source", "sine", "--seconds", 0.3, "-o", "x.xdf", "--set", "device.sine.rate=100")
    assert outcome.status == 0, outcome.err
    assert bci("info", "x.xdf", "--json").json["rate"] == 100


def test_outputs_register_too():
    assert type(OUTPUTS.create("lamp:1", context("lamp"))).__module__ == "my_amp"


def test_a_package_cannot_replace_a_driver_of_ours():
    assert type(SOURCES.create("sim", context("sim"))).__name__ == "SimulatedPerson"


@pytest.mark.parametrize(("address", "message"), [("broken", "Reinstall the package"), ("sinee", "mean 'sine'")])
def test_refusals(address, message):
    with pytest.raises(BadInput, match=message):
        SOURCES.create(address, context(address))

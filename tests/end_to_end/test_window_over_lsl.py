"""A real window, real LSL, and the person in another process."""

import os
import re
import subprocess
import time
from pathlib import Path

import pytest

from drivers.files import read_recording
from tests.support.processes import bci_json, json_of, started, wait_until

pytestmark = pytest.mark.realtime
QUICK = ["--windowed", "--set=size=[480,360]", "--set=cue=0.5", "--set=ready=0.3", "--set=feedback=0.3"]


@pytest.fixture
def stream():
    name = f"person-{os.getpid()}"
    with started("tests.support.lsl_person", name, "down-left") as person:
        assert person.stdout.readline() == "streaming\n"
        yield name


def test_calibrate_choose_and_replay(display, stream):
    common = ["--source", f"lsl:{stream}", "--yes", *QUICK]
    cued = ["--selections", 5, "--set", "calibration.flashes=30"]
    assert bci_json("calibrate", "grid", *common, *cued, "-o", "model.json", env=display)["auc"] > 0.85
    online = ["--model", "model.json", "--selections", 2, "--threshold", 0.999]
    for preset in ("grid", "rsvp"):
        live = bci_json("run", preset, *common, *online, env=display)
        assert [selection["choice"] for selection in live["selections"]] == ["down-left"] * 2
        assert bci_json("replay", live["recording"], "--model", "model.json")["selections"] == live["selections"]


def test_a_missing_stream_lists_those_found(bci, stream):
    outcome = bci("record", "--source", "lsl:other", "--seconds", 1, "-o", "x.xdf", "--set", "device.lsl.wait=1")
    assert outcome.status == 2
    assert stream in outcome.err


def test_real_keys_start_pause_and_leave(display, calibration):
    def key(name):
        subprocess.run(["xdotool", "mousemove", "400", "300", "key", name], env=display, check=True)
        time.sleep(0.4)

    def recorded(event):
        return any(re.search(f'"event": ?"{event}"'.encode(), path.read_bytes()) for path in Path().rglob("*.xdf"))

    arguments = ["run", "grid", "--source", "sim", "--model", calibration[0], "--json", "--set=cue=0.5"]
    with started("bci_app", *arguments, env=display) as process:
        while "vsync" not in (line := process.stderr.readline()):
            assert line
        time.sleep(3)
        assert not recorded("start")  # the notice waits
        key("space")
        key("space")
        wait_until(lambda: recorded("flash"))
        key("p")
        wait_until(lambda: recorded("pause"))
        key("Escape")
        result = json_of(process)
    assert read_recording(result["recording"]).flashes


def test_a_monitor_that_is_not_there(display, calibration):
    arguments = ["run", "grid", "--source", "sim", "--model", calibration[0], "--set", "monitor=3"]
    with started("bci_app", *arguments, env=display) as process:
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 2
    assert "no monitor 3" in errors

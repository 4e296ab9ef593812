"""Recordings outlive their process, their disk and their amplifier."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pylsl
import pytest
import pyxdf

import bci_app
from bci_app import BciWarning
from drivers.files import read_recording
from tests.support.processes import json_of, started, wait_until

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def recorded(text):
    return sum(path.read_bytes().count(text) for path in Path().rglob("*.xdf"))


@pytest.mark.realtime
def test_a_killed_calibration_keeps_all_but_its_last_second_and_can_be_trained_on():
    name = f"doomed-{os.getpid()}"
    quick = ["--set=cue=0.1", "--set=ready=0.1", "--set=calibration.flashes=18"]
    with started("tests.support.lsl_person", name, "up") as person:
        person.stdout.readline()
        with started("bci_app", "calibrate", "grid", f"--source=lsl:{name}", "--headless", "-om.json", *quick) as run:
            wait_until(lambda: recorded(b'"shown"') > 48, 90)
            time.sleep(0.4)
            killed = pylsl.local_clock()
            run.kill()
    (path,) = Path().rglob("*.xdf")
    streams, _ = pyxdf.load_xdf(path)
    assert [killed - stream["time_stamps"][-1] < 1 for stream in streams if stream["info"]["type"] == ["EEG"]] == [True]
    with pytest.warns(BciWarning):
        assert bci_app.train(path).quality.flashes >= 44


@posix
def test_a_full_disk_ends_the_run_cleanly_and_keeps_what_was_written(calibration):
    limited = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000)); import bci_app.cli as c"
    command = ["run", "grid", "--source=sim", "--headless", "--model", calibration[0]]
    done = subprocess.run([sys.executable, "-c", f"{limited}; c.main()", *command], capture_output=True, text=True)
    assert done.returncode == 1
    assert "could not be written" in done.stderr
    assert len(done.stderr.splitlines()) == 1
    with pytest.warns(BciWarning):
        assert bci_app.replay(next(Path().rglob("*.xdf")), calibration[0]).selections


@posix
@pytest.mark.realtime
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_recording_in_good_order(number):
    with started("bci_app", "record", "--source=sim", "--seconds=600", "-o", "x.xdf", "--json") as process:
        wait_until(lambda: Path("x.xdf").exists() and Path("x.xdf").stat().st_size > 12_000, 60)
        process.send_signal(number)
        assert len(read_recording(json_of(process)["recording"]).samples) > 100


@pytest.mark.realtime
def test_an_lsl_stream_that_dies_and_returns_is_picked_up_again():
    name = f"phoenix-{os.getpid()}"
    person = ("tests.support.lsl_person", name, "up")
    quick = ["--set=cue=0.1", "--set=ready=0.1", "--set=calibration.flashes=24", "--selections=3", "--json"]
    command = ["calibrate", "grid", f"--source=lsl:{name}", "--headless", "-o", "m.json", *quick]
    with started(*person) as first:
        first.stdout.readline()
        with started("bci_app", *command) as process:
            wait_until(lambda: recorded(b'"shown"') > 10, 60)
            first.kill()
            wait_until(lambda: recorded(b"no signal"))
            with started(*person):
                result = json_of(process)
    assert read_recording(result["recording"]).boundaries
    assert 55 <= result["flashes"] < 72

"""Both experiments in a real window, with real keys and real sound."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

from drivers.files import read_recording
from tests.support.audio import HAS_SOUND_CARD, NO_AUDIO, RATE, null_sink
from tests.support.processes import bci_json, json_of, started, wait_until

pytestmark = pytest.mark.realtime
COMMON = ["--source=sim", "--yes", "--set=size=[320,240]"]


def test_every_gap_is_heard_at_its_length_and_its_stamp(display):
    with null_sink(display) as (env, heard):
        result = bci_json(
            "run", "auditory-gap", *COMMON, "--windowed", "--set=repeats=2", "--set=spacing=[0.8,1.2]", env=env
        )
        envelope = np.abs(signal.hilbert(heard()))
    level = np.median(envelope[envelope > 0.01])
    assert 20 * np.log10(level) == pytest.approx(-30, abs=0.2)
    edges = np.flatnonzero(np.diff(envelope > level / 2))
    starts, ends = edges[(edges > edges[0] + RATE // 4) & (edges < edges[-1] - RATE // 4)].reshape(-1, 2).T / RATE
    events = read_recording(result["recording"]).events
    assert ends - starts == pytest.approx([float(event.kind[4:-2]) / 1000 for event in events], abs=0.001)
    assert np.ptp(starts - [event.onset for event in events]) < 0.02


@pytest.mark.skipif(HAS_SOUND_CARD, reason="this computer has an audio device")
def test_no_audio_device_is_an_error_before_the_run(display):
    with started("bci_app", "run", "auditory-gap", *COMMON, env=display | NO_AUDIO) as process:
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, Path("recordings").exists()) == (2, False)
    assert "no audio device" in errors


def test_the_image_oddball_records_a_real_key(display):
    short = [f"--set={each}" for each in ("frequent=4", "rare=1", "runs=1", "flash=0.5", "dark=0.5", "psnr=[50]")]
    with started("bci_app", "run", "image-noise", *COMMON, *short, "--json", env=display) as process:
        wait_until(lambda: any(b'"class"' in path.read_bytes() for path in Path().rglob("*.xdf")), 60)
        subprocess.run(["xdotool", "mousemove", "400", "300", "key", "space"], env=display, check=True)
        result = json_of(process)
    assert result["stimuli"] == 5
    assert result["behaviour"]["hits"] + result["behaviour"]["false_alarms"] == 1

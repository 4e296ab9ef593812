import numpy as np
import pytest

from drivers.errors import BadInput, BciWarning
from drivers.files import read_recording
from drivers.files.settings import FileSettings
from tests.drivers.files.makers import clock, signal, text

COUNT = 6000
EEG = [signal(COUNT)[:, 0]] * 4
NAMES = "TP9,AF7,AF8,TP10"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.csv"


@pytest.mark.parametrize(("real", "read"), [(255.1, 256), (220.3, 220), (240.5, 240.5)])
def test_the_rate_is_snapped_only_when_close(path, real, read):
    stamps = np.round(1.6e9 + np.arange(COUNT) / real, 3)
    recording = read_recording(text(path, [f",{NAMES},timestamps"], range(COUNT), *EEG, stamps))
    assert (recording.info.rate, recording.info.channels, recording.events) == (read, tuple(NAMES.split(",")), ())


@pytest.mark.parametrize("jump", [12 / 256, -3.0])
def test_lost_packets_and_backward_jumps_are_boundaries(path, jump):
    stamps = np.round(1.6e9 + np.arange(COUNT) / 256 + jump * (np.arange(COUNT) >= 2400), 3)
    recording = read_recording(text(path, [f"timestamps,{NAMES}"], stamps, *EEG))
    assert (recording.info.rate, recording.boundaries) == (256, [2400])


def test_markers_that_begin_after_the_header_was_written(path):
    rows = [
        f"{sample / 256:.3f},1.5,2,3,4" + ("", ",0", ",2")[(sample > 200) + (sample == 256)] for sample in range(400)
    ]
    (event,) = read_recording(text(path, [f"timestamps,{NAMES}"], rows)).events
    assert (event.onset, event.kind) == (1, "2")


def test_stamps_that_a_spreadsheet_rounded_need_the_rate(path):
    text(path, [f"timestamps,{NAMES}"], ["1.49E+09"] * COUNT, *EEG)
    with pytest.raises(BadInput, match=r"spreadsheet.*--rate"):
        read_recording(path)
    assert read_recording(path, FileSettings(rate=256)).info.rate == 256


@pytest.mark.parametrize("shorten", [str, lambda stamp: stamp[14:-2]], ids=["as written", "by a spreadsheet"])
def test_mind_monitor_at_full_rate_stamps_in_lumps(path, shorten):
    arrivals = np.repeat(np.arange(COUNT // 12) * 12 / 256 + np.random.default_rng(0).uniform(0, 0.03, COUNT // 12), 12)
    stamps = [shorten(stamp) for stamp in clock(arrivals, "2025-07-01 ")]
    above = ["TimeStamp,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,Elements", f"{stamps[0]},,,,,/muse/event/connected MuseS"]
    recording = read_recording(text(path, above, stamps, *EEG))
    assert (recording.info.rate, len(recording.samples)) == (256, COUNT)
    assert [(event.onset, event.kind) for event in recording.events] == [(0, "/muse/event/connected MuseS")]


def test_band_powers_alone_are_refused(path):
    with pytest.raises(BadInput, match="no RAW values"):
        read_recording(text(path, ["TimeStamp,Alpha_TP9"], clock(range(9)), [0.5] * 9))


def test_real_recordings(data):
    with pytest.warns(BciWarning, match="only every 1 s"):
        monitor = read_recording(data / "formats" / "museS_monitor1.csv")
    assert (monitor.info.rate, monitor.info.eeg, len(monitor.samples)) == (1, tuple(NAMES.split(",")), 59)
    lsl = read_recording(min((data / "oddball" / "muse").glob("*.csv")))
    assert (lsl.info.rate, lsl.info.eeg, lsl.samples.shape, len(lsl.events)) == (256, monitor.info.eeg, (30732, 5), 197)

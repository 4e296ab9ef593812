"""The contract that every reader keeps."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import BadInput, BciWarning
from drivers.files import READERS, Event, access, read_recording
from drivers.files.xdf_writer import XdfWriter
from drivers.signal import SignalInfo
from tests.drivers.files import makers
from tests.drivers.files.makers import LABELS, RATE, signal

TIMES = 50 + np.arange(400) / RATE
JUNK = st.binary(max_size=2) | st.sampled_from([b"9" * 12, b"-", b"0", b"{", b"%", b"\n", b"nan", b"\xff" * 8])


def ours(path):
    with XdfWriter(path, SignalInfo("amp", RATE, LABELS, ("eeg", "eeg", "eog")), {"seed": 1}) as writer:
        writer.marker(TIMES[123], {"event": "flash", "shown": ["up"]})
        for start in range(0, 400, 50):
            writer.samples(TIMES[start : start + 50], signal()[start : start + 50])
    return path


def foreign(path):
    channels = [(label, "EEG", "millivolts") for label in LABELS]
    markers = makers.xdf_stream([TIMES[123]], ["tone"], name="cues")
    return makers.xdf(path, markers, makers.xdf_stream(TIMES, signal() / 1000, channels=channels))


def bci2000(path):
    speller = [
        "intlist NumMatrixRows= 1 1",
        "intlist NumMatrixColumns= 1 2",
        "matrix TargetDefinitions= 2 1 A B",
    ]
    return makers.bci2000(path, signal() * 2, {"StimulusCode": np.arange(400) == 123}, speller)


def brainvision(path):
    return makers.brainvision(path, signal(), [("Stimulus", "S  1", 123)])


MAKERS = {ours: ".xdf", foreign: ".xdf", bci2000: ".dat", brainvision: ".vhdr"}


@pytest.fixture(params=MAKERS)
def path(request, tmp_path):
    folder = tmp_path / "被験者 100%"
    folder.mkdir()
    return request.param(folder / f"run.1_eeg{MAKERS[request.param]}")


def test_every_format_is_under_contract():
    assert set(MAKERS.values()) == set(READERS)


def test_gives_microvolts_channels_and_events_in_silence(path, capfd):
    recording = read_recording(str(path))
    assert recording.path == path
    assert (recording.info.rate, recording.info.channels) == (RATE, LABELS)
    assert recording.info.kinds == ("eeg", "eeg", "eog")
    np.testing.assert_allclose(recording.samples, signal(), rtol=1e-6)
    assert [event.onset for event in recording.events] == [1.23]
    assert capfd.readouterr() == ("", "")


def test_suffix_may_have_any_case(path):
    assert len(read_recording(path.rename(path.with_suffix(path.suffix.upper()))).samples) == 400


@pytest.mark.parametrize("name", ["run.1_events.tsv", "run.1_eeg_events.tsv"])
def test_rows_of_a_table_replace_the_events(path, name):
    path.with_name(name).write_text("onset\ttrial_type\n")
    assert len(read_recording(path).events) == 1
    path.with_name(name).write_text("onset\ttrial_type\n2\tface\n1\thouse\n")
    assert read_recording(path).events == (Event(1, "house"), Event(2, "face"))


def test_a_cut_file_gives_what_is_whole(path):
    data = path.with_suffix(".eeg") if path.suffix == ".vhdr" else path
    data.write_bytes(data.read_bytes()[:-1001])
    with pytest.warns(BciWarning, match="cut short"):
        samples = read_recording(path).samples
    assert 200 < len(samples) < 400
    np.testing.assert_allclose(samples, signal()[: len(samples)], rtol=1e-6)


@pytest.mark.parametrize("content", [b"", b"hello\n", bytes(range(256)) * 4, bytes(1000)], ids=len)
def test_other_content_is_refused_by_name(path, content):
    path.write_bytes(content)
    with pytest.raises(BadInput, match=path.name):
        read_recording(path)


@pytest.mark.parametrize("make", MAKERS)
@given(edits=st.lists(st.tuples(st.integers(0, 1500), st.integers(0, 2), JUNK), min_size=1, max_size=3))
def test_damage_raises_nothing_but_bad_input(make, tmp_path_factory, edits):
    path = tmp_path_factory.getbasetemp() / f"damaged{MAKERS[make]}"
    path.unlink(missing_ok=True)
    data = bytearray(make(path).read_bytes())
    for position, removed, inserted in edits:
        position %= len(data)
        data[position : position + (len(inserted) if removed == 2 else removed)] = inserted
    path.write_bytes(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", BciWarning)
        try:
            recording = read_recording(path)
        except BadInput as error:
            assert "damaged." in str(error) or "header" in str(error)
        else:
            assert recording.samples.shape[1] == len(recording.info.channels)


def test_a_wrong_path_names_the_remedy(tmp_path):
    for name in ("notes.docx", "run.eeg"):
        (tmp_path / name).write_text("x")
    cases = {
        "gone.xdf": "does not exist",
        "": "is a folder",
        "notes.docx": r"\.xdf",
        "run.eeg": r"its \.vhdr",
    }
    for name, message in cases.items():
        with pytest.raises(BadInput, match=message):
            read_recording(tmp_path / name)


def test_a_file_over_the_limit_is_refused(path):
    with pytest.raises(BadInput, match="the limit is"):
        access.check_file(path, limit=10)

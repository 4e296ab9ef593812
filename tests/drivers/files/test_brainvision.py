import numpy as np
import pytest

from drivers.errors import BadInput, BciWarning
from drivers.files import read_recording
from tests.drivers.files.makers import brainvision, signal


@pytest.fixture
def path(tmp_path):
    return brainvision(tmp_path / "a.vhdr", signal(), [("Stimulus", "S  1", 10)])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_markers_become_events(tmp_path, encoding):
    markers = [("Comment", "arrêt/go", 10), ("New Segment", "", 200), ("Response", "", 300)]
    recording = read_recording(brainvision(tmp_path / "a.vhdr", signal(), markers, encoding=encoding))
    assert [(e.onset, e.kind) for e in recording.events] == [
        (0.1, "arrêt/go"),
        (2, "boundary"),
        (3, "Response"),
    ]
    np.testing.assert_allclose(recording.samples, signal(), rtol=1e-6)


def test_a_rounded_interval_gives_the_whole_rate(tmp_path):
    assert read_recording(brainvision(tmp_path / "a.vhdr", signal(), interval=4166.67)).info.rate == 240


def test_all_three_files_may_be_renamed(path):
    for file in list(path.parent.iterdir()):
        file.rename(file.with_stem("b"))
    assert len(read_recording(path.with_stem("b")).events) == 1


def test_a_renamed_copy_does_not_read_the_original(path):
    copy = brainvision(path.with_stem("b"), signal(100))
    copy.write_bytes(path.read_bytes())
    with pytest.warns(BciWarning, match=r"names 'a\.(eeg|vmrk)'"):
        assert len(read_recording(copy).samples) == 100


def test_missing_parts(path):
    path.with_suffix(".vmrk").unlink()
    with pytest.warns(BciWarning, match=r"a\.vmrk"):
        assert read_recording(path).events == ()
    path.with_suffix(".eeg").unlink()
    with pytest.raises(BadInput, match=r"a\.eeg.* is missing"):
        read_recording(path)


def test_an_absurd_header_is_refused(path):
    path.write_bytes(path.read_bytes().replace(b"Channels=3", b"Channels=2000000000"))
    with pytest.raises(BadInput, match="limit is 1 to 1024"):
        read_recording(path)


def test_a_cut_file_of_whole_channels_is_refused(path):
    path.write_bytes(path.read_bytes().replace(b"MULTIPLEXED", b"VECTORIZED"))
    path.with_suffix(".eeg").write_bytes(bytes(100))
    with pytest.raises(BadInput, match="one channel after another"):
        read_recording(path)


def test_real_recordings(data):
    recorder = read_recording(data / "formats" / "test.vhdr")
    assert (recorder.samples.shape, len(recorder.info.eeg), len(recorder.events)) == ((7900, 32), 26, 13)
    speller = read_recording(data / "selection" / "wadsworth" / "calibration.vhdr")
    assert (speller.info.rate, len(speller.flashes), speller.boundaries) == (240, 1080, [26328])

import struct

import pytest

from drivers.errors import BadInput
from drivers.files import Event, read_recording
from tests.drivers.files.makers import fif, marks


def test_the_summed_stim_channel_gives_the_codes(tmp_path):
    stim = {"STI 001": marks(at20=5), "STI 014": marks(at20=1, at21=1, at300=32)}
    assert read_recording(fif(tmp_path / "a.fif", stim)).events == (Event(0.2, "1"), Event(3, "32"))


def test_a_stim_channel_may_have_any_name_and_rest_high(tmp_path):
    stim = {"port": [code or 255 for code in marks(at20=7)]}
    assert read_recording(fif(tmp_path / "a.fif", stim)).events == (Event(0.2, "7"),)


def test_a_join_is_one_boundary_and_a_skip_two(tmp_path):
    notes = [(1, 0, "BAD boundary"), (1, 0, "EDGE boundary"), (2, 0.5, "BAD_ACQ_SKIP")]
    events = read_recording(fif(tmp_path / "a.fif", notes=notes)).events
    assert events == (Event(1, "boundary"), Event(2, "boundary"), Event(2.5, "boundary"))


@pytest.mark.parametrize(
    ("old", "new"),
    [((200, 3, 4, 0, 3), (200, 3, 4, 0, 2**30)), ((200, 3, 4, 0, 3), (200, 3, 2**31 - 1, 0, 3))],
    ids=["channels", "tag"],
)
def test_an_absurd_header_is_refused(tmp_path, old, new):
    path = fif(tmp_path / "a.fif")
    path.write_bytes(path.read_bytes().replace(struct.pack(">5i", *old), struct.pack(">5i", *new)))
    with pytest.raises(BadInput, match="the limit is"):
        read_recording(path)

import numpy as np
import pytest
from PIL import Image

from tests.support.processes import started


@pytest.fixture(scope="module")
def drawn(display, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pictures")
    with started("tests.support.pictures", folder, env=display) as process:
        texts, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    return folder, int(texts)


@pytest.fixture
def picture(drawn):
    def load(name):
        with Image.open(drawn[0] / f"{name}.png") as image:
            return np.asarray(image.convert("RGB"), int)

    return load


def coloured(pixels):
    """The rows and columns of the pixels that are not grey."""
    return np.nonzero(np.ptp(pixels, axis=2) > 80)


def test_full_screen_fills_the_monitor(picture):
    assert picture("notice").shape == (600, 800, 3)
    assert (picture("notice") > 200).mean() > 0.003


def test_a_row_flash_colours_the_top_row_in_three_hues(picture):
    assert not len(coloured(picture("grid-dark"))[0])
    pixels = picture("grid-row")
    rows, columns = coloured(pixels)
    assert rows.max() < 220
    assert np.ptp(columns) > 380
    assert len({tuple(pixels[140, column]) for column in (240, 400, 560)}) == 3


def test_the_cue_marks_its_own_cell(picture):
    rows, columns = coloured(picture("grid-cue"))
    assert rows.min() > 380
    assert columns.max() < 320


def test_rsvp_shows_one_arrow_at_the_centre_pointing_up(picture):
    assert not len(coloured(picture("rsvp-dark"))[0])
    rows, columns = coloured(picture("rsvp-up"))
    assert abs(columns.mean() - 400) < 3
    assert np.bincount(rows).argmax() < 300  # the head is its widest part


def test_changing_text_does_not_pile_up(drawn):
    assert 0 < drawn[1] < 70


def test_a_blocked_direction_still_flashes_but_dimly(picture):
    free, blocked = (picture("ride")[150, column].max() for column in (240, 387))
    assert 60 < blocked < 0.6 * free

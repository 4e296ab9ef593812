import itertools

import numpy as np
import pytest

from paradigms.layout import DIRECTIONS, grid, rsvp
from paradigms.schedule import cues


def test_the_nine_directions():
    stimuli = grid(DIRECTIONS).stimuli
    assert len(stimuli) == 6
    assert stimuli[1] == ("left", "stop", "right")
    assert stimuli[4] == ("up", "stop", "down")
    assert rsvp(DIRECTIONS).stimuli == tuple((choice,) for choice in DIRECTIONS)


@pytest.mark.parametrize(("count", "columns"), list(itertools.product([2, 3, 5, 7, 36], [None, 1, 2, 50])))
def test_any_grid_can_tell_all_its_choices_apart(count, columns):
    layout = grid([str(number) for number in range(count)], columns)
    codes = {tuple(choice in stimulus for stimulus in layout.stimuli) for choice in layout.choices}
    assert len(codes) == count
    assert all(any(code) for code in codes)


def test_cues_are_balanced():
    drawn = list(itertools.islice(cues("abcdefgh", np.random.default_rng(0)), 24))
    assert sorted(drawn) == sorted("abcdefgh" * 3)
    assert drawn[:8] != drawn[8:16]

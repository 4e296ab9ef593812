import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_app.acquisition.buffer import Buffer
from bci_app.acquisition.ring import Overrun, Ring
from bci_app.acquisition.sample_clock import Timed
from drivers.signal import SignalInfo


@given(st.integers(1, 20), st.lists(st.integers(0, 50), max_size=15), st.data())
def test_a_ring_is_the_tail_of_all_that_was_written(capacity, sizes, data):
    ring, total = Ring(capacity, (2,)), 0
    for size in sizes:
        ring.write(np.arange(total, total + size)[:, None] * [1.0, -1.0])
        total += size
        assert (ring.written, ring.oldest) == (total, max(0, total - capacity))
        start = data.draw(st.integers(ring.oldest, total))
        stop = data.draw(st.integers(start, total))
        assert ring.read(start, stop).tolist() == [[n, -n] for n in range(start, stop)]
        with pytest.raises(Overrun):
            ring.read(ring.oldest - 1, total)
        with pytest.raises(IndexError):
            ring.read(start, total + 1)


def filled(*stretches):
    buffer = Buffer(SignalInfo("test", 10, ("Cz",)), seconds=5)
    for number, (start, stop) in enumerate(stretches):
        times = np.arange(start, stop) / 10
        buffer.write(Timed(times[:, None], times, "lost" if number else None))
    return buffer


def test_a_reader_is_told_of_gaps_and_overruns():
    buffer = filled((0, 40), (60, 90))
    first, samples, broken = buffer.since(5)
    assert (first, len(samples), broken) == (20, 20, True)
    assert buffer.since(25)[::2] == (25, False)
    first, samples, broken = buffer.since(40)
    assert (first, len(samples), broken) == (40, 30, True)


@pytest.mark.parametrize(("moment", "sample"), [(3.04, 30), (3.06, 31), (5.5, 39), (6.0, 40), (8.9, None), (1, -1)])
def test_locating_a_moment(moment, sample):
    assert filled((0, 40), (60, 90)).locate(moment) == sample

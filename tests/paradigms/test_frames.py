import math

import numpy as np
import pytest

from paradigms.frames import Beat, Refresh, measure_refresh


class Monitor:
    def __init__(self, hz=None, drawing=0.001):
        self.time, self.hz, self.drawing = 0.0, hz, drawing
        self.rng = np.random.default_rng(0)

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds

    def flip(self):
        self.time += self.drawing
        if self.hz:
            missed = self.rng.random() < 0.05
            self.time = (math.ceil(self.time * self.hz) + missed) / self.hz + self.rng.uniform(0, 0.0003)


@pytest.mark.parametrize(
    ("hz", "flash", "interval"), [(59.94, 6, 11), (60, 6, 11), (74.9, 7, 13), (120, 12, 22), (144, 14, 26)]
)
def test_the_refresh_rate_gives_the_frame_counts(hz, flash, interval):
    monitor = Monitor(hz)
    refresh = measure_refresh(monitor.flip, monitor.now, monitor.sleep)
    assert refresh.vsync
    assert refresh.hz == pytest.approx(hz, rel=0.005)
    assert (refresh.frames(0.1), refresh.frames(0.18)) == (flash, interval)


@pytest.mark.parametrize("speed", [2000, 350, 144, 60, 10])
def test_steady_drawing_is_not_taken_for_vsync(speed):
    monitor = Monitor(drawing=1 / speed)
    assert measure_refresh(monitor.flip, monitor.now, monitor.sleep) == Refresh(60, vsync=False)


def test_without_vsync_frames_are_paced_and_late_ones_counted():
    monitor = Monitor()
    beat = Beat(Refresh(60, vsync=False), monitor.now, monitor.sleep)
    for frame in range(61):
        monitor.sleep(3 / 60 if frame == 30 else 0.004)
        beat.wait()
        beat.flipped(monitor.now())
    assert beat.dropped == 2
    assert monitor.time == pytest.approx(0.004 + 62 / 60)

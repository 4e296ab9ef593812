import numpy as np
import pytest

from drivers.files.timeline import fit_timeline

RATE = 256.0


def true_times(seconds, ppm=100):
    return 5000 + np.arange(round(seconds * RATE)) / (RATE * (1 + ppm * 1e-6))


def stamped(times, style, seed=0):
    rng, index = np.random.default_rng(seed), np.arange(len(times))
    if style == "jitter":
        return times + rng.normal(0, 0.002, len(times))
    if style == "packets":  # dated back from each packet's arrival
        return times + rng.exponential(0.002, len(times))[index // 12]
    if style == "lumps":  # 500 ms of samples share their arrival time
        return times[np.minimum(index | 127, index[-1])] + rng.uniform(0, 0.003, len(times))[index // 128]
    return times


STYLES = ["exact", "jitter", "packets", "lumps"]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("seconds", [6, 3600])
def test_drift_and_delay_leave_events_within_a_sample(style, seconds):
    times = true_times(seconds)
    timeline = fit_timeline(stamped(times, style), RATE)
    wanted = np.arange(5, len(times) - 5, 997)
    assert timeline.breaks == ()
    assert np.abs(timeline.place(times[wanted]) - wanted).max() <= 1


@pytest.mark.parametrize(("style", "lost"), [("exact", 1), ("jitter", 12), ("packets", 12), ("lumps", 128)])
def test_lost_packets_are_breaks_and_later_events_stay_aligned(style, lost):
    times = np.delete(true_times(60), np.r_[3840 : 3840 + lost, 7680 + lost : 9216 + lost])
    timeline = fit_timeline(stamped(times, style), RATE)
    assert timeline.breaks == (3840, 7680)
    assert np.abs(np.array(timeline.place(times[[100, 4000, 9000]])) - [100, 4000, 9000]).max() <= 1


def test_frequent_losses_are_all_found():
    times = true_times(20)[np.arange(5120) % 112 < 100]
    assert fit_timeline(times, RATE).breaks == tuple(range(100, len(times), 100))


def test_a_stall_that_is_caught_up_is_no_break():
    stamps = true_times(30)
    stamps[1000:1200] = stamps[1200]
    timeline = fit_timeline(stamps, RATE)
    assert timeline.breaks == ()
    assert timeline.place(true_times(30)[[1100]]) == [1100]


@pytest.mark.parametrize("style", ["exact", "jitter", "packets"])
@pytest.mark.parametrize("jump", [0.1, 3, 4000])
def test_a_backward_jump_is_a_break(style, jump):
    times = true_times(30)
    times[3600:] -= jump
    assert fit_timeline(stamped(times, style), RATE).breaks == (3600,)


def test_moments_that_occur_twice_are_told_apart_by_their_order():
    times = true_times(20, ppm=0)
    times[2560:] -= 5
    wanted = [100, 2000, 2500, 2600, 5000]
    assert fit_timeline(times, RATE).place(times[wanted]) == wanted


def test_a_wandering_rate_is_followed():
    times = true_times(600)
    times += 0.05 * np.sin((times - times[0]) / 100)
    wanted = np.arange(0, len(times), 5000)
    assert np.abs(fit_timeline(times, RATE).place(times[wanted]) - wanted).max() <= 1


def test_moments_outside_the_signal():
    timeline = fit_timeline(np.r_[0:500, 900:1400] / 100, 100)
    assert timeline.place([-1, 7, 14.99]) == [-100, 499, 1099]


@pytest.mark.parametrize("stamps", [[1], [1, 1], [2, 1], [0] * 900, list(range(900, 0, -1))], ids=len)
def test_useless_stamps_still_give_a_time_for_every_sample(stamps):
    timeline = fit_timeline(np.array(stamps, float), RATE)
    assert np.isfinite(timeline.times).sum() == len(stamps)

"""A known signal for emulators, and ways to read it back from a driver."""

import sys
import time
from contextlib import closing

import numpy as np
import pytest

from drivers.emulators.base import Waveform
from drivers.registry import Context, split_address
from drivers.sources import SOURCES
from tests.support.processes import wait_until

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")

STEP, PERIOD = 0.39, 400  # two counts of an IBVA a sample, within its range


def ramp(rate=200, channels=("Cz", "Pz")):
    """Channel i is a sawtooth over i + 1, so a lost, repeated or misplaced sample shows."""

    def function(times):
        saw = (np.rint(times * rate) % PERIOD - PERIOD / 2) * STEP
        return saw[:, None] / np.arange(1, len(channels) + 1)

    return Waveform(function, rate, channels)


def unbroken(samples):
    """Whether these are consecutive samples of `ramp`, in microvolts."""
    steps = np.diff(samples[:, 0]) / STEP
    in_order = np.isclose(steps, 1, atol=0.01) | np.isclose(steps, 1 - PERIOD, atol=0.01)
    return in_order.all() and np.allclose(samples[:, 1], samples[:, 0] / 2, atol=0.01)


def context(name, **settings):
    import pylsl

    return Context(pylsl.local_clock, {name: settings})


def driver(address, **settings):
    """A source, not yet open, that a `with` block closes."""
    return closing(SOURCES.create(address, context(split_address(address)[0], **settings)))


def driver_for(emulator, **settings):
    return driver(emulator.address, **emulator.settings | settings)


def read_chunks(source, count):
    """Chunks with at least so many samples in all."""
    chunks = []
    while sum(len(chunk.samples) for chunk in chunks) < count:
        chunks.append(wait_until(source.read))
    return chunks


def read_samples(source, count):
    return np.concatenate([chunk.samples for chunk in read_chunks(source, count)])


def read_until_gap(source):
    return wait_until(lambda: (chunk := source.read()) and chunk.after_gap and chunk)


def read_forever(source):
    """For expecting an error."""
    deadline = time.monotonic() + 30
    while time.monotonic() < deadline:
        if source.read() is None:
            time.sleep(0.01)

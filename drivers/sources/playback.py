"""`file:PATH`: a recording played in real time."""

import bisect

import numpy as np

from drivers.errors import BadInput
from drivers.files import read_recording
from drivers.registry import Context
from drivers.signal import SignalInfo
from drivers.sources.base import Chunk, SourceEnded


class Playback:
    def __init__(self, address: str, context: Context) -> None:
        if not address:
            raise BadInput("The source 'file:' names no recording. Write file:PATH.")
        self._recording = read_recording(address, context.files)
        self._edges = [0, *self._recording.boundaries, len(self._recording.samples)]
        self._now = context.now
        self._start = 0.0
        self._next = 0

    def open(self) -> SignalInfo:
        self._start = self._now() - self._next / self._recording.info.rate
        return self._recording.info

    def read(self) -> Chunk | None:
        first, rate = self._next, self._recording.info.rate
        if first >= self._edges[-1]:
            raise SourceEnded(f"{self._recording.path.name} has been played to its end.")
        edge = bisect.bisect_right(self._edges, first)
        stop = min(int((self._now() - self._start) * rate), self._edges[edge])
        if stop <= first:
            return None
        self._next = stop
        stamps = self._start + np.arange(first, stop) / rate
        return Chunk(self._recording.samples[first:stop], stamps, 0 < first == self._edges[edge - 1])

    def close(self) -> None:
        """The file was read whole and is not held open."""

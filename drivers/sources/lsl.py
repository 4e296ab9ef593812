"""`lsl` and `lsl:NAME`: any amplifier that streams over the Lab Streaming Layer."""

import time
from typing import Any

import numpy as np
import pylsl
from pydantic import Field
from pylsl.util import LostError
from pylsl.util import TimeoutError as LslTimeout

from drivers.errors import BadInput, DeviceLost
from drivers.registry import Context
from drivers.settings import Settings
from drivers.signal import SignalInfo
from drivers.sources.base import Chunk


class LslSettings(Settings):
    wait: float = Field(5.0, gt=0, le=600)
    """Seconds to look for the stream."""


class LslSource:
    def __init__(self, address: str, context: Context) -> None:
        self._name = address
        self._settings = context.settings("lsl", LslSettings)
        self._inlet: Any = None

    def open(self) -> SignalInfo:
        inlet = pylsl.StreamInlet(self._find(), max_buflen=30, recover=False)
        try:
            stream = inlet.info(timeout=5.0)
            self._offset = inlet.time_correction(timeout=5.0)
            inlet.open_stream(timeout=5.0)
        except (LostError, LslTimeout):
            raise BadInput("The LSL stream was found but does not answer. Check the firewall.") from None
        self._inlet = inlet
        labels = stream.get_channel_labels() or [""] * stream.channel_count()
        return SignalInfo(stream.name(), stream.nominal_srate(), tuple(label or "" for label in labels))

    def read(self) -> Chunk | None:
        try:
            samples, stamps = self._inlet.pull_chunk(as_numpy=True)
        except LostError:
            raise DeviceLost("The LSL stream has gone.") from None
        return Chunk(np.asarray(samples, np.float32), stamps + self._offset) if len(stamps) else None

    def close(self) -> None:
        if self._inlet is not None:
            self._inlet.close_stream()
            self._inlet = None

    def _find(self) -> Any:
        deadline = time.monotonic() + self._settings.wait
        while True:
            found = pylsl.resolve_streams(wait_time=1.0)
            matches = [stream for stream in found if self._wanted(stream)]
            if len(matches) == 1:
                return matches[0]
            if matches:
                raise BadInput(f"More than one LSL stream fits: {_listed(matches)}. Name one with lsl:NAME.")
            if time.monotonic() >= deadline:
                wanted = f"named '{self._name}'" if self._name else "of type EEG"
                raise BadInput(
                    f"There is no LSL stream {wanted}. Found: {_listed(found)}. "
                    "Start the amplifier's LSL program, or name a stream with lsl:NAME."
                )

    def _wanted(self, stream: Any) -> bool:
        return bool(stream.name() == self._name if self._name else stream.type().casefold() == "eeg")


def _listed(streams: list[Any]) -> str:
    return ", ".join(f"'{each.name()}' ({each.type()}, on {each.hostname()})" for each in streams) or "none"

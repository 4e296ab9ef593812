"""From any of MNE's Raw objects to a Recording."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from drivers.files.access import no_samples
from drivers.files.channels import channel_kind
from drivers.files.quiet import quietly
from drivers.files.recording import Event, Recording
from drivers.signal import SignalInfo

_BLOCK_VALUES = 2**22


def read_with_mne(path: Path, open_raw: Callable[[Any], Any], kind_of: Callable[[str], str]) -> Recording:
    """`open_raw` is given the module `mne.io`; `kind_of` turns an annotation's text into an event's kind."""
    import mne

    with quietly("mne", path):
        raw = open_raw(mne.io)
        kinds = tuple(map(channel_kind, raw.ch_names, raw.get_channel_types()))
        info = SignalInfo(path.name, _rate(raw), tuple(raw.ch_names), kinds)
        if raw.n_times == 0:
            raise no_samples(path)
        volts = [channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V for channel in raw.info["chs"]]
        scale = np.where(volts, 1e6, 1.0)
        samples = np.empty((raw.n_times, len(kinds)), np.float32)
        step = _BLOCK_VALUES // len(kinds)  # MNE reads float64: in blocks, the file is never held twice
        for start in range(0, len(samples), step):
            stop = min(start + step, len(samples))
            samples[start:stop] = raw.get_data(start=start, stop=stop).T * scale
        return Recording(path, info, samples, _events(raw, kind_of))


def _rate(raw: Any) -> float:
    """A header that stores the sampling interval rounds it: 4166.67 µs means 240 Hz."""
    rate = float(raw.info["sfreq"])
    return float(round(rate)) if abs(rate - round(rate)) < 1e-5 * rate else rate


def _events(raw: Any, kind_of: Callable[[str], str]) -> tuple[Event, ...]:
    rate, notes = float(raw.info["sfreq"]), raw.annotations
    events = (
        Event(round((onset - raw.first_time) * rate) / _rate(raw), kind_of(str(text)), float(duration))
        for onset, duration, text in zip(notes.onset, notes.duration, notes.description, strict=True)
    )
    return tuple(event for event in events if event.kind != "boundary" or event.onset > 0)

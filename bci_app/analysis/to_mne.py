"""A recording as MNE's objects."""

from collections.abc import Sequence
from typing import Any

import mne

from drivers.files import Recording

_TYPES = {"eeg": "eeg", "eog": "eog", "other": "misc"}


def standard_montage() -> Any:
    renamed = "colin27_1005" in mne.channels.get_builtin_montages()  # in newer versions of MNE
    return mne.channels.make_standard_montage("colin27_1005" if renamed else "standard_1005")


def raw_of(recording: Recording, channels: Sequence[str] | None = None) -> Any:
    """In volts, with electrode places where the names are standard.

    Each break is an `EDGE` annotation, which MNE does not filter across, and a `BAD` one, which no epoch may span.
    """
    info = recording.info
    columns = info.columns(channels or info.channels, "the analysis")
    names, kinds = [info.channels[at] for at in columns], [_TYPES[info.kinds[at]] for at in columns]
    with mne.use_log_level("error"):
        raw = mne.io.RawArray(
            recording.samples[:, columns].T.astype(float) * 1e-6, mne.create_info(names, info.rate, kinds)
        )
        raw.set_montage(standard_montage(), match_case=False, on_missing="ignore")
        breaks = [at / info.rate for at in recording.boundaries]
        raw.set_annotations(
            mne.Annotations(breaks * 2, 0, ["EDGE boundary"] * len(breaks) + ["BAD boundary"] * len(breaks))
        )
    return raw

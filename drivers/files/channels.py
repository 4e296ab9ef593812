"""Telling EEG from the other channels that amplifiers send along with it."""

import re

from drivers.signal import ChannelKind

_EOG = re.compile(r"(?<![a-z])[hvlr]?eog")
_OTHER = re.compile(
    r"(?<![a-z])(ecg|ekg|emg|gsr|eda|ppg|resp|aux|acc|accel|gyro|trig|trigger|trg|sti|stim|status|marker|"
    r"markers|counter|battery|validation|timestamp|photo|photodiode)[xyz]?(?![a-z])"
)


def channel_kind(label: str, declared: str = "") -> ChannelKind:
    """By the type that the file declares, or by the label where that type is missing or just EEG.

    Many programs call every channel EEG, the trigger included.
    """
    label, declared = label.casefold(), declared.strip().casefold()
    if "eog" in declared or _EOG.search(label):
        return "eog"
    return "eeg" if declared in ("", "eeg", "exg") and not _OTHER.search(label) else "other"

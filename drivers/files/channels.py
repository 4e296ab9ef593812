"""Telling EEG from the other channels that amplifiers send along with it."""

import re

from drivers.files.cells import word
from drivers.signal import ChannelKind

_EOG = re.compile(r"(?<![a-z])[hvlr]?eog")
_OTHER = re.compile(
    r"(?<![a-z])(ecg|ekg|emg|gsr|eda|ppg|resp|aux|acc|accel|gyro|trig|trigger|trg|sti|stim|status|marker|"
    r"markers|counter|battery|validation|timestamp|photo|photodiode|ext|mark|event|events|spo2|sao2)[xyz]?(?![a-z])"
)
_MARKER = re.compile(
    r"(event|stim|stimulus|trigger|marker)?(marker|mark|event|trigger|trig|trg|stim|stimulus|sti|status|code|label|"
    r"class|annotation|trialtype|マーカー|トリガー|イベント)s?(channel|id)?\d*"
)


def is_marker_label(label: str) -> bool:
    """Whether a channel or column of this name holds codes."""
    return bool(_MARKER.fullmatch(word(label)))


def channel_kind(label: str, declared: str = "") -> ChannelKind:
    """By the type that the file declares, or by the label where that type is missing or just EEG.

    Many programs call every channel EEG, the trigger included.
    """
    label, declared = label.casefold(), declared.strip().casefold()
    if "eog" in declared or _EOG.search(label):
        return "eog"
    return "eeg" if declared in ("", "eeg", "exg") and not _OTHER.search(label) else "other"

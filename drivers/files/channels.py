"""What a channel holds, and in which unit, from the way that files and streams describe it."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from drivers.files.cells import word
from drivers.signal import ChannelKind, microvolts_per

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


def unit_factor(unit: str) -> float | None:
    """To microvolts, from a voltage's name or from a power of ten of volts, as MNE-LSL writes it."""
    if re.fullmatch(r"\s*(0|-[1-9]|-1[0-2])\s*", unit):
        return float(10.0 ** (int(unit) + 6))
    return microvolts_per(unit)


def scaling_factor(text: str) -> float:
    """Brain Products' programs state it for raw counts. Others state it for floats that are scaled already."""
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    return 1.0


def channel_kinds(labels: Sequence[str], types: Sequence[str]) -> list[ChannelKind]:
    """Of an EEG stream's channels. Some programs put the electrode's make as its type, which is then ignored."""
    if all(channel_kind("", declared) != "eeg" for declared in types):
        types = [""] * len(types)
    return list(map(channel_kind, labels, types))

"""How well each electrode sits, from a few seconds of its signal."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from drivers.signal import Floats, SignalInfo

_FLAT_UV, _HUM_UV, _NOISY_UV = 0.3, 15.0, 75.0
_AT_THE_RAIL = 0.1
REMEDIES = {
    "good": "",
    "no data": "Check the amplifier's link.",
    "flat": "Check that its lead is plugged in, and the source's unit.",
    "saturated": "Reseat the electrode, then check the reference and ground.",
    "mains hum": "Add gel, check the ground, and move away from power cables.",
    "noisy": "Reseat the electrode, and ask the person to relax. If all are noisy, check the reference and the unit.",
}


@dataclass(frozen=True)
class Contact:
    """`rms_uv` is of 1-30 Hz, and unmoved by blinks. `hum_uv` is the RMS at 50 or 60 Hz, whichever is larger."""

    channel: str
    state: str
    rms_uv: float
    hum_uv: float

    @property
    def remedy(self) -> str:
        return REMEDIES[self.state]


def contact_of(samples: Floats, info: SignalInfo) -> list[Contact]:
    """For the EEG and EOG channels of (samples, channels). It takes a second or more."""
    named = zip(info.channels, info.kinds, samples.T, strict=True)
    return [
        _judge(name, values[np.isfinite(values)].astype(float), info.rate)
        for name, kind, values in named
        if kind != "other"
    ]


def _judge(name: str, values: Floats, rate: float) -> Contact:
    if len(values) < max(0.9 * rate, 32) or rate < 8:
        return Contact(name, "no data", 0.0, 0.0)
    hz, power = signal.welch(values, rate, nperseg=min(len(values), round(rate)), detrend="linear")
    above = np.maximum(0, power - 3 * np.median(power[np.abs(hz - min(55, hz[-1])) < 15]))
    hum = max(float(np.sqrt(above[np.abs(hz - mains) < 2.5].sum() * hz[1])) for mains in (50, 60))
    band = signal.sosfiltfilt(signal.butter(4, (1, min(30, 0.45 * rate)), "bandpass", fs=rate, output="sos"), values)
    rms = 1.4826 * float(np.median(np.abs(band)))
    railed = max((values == end).mean() for end in (values.min(), values.max())) > _AT_THE_RAIL
    faults = {
        "saturated": railed and np.abs(values).max() > _NOISY_UV,
        "flat": rms < _FLAT_UV and hum < _HUM_UV,
        "mains hum": hum > max(_HUM_UV, rms * (rms > _NOISY_UV)),
        "noisy": rms > _NOISY_UV,
    }
    return Contact(name, next((state for state, found in faults.items() if found), "good"), rms, hum)

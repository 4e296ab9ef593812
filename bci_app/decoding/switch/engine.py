"""The switch's one online decoder. Live runs and replays both drive it."""

from dataclasses import dataclass

import numpy as np

from bci_app.decoding.switch.model import SwitchModel
from bci_app.decoding.switch.presses import Debouncer
from bci_app.decoding.switch.scorers import Verdict
from bci_app.decoding.switch.spectra import HOP_SECONDS, WINDOW_SECONDS, in_contact
from drivers.errors import BadInput
from drivers.signal import Floats, SignalInfo

_FLAT, _WILD = 0.05, 200  # times the SD of rest


@dataclass(frozen=True)
class Reading:
    """Of one window; times are seconds from the first sample. Without contact there is no score.

    `level` is the smoothed score that presses go by. If this window made a press, `act_onset` is when the act began.
    """

    onset: float
    duration: float
    verdict: Verdict
    score: float | None
    level: float | None
    act_onset: float | None

    @property
    def end(self) -> float:
        return self.onset + self.duration


class SwitchEngine:
    def __init__(self, model: SwitchModel, info: SignalInfo) -> None:
        self.samples_taken = 0
        self._length, self._hop = round(WINDOW_SECONDS * info.rate), max(1, round(HOP_SECONDS * info.rate))
        if self._length // 2 < model.scorer.highest_hz:
            raise BadInput(
                f"The switch was calibrated at {model.rate:g} Hz, and {info.name} gives only {info.rate:g}. "
                "Raise the rate, or calibrate again."
            )
        self._model, self._rate, self._column = model, info.rate, info.columns(model.channels, "the switch")[0]
        self._debouncer, self._kept = Debouncer(model.presses), np.empty(0)

    def feed(self, samples: Floats, *, after_gap: bool = False) -> list[Reading]:
        """Take (n, all the source's channels). No window spans a gap, so one delays a press by up to a window."""
        if after_gap:
            self._kept = np.empty(0)
        kept, readings = np.concatenate([self._kept, samples[:, self._column]]), []
        self.samples_taken += len(samples)
        while len(kept) >= self._length:
            readings.append(self._read(kept[: self._length], (self.samples_taken - len(kept)) / self._rate))
            kept = kept[self._hop :]
        self._kept = kept
        return readings

    def _read(self, window: Floats, onset: float) -> Reading:
        model, duration = self._model, self._length / self._rate
        usable = in_contact(window, _FLAT * model.rest_sd) and window.std() < _WILD * model.rest_sd
        score = float(model.scorer.scores(window[None])[0]) if usable else None
        act_onset = self._debouncer.add(score, onset + duration)
        verdict = "undecided" if score is None else model.scorer.verdict(score)
        return Reading(onset, duration, verdict, score, self._debouncer.level, act_onset)

"""One selection: the posterior over its choices, and when to stop."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci_app.config.schema import DecisionSettings
from bci_app.decoding.evidence import Evidence
from drivers.signal import Floats


@dataclass(frozen=True)
class Stopping:
    """Stop once reliability exceeds `threshold`, or at `limit` flashes. Either may be absent."""

    threshold: float | None
    limit: int | None

    @classmethod
    def of(cls, settings: DecisionSettings, stimuli: int) -> "Stopping":
        """`stimuli` is the length of a sequence."""
        if settings.policy == "fixed":
            return cls(None, settings.sequences * stimuli)
        return cls(settings.threshold, settings.max_flashes)


@dataclass(frozen=True)
class Decision:
    """`flashes` counts up to the one whose evidence decided. `choice` is None if nothing was chosen."""

    choice: str | None
    flashes: int
    reliability: float


class Selector:
    """Flashes are announced when shown, and their scores follow an epoch later in the same order.

    One thread may announce while another scores: each only appends or replaces whole values.
    """

    def __init__(self, choices: Sequence[str], evidence: Evidence, stopping: Stopping) -> None:
        self.choices = tuple(choices)
        self.evidence = evidence
        self.stopping = stopping
        self.shown: list[np.ndarray] = []
        self.heard = 0
        self.log_posterior: Floats = np.full(len(self.choices), -np.log(len(self.choices)))
        self.decision: Decision | None = None
        self._informed = False
        self._masks: dict[tuple[str, ...], np.ndarray] = {}

    @property
    def wants_flashes(self) -> bool:
        limit = self.stopping.limit
        return self.decision is None and (limit is None or len(self.shown) < limit)

    def mask(self, stimulus: tuple[str, ...]) -> np.ndarray:
        """Which of the choices a stimulus shows."""
        if stimulus not in self._masks:
            self._masks[stimulus] = np.array([choice in stimulus for choice in self.choices])
        return self._masks[stimulus]

    def announce(self, stimulus: tuple[str, ...]) -> None:
        self.shown.append(self.mask(stimulus))

    def hear(self, score: float | None) -> None:
        """Take the oldest pending flash's score; None if its epoch was unusable."""
        if self.decision:
            return
        if score is not None:
            updated = self.log_posterior + self.evidence.log_ratio(score) * self.shown[self.heard]
            self.log_posterior = updated - np.logaddexp.reduce(updated)
            self._informed = True
        self.heard += 1
        threshold = self.stopping.threshold
        sure = threshold is not None and self._informed and np.exp(self.log_posterior.max()) > threshold
        if sure or self.heard == self.stopping.limit:
            self.conclude()

    def conclude(self) -> Decision:
        """Decide on what has been heard, unless that has happened."""
        if not self.decision:
            best = int(self.log_posterior.argmax())
            choice = self.choices[best] if self._informed else None
            self.decision = Decision(choice, self.heard, float(np.exp(self.log_posterior[best])))
        return self.decision

"""A person's trained switch, as plain immutable data."""

from typing import Literal

from pydantic import Field, PositiveFloat

from bci_app.config.switch import Method
from bci_app.decoding.switch.presses import PressRule
from bci_app.decoding.switch.scorers import BandScorer, ReferenceScorer
from drivers.files.settings import FileSettings
from drivers.settings import Settings


class Shares(Settings):
    """Of held-out windows, the two states counting equally."""

    correct: float
    undecided: float
    wrong: float


class SwitchQuality(Settings):
    simulated: bool = False
    method: Method
    methods: dict[Method, Shares]
    windows: int
    above_chance: bool
    reach: float
    """The share of the act's held-out windows that were past the threshold for a press."""

    def verdict(self) -> str:
        figures = "Simulated. " * self.simulated + f"{self.methods[self.method].correct:.0%} of held-out windows right"
        if not self.above_chance:
            return f"{figures}: the act cannot be told from rest."
        return f"{figures}: {'good' if self.reach > 0.7 else 'weak, so an act will often give no press'}."


class SwitchModel(Settings):
    format: Literal["bci-app model"] = "bci-app model"
    version: Literal[1] = 1
    kind: Literal["switch"] = "switch"
    channels: tuple[str]
    rate: PositiveFloat
    act: str
    rest_sd: PositiveFloat
    """Of a typical window at rest, in microvolts."""
    scorer: BandScorer | ReferenceScorer = Field(discriminator="kind")
    presses: PressRule
    spectra: dict[Literal["yes", "no", "weights"], tuple[float, ...]]
    """For plots: each state's mean amplitudes and the genetic algorithm's weights, at 1, 2, 3, … Hz."""
    file: FileSettings
    quality: SwitchQuality

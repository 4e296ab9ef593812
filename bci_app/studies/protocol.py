"""Who does what, in which order."""

import itertools
from dataclasses import dataclass
from typing import Any

from bci_app.config import Config, load_config
from drivers.errors import BadInput

CONDITIONS = 4
_FIRST_ROW = (0, 1, 3, 2)  # of a Williams square: over its four rows, each condition follows each other once
_SELECTIONS = 24
_SECTIONS = {"layout", "timing", "decision", "decoder", "calibration", "run", "study"}
_FREE = {"layout": {"kind"}, "decision": {"policy"}, "run": {"patience"}}


@dataclass(frozen=True)
class Step:
    """A condition; without a `method`, the interface's calibration."""

    interface: str
    method: str | None = None

    @property
    def name(self) -> str:
        return f"{self.interface} {self.method or 'calibration'}"


def conditions(config: Config) -> list[Step]:
    return [Step(*pair) for pair in itertools.product(config.study.interfaces, config.study.methods)]


def order(config: Config, code: str) -> list[Step]:
    place, all_four = config.study.participants.index(code), conditions(config)
    return [all_four[(first + place) % CONDITIONS] for first in _FIRST_ROW]


def steps(config: Config, code: str) -> list[Step]:
    """Both calibrations, in the order that their interfaces come up, then the conditions."""
    tests = order(config, code)
    return [*dict.fromkeys(Step(test.interface) for test in tests), *tests]


def step_config(config: Config, code: str, step: Step) -> Config:
    changes = {
        "name": f"{code}-{step.interface}" + (f"-{step.method}" if step.method else ""),
        "layout.kind": step.interface,
        "decision.policy": step.method or config.study.methods[0],
        "run.selections": config.run.selections or _SELECTIONS,
        "sim.person": config.sim.person + config.study.participants.index(code),
    }
    return load_config(config, changes)


def check_protocol(config: Config) -> None:
    if config.task != "selection":
        raise BadInput(f"A study compares plain selections, not the task '{config.task}'. Extend the preset study.")
    for step in conditions(config):
        step_config(config, config.study.participants[0], step)


def protocol_of(config: Config, simulated: bool) -> dict[str, Any]:
    """The settings that results depend on."""
    return config.model_dump(mode="json", include=_SECTIONS | ({"sim"} if simulated else set()), exclude=_FREE)


def named_settings(config: Config, simulated: bool) -> dict[str, Any]:
    """Those that are the same for everybody, by their dotted names."""
    sections = protocol_of(config, simulated)
    del sections["study"]["participants"]
    return {f"{section}.{key}": value for section, table in sections.items() for key, value in table.items()}

"""The commands that need neither an amplifier nor a screen."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import bci_app
from bci_app.cli import options as o
from bci_app.cli import printing


def train(
    recordings: Annotated[list[Path], Argument(metavar="RECORDING...", help="Files with labelled flashes.")],
    model: o.ModelOut,
    config: o.ConfigOption = "grid",
    sets: o.Sets = None,
    as_json: o.Json = False,
) -> None:
    """Training from files."""
    printing.trained(bci_app.train(recordings, model, config=o.resolve(config, sets)), model, as_json)


def replay(
    recording: Annotated[Path, Argument(metavar="RECORDING")],
    model: Annotated[Path, Option("--model", metavar="MODEL", help="From calibrate or train.")],
    threshold: o.Threshold = None,
    sets: o.Sets = None,
    as_json: o.Json = False,
) -> None:
    """The online decoder over a file, as fast as it can."""
    printing.result(bci_app.replay(recording, model, threshold=threshold, overrides=o.overrides(sets)), as_json)


def simulate(
    config: o.ConfigArgument,
    auc: Annotated[float | None, Option("--auc", help="The person's single-flash AUC.")] = None,
    policy: Annotated[str | None, Option("--policy", help="rb-arq, rb-sr-arq or fixed.")] = None,
    selections: Annotated[int, Option("--selections", help="How many selections.")] = 200,
    threshold: o.Threshold = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    as_json: o.Json = False,
) -> None:
    """The closed loop without a screen."""
    settings = o.resolve(config, sets, {"decision.threshold": threshold})
    printing.simulation(bci_app.simulate(settings, auc=auc, policy=policy, selections=selections, seed=seed), as_json)


def info(file: Annotated[Path, Argument(metavar="FILE")], as_json: o.Json = False) -> None:
    """What a recording or model holds."""
    printing.info(bci_app.info(file), as_json)

"""The command `bci report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import bci_app
from bci_app.cli import options as o
from bci_app.cli import printing


def report(
    file: Annotated[Path, Argument(metavar="FILE", help="A recording or a model.")],
    output: Annotated[Path, Option("-o", metavar="FILE.html", help="Where to save the page.")],
    model: Annotated[Path | None, Option("--model", metavar="MODEL", help="Decode with this, not the run's.")] = None,
    config: o.ConfigOption = "grid",
    rate: o.Rate = None,
    sets: o.Sets = None,
    as_json: o.Json = False,
) -> None:
    """One self-contained page on a recording or a model."""
    path = bci_app.report(file, output, model=model, config=o.resolve(config, sets, {"file.rate": rate}))
    printing.saved(path, as_json, "report")

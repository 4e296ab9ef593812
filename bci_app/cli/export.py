"""The command that writes recordings for other programs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bci_app.cli import options as o
from bci_app.cli import printing


def export(
    recording: Annotated[Path, Argument(metavar="RECORDING")],
    output: Annotated[Path | None, Option("-o", metavar="FILE", help="A new .edf or .vhdr file.")] = None,
    bids: Annotated[Path | None, Option("--bids", metavar="DIR", help="The dataset to start or add to.")] = None,
    subject: Annotated[str, Option("--subject", metavar="LABEL", help="For BIDS: letters and digits.")] = "01",
    session: Annotated[str | None, Option("--session", metavar="LABEL", help="For BIDS.")] = None,
    task: Annotated[str | None, Option("--task", metavar="LABEL", help="For BIDS; else the run's config.")] = None,
    mains: Annotated[float | None, Option("--mains", metavar="HZ", help="For BIDS: 50 or 60, if known.")] = None,
    config: o.ConfigOption = "grid",
    rate: o.Rate = None,
    sets: o.Sets = None,
    as_json: o.Json = False,
) -> None:
    """EEG-BIDS, or one EDF or BrainVision file."""
    from bci_app.exporting import writing

    settings = o.resolve(config, sets, {"file.rate": rate})
    path = writing.export(
        recording, output, bids=bids, subject=subject, session=session, task=task, mains=mains, config=settings
    )
    printing.saved(path, as_json)

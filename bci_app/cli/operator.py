"""The operator's set-up check and live page."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import bci_app
from bci_app.cli import options as o
from bci_app.cli import printing


def doctor(
    source: o.Source = None,
    config: o.ConfigOption = "grid",
    seconds: Annotated[float, Option("--seconds", help="How long to listen to the source.")] = 5.0,
    timing: Annotated[bool, Option("--timing", help="Measure and store the screen's delay.")] = False,
    photodiode: Annotated[str | None, Option("--photodiode", metavar="NAME", help="Its channel.")] = None,
    headless: o.Headless = False,
    windowed: o.Windowed = False,
    yes: o.Yes = False,
    sets: o.Sets = None,
    as_json: o.Json = False,
) -> None:
    """Check the display, sound, ports, amplifier and electrodes."""
    settings = o.resolve(config, sets, {"display.windowed": windowed or None})
    found = bci_app.doctor(
        settings, source=source, seconds=seconds, timing=timing, photodiode=photodiode, headless=headless, wait=not yes
    )
    printing.diagnosis(found, as_json)
    raise Exit(0 if found.ok else 1)


def console(
    out: Annotated[Path, Option("--out", metavar="DIR", help="The run's folder.")] = Path("recordings"),
    port: Annotated[int, Option("--port", min=0, max=65535, help="Without it, any free one.")] = 0,
    browser: Annotated[bool, Option("--open", help="Open the page in the browser too.")] = False,
) -> None:
    """A live page of the run that is going on. Start it in a second terminal."""
    from bci_app.console.server import serve

    serve(out, port, browser)

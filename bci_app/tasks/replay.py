"""The online decoder over a file, as fast as it goes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bci_app.config import Config, load_config
from bci_app.decoding.engine import Engine
from bci_app.decoding.epochs import pieces
from bci_app.decoding.model import Model
from bci_app.decoding.selector import Selector, Stopping
from bci_app.tasks.recorded import by_selection, interval_of, layout_of, target_of
from bci_app.tasks.results import Flash, Pacing, Result, Selection, summarise
from drivers.errors import BadInput, warn
from drivers.files import Event, Recording
from drivers.files.recording import LABELLED
from drivers.settings import validate

_UNLIMITED = {"max_flashes": 10_000}


def replay_config(recording: Recording, model: Model, overrides: Mapping[str, Any]) -> Config:
    """Decide as the live run did; in any other recording as the model says, up to each selection's end."""
    own = recording.metadata.get("config") or {}
    values = {"timing": own.get("timing", {}), "decision": model.decision.model_dump() | _UNLIMITED}
    if recording.metadata.get("kind") == "run":
        values["decision"] = own.get("decision", {})
    return load_config(validate(Config, values), overrides)


def replay_recording(recording: Recording, model: Model, config: Config) -> Result:
    flashes = recording.flashes
    scores = dict(zip(map(id, flashes), score_flashes(recording, model), strict=True))
    layout, selections = layout_of(recording), []
    groups = by_selection(recording) if layout else {}
    if not groups:
        warn(f"{recording.path.name} does not say what its flashes showed in which selection: they are only scored.")
    for name, group in groups.items():
        assert layout
        start = recording.selections.get(name, {})
        if not start.get("finished", True):
            continue
        stopping = Stopping.of(config.decision, start.get("stimuli", len(layout.stimuli)))
        selector = Selector(start.get("choices") or layout.choices, model.evidence, stopping)
        for flash in group:
            selector.announce(flash.shown)
            selector.hear(scores[id(flash)])
        selections.append(Selection.of(selector.conclude(), target_of(group)))

    def labelled(flash: Event) -> bool:
        return flash.kind in LABELLED and scores[id(flash)] is not None

    timing = config.timing
    pacing = Pacing(interval_of(recording, timing.interval), model.features.window, timing.between_selections)
    pairs = [(scores[id(flash)] or 0.0, flash.kind == "target") for flash in flashes if labelled(flash)]
    return replace(
        summarise(selections, pairs, len(layout.choices) if layout else 2, pacing),
        simulated=bool(recording.metadata.get("simulated")),
        flashes=tuple(Flash(flash.onset, scores[id(flash)]) for flash in flashes),
    )


def score_flashes(recording: Recording, model: Model) -> list[float | None]:
    """A score for each of `recording.flashes`."""
    engine = Engine(model, recording.info)
    scores: list[float | None] = []
    flashes = recording.flashes
    if not flashes:
        raise BadInput(
            f"{recording.path.name} has no flashes to decode. Replay a run or a calibration, "
            f"or list the flashes in {recording.path.stem}_events.tsv beside it."
        )
    first = max(0, recording.sample(flashes[0]))
    model.check_unit(recording.info, recording.samples[first : first + round(30 * recording.info.rate)])
    for flash in flashes:
        engine.flash(recording.sample(flash), scores.append)
    for samples, after_gap in pieces(recording):
        engine.feed(samples, after_gap=after_gap)
    engine.finish()
    return scores

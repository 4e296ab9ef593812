"""From labelled recordings to a model, with a verdict on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bci_app.analysis.metrics import above_chance, auc
from bci_app.config import Config
from bci_app.config.schema import DecoderSettings
from bci_app.decoding.epochs import epochs_of
from bci_app.decoding.evidence import Evidence
from bci_app.decoding.features import Features, robust_sd
from bci_app.decoding.lda import ShrinkageLDA
from bci_app.decoding.model import Model, Quality
from bci_app.decoding.personalise import assign_folds, personalise
from bci_app.tasks.recorded import interval_of, layout_of
from bci_app.tasks.results import Pacing
from bci_app.tasks.simulation import closed_loop, resampler
from drivers.errors import BadInput, warn
from drivers.files import Event, Recording
from drivers.files.recording import LABELLED
from drivers.signal import Floats

FEWEST_EACH = 8
MAX_FEATURES = 8192
_FORECAST_SELECTIONS = 150


@dataclass(frozen=True)
class Examples:
    """X: (epochs, bins, channels). For each epoch: whether it was a target, and its selection."""

    X: Floats
    target: np.ndarray
    selections: list[object]
    channels: tuple[str, ...]
    scales: Floats
    features: Features


def train_model(recordings: Sequence[Recording], config: Config) -> Model:
    examples = gather(recordings, config.decoder)
    target, features = examples.target, examples.features
    folds = assign_folds(examples.selections)
    if any(len(set(target[folds != fold])) < 2 for fold in set(folds)):
        raise BadInput("The targets all lie in one part of the recording, so nothing can be held out. Record more.")
    width = features.window / features.bins
    windows = [max(1, round(window / width)) for window in config.decoder.windows]
    found = personalise(ShrinkageLDA(), examples.X, target, folds, windows)
    bins = len(found.weights)
    features = features.model_copy(update={"bins": bins, "window": round(bins * width, 6)})
    evidence = Evidence.fit(found.held_out, target)
    quality = _judge(found.held_out, examples, evidence, features.window, recordings[0], config)
    if not quality.above_chance:
        warn(
            f"This model is no better than chance (AUC {quality.auc:.2f}): do not rely on it. Check the "
            "electrodes' contact and that the person counted the flashes, then calibrate again."
        )
    return Model(
        channels=tuple(examples.channels[index] for index in found.channels),
        rate=recordings[0].info.rate,
        features=features,
        scales=tuple(examples.scales[found.channels].tolist()),
        weights=found.weights.tolist(),
        bias=found.bias,
        evidence=evidence,
        decision=config.decision,
        file=config.file,
        quality=quality,
    )


def gather(recordings: Sequence[Recording], settings: DecoderSettings) -> Examples:
    """The features of every usable labelled flash, on the channels that carry a signal."""
    window = max(settings.windows)
    features = Features(
        highpass=settings.highpass,
        lowpass=settings.lowpass,
        window=window,
        bins=round(window / settings.bin),
        clip=settings.clip,
    )
    labelled = [_labelled(recording) for recording in recordings]
    channels = _live_channels(recordings, settings)
    if len(channels) * features.bins > MAX_FEATURES:
        raise BadInput(
            f"{len(channels)} channels of {features.bins} bins exceed the limit of {MAX_FEATURES} features. "
            "Name fewer electrodes in decoder.channels."
        )

    def usable() -> Iterator[tuple[int, Event, Floats]]:
        for number, (recording, flashes) in enumerate(zip(recordings, labelled, strict=True)):
            columns = recording.info.columns(channels, recordings[0].path.name)
            epochs = epochs_of(recording, [recording.sample(flash) for flash in flashes], columns, features)
            for flash, epoch in zip(flashes, epochs, strict=True):
                if epoch is not None:
                    yield number, flash, epoch

    kept = [(number, flash, epoch[:: max(1, len(epoch) // 8)].copy()) for number, flash, epoch in usable()]
    target = np.array([flash.kind == "target" for _, flash, _ in kept], bool)
    if min(target.sum(), (~target).sum()) < FEWEST_EACH:
        raise BadInput(
            f"There are {target.sum()} usable target and {(~target).sum()} non-target flashes; training needs "
            f"at least {FEWEST_EACH} of each, and does well with 150 targets. Calibrate for longer."
        )
    scales = np.maximum(robust_sd(np.concatenate([sparse for _, _, sparse in kept])), 1e-12)
    X = np.array([features.of(epoch, scales, recordings[number].info.rate) for number, _, epoch in usable()])
    return Examples(X, target, [(number, flash.selection) for number, flash, _ in kept], channels, scales, features)


def _labelled(recording: Recording) -> list[Event]:
    if flashes := [flash for flash in recording.flashes if flash.kind in LABELLED]:
        return flashes
    kinds = ", ".join(sorted({event.kind for event in recording.events})[:8]) or "none"
    raise BadInput(
        f"{recording.path.name} has no flashes labelled target or nontarget (its events: {kinds}). Train on a "
        f"calibration or a cued run, or put the labels in {recording.path.stem}_events.tsv beside it."
    )


def _live_channels(recordings: Sequence[Recording], settings: DecoderSettings) -> tuple[str, ...]:
    first = recordings[0].info
    wanted = [first.channels[i] for i in first.columns(settings.channels or first.eeg, "decoder.channels")]
    dead = set()
    for recording in recordings:
        columns = recording.info.columns(wanted, recordings[0].path.name)
        for name, column in zip(wanted, columns, strict=True):
            steps = np.diff(recording.samples[:, column])
            if np.count_nonzero(np.abs(steps) > 0) < len(steps) / 4:
                dead.add(name)
    if len(dead) == len(set(wanted)):
        raise BadInput(f"{recordings[0].path.name} has no EEG channel with a signal. Check the electrodes.")
    if dead:
        warn(f"Left out for being flat or empty: {', '.join(sorted(dead))}.")
    return tuple(name for name in dict.fromkeys(wanted) if name not in dead)


def _judge(
    held_out: Floats,
    examples: Examples,
    evidence: Evidence,
    window: float,
    recording: Recording,
    config: Config,
) -> Quality:
    """Forecast selections by running the closed loop on the held-out scores."""
    target, rng = examples.target, np.random.default_rng(0)
    area = auc(held_out, target) or 0.0
    pacing = Pacing(interval_of(recording, config.timing.interval), window, config.timing.between_selections)
    layout = layout_of(recording) or config.layout.build()
    draw = resampler(held_out, target, rng)
    forecast = closed_loop(layout, config.decision, evidence, draw, pacing, _FORECAST_SELECTIONS, rng)
    return Quality(
        auc=area,
        above_chance=above_chance(area, int(target.sum()), int((~target).sum())),
        flashes=len(target),
        targets=int(target.sum()),
        selections=len(set(examples.selections)),
        expected_accuracy=forecast.accuracy,
        expected_flashes=forecast.mean_flashes,
        expected_seconds=forecast.mean_seconds,
    )

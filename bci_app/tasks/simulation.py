"""The closed loop at the level of scores: the live selector and policies, without signal or screen."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import optimize, special

from bci_app.analysis.metrics import itr
from bci_app.config import Config
from bci_app.config.schema import DecisionSettings
from bci_app.decoding.evidence import Evidence
from bci_app.decoding.policies import make_policy, random_sequences
from bci_app.decoding.selector import Selector, Stopping
from bci_app.tasks.results import Pacing
from drivers.errors import BadInput
from drivers.signal import Floats
from drivers.sources.simulated.responses import recovery
from paradigms.layout import Layout

# A flash's score, given the seconds since the last target if it is a target, and None if it is not.
Draw = Callable[[float | None], float]


@dataclass(frozen=True)
class Simulation:
    """`mean_flashes` counts up to the deciding flash; `mean_shown` adds those shown while it was pending."""

    accuracy: float
    mean_reliability: float
    mean_flashes: float
    mean_shown: float
    mean_seconds: float
    itr_bits_per_s: float

    def as_json(self) -> dict[str, Any]:
        return asdict(self) | {"simulated": True}


def simulate_auc(config: Config, area: float, selections: int, rng: np.random.Generator) -> Simulation:
    """A person with Gaussian scores whose AUC, with flashes in random order, is `area`."""
    if not 0.5 <= area < 1:
        raise BadInput(f"The AUC cannot be {area:g}. Give one from 0.5 (chance) to below 1, such as 0.8.")
    layout, timing = config.layout.build(), config.timing
    order = random_sequences(layout.stimuli, np.random.default_rng(0))
    hits = np.array([layout.choices[0] in next(order) for _ in range(500 * len(layout.stimuli))])
    shares = np.array([recovery(step * timing.interval) for step in np.diff(np.flatnonzero(hits))])
    size = optimize.brentq(lambda d: special.ndtr(d * shares / math.sqrt(2)).mean() - area, -1, 1e4)
    sd = math.sqrt(1 + hits.mean() * size**2 * shares.var())
    evidence = Evidence(nontarget=0, sd=sd, separation=max(size * shares.mean() / sd, 0.01))

    def draw(since: float | None) -> float:
        return rng.standard_normal() + (0 if since is None else size * recovery(since))

    pacing = Pacing(timing.interval, max(config.decoder.windows), timing.between_selections)
    return closed_loop(layout, config.decision, evidence, draw, pacing, selections, rng)


def resampler(scores: Floats, target: np.ndarray, rng: np.random.Generator) -> Draw:
    """Draws from real held-out scores."""
    targets, others = scores[target], scores[~target]

    def draw(since: float | None) -> float:
        pool = others if since is None else targets
        return float(pool[rng.integers(len(pool))])

    return draw


def closed_loop(
    layout: Layout,
    decision: DecisionSettings,
    evidence: Evidence,
    draw: Draw,
    pacing: Pacing,
    selections: int,
    rng: np.random.Generator,
) -> Simulation:
    """Each score arrives an epoch after its flash, and the flashes do not wait for it."""
    lag = math.ceil(pacing.epoch / pacing.interval - 1e-9)
    outcomes = []
    for _ in range(selections):
        wish = layout.choices[rng.integers(len(layout.choices))]
        selector = Selector(layout.choices, evidence, Stopping.of(decision, len(layout.stimuli)))
        policy = make_policy(decision.policy, layout.stimuli, selector, rng)
        pending: deque[float] = deque()
        last_target = -math.inf
        while selector.decision is None:
            if selector.wants_flashes:
                now, stimulus = len(selector.shown) * pacing.interval, next(policy)
                selector.announce(stimulus)
                pending.append(draw(now - last_target if wish in stimulus else None))
                last_target = now if wish in stimulus else last_target
            if len(pending) >= lag or not selector.wants_flashes:
                selector.hear(pending.popleft())
        made = selector.decision
        outcomes.append((made.choice == wish, made.reliability, made.flashes, len(selector.shown)))
    accuracy, reliability, flashes, shown = np.mean(outcomes, axis=0).tolist()
    seconds = pacing.seconds(flashes)
    return Simulation(accuracy, reliability, flashes, shown, seconds, itr(len(layout.choices), accuracy, seconds))

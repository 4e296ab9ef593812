import numpy as np
import pytest

import bci_app
from bci_app.analysis.metrics import auc
from bci_app.tasks import simulation


def test_selective_repeat_is_faster_and_both_keep_their_promise():
    plain, selective = (
        bci_app.simulate("rsvp", auc=0.78, policy=policy, selections=600, seed=0) for policy in ("rb-arq", "rb-sr-arq")
    )
    assert selective.mean_flashes <= 0.9 * plain.mean_flashes
    assert selective.mean_shown <= 0.9 * plain.mean_shown
    for outcome in (plain, selective):
        assert outcome.accuracy == pytest.approx(outcome.mean_reliability, abs=0.035)
        assert 0.87 < outcome.accuracy < 0.97
        assert 3 < outcome.mean_shown - outcome.mean_flashes <= 4


def test_the_fixed_baseline_always_shows_its_sequences():
    config = bci_app.load_config("grid", {"sequences": 4})
    assert bci_app.simulate(config, auc=0.99, policy="fixed", selections=5).mean_flashes == 24


@pytest.mark.parametrize("preset", ["grid", "rsvp"])
def test_the_scores_have_the_auc_asked_for(preset, monkeypatch):
    drawn, loop = [], simulation.closed_loop

    def watched(layout, decision, evidence, draw, *rest):
        def noted(since):
            drawn.append((draw(since), since is not None))
            return drawn[-1][0]

        return loop(layout, decision, evidence, noted, *rest)

    monkeypatch.setattr(simulation, "closed_loop", watched)
    simulation.simulate_auc(bci_app.load_config(preset, {"policy": "fixed"}), 0.78, 150, np.random.default_rng(0))
    assert auc(*zip(*drawn, strict=True)) == pytest.approx(0.78, abs=0.025)

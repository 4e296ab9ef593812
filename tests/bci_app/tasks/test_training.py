import pytest

import bci_app
from bci_app import BciWarning, load_config


@pytest.mark.parametrize(("preset", "asked"), [("rsvp", 0.75), ("grid", 0.85), ("grid-paper", 0.8)])
def test_calibration_finds_about_the_auc_that_the_person_was_given(preset, asked):
    config = load_config(preset, {"sim.auc": asked})
    model, _ = bci_app.calibrate(config, source="sim", headless=True, seed=0)
    assert model.quality.auc == pytest.approx(asked, abs=0.06)
    assert model.features.window in config.decoder.windows


def test_a_person_without_a_p300_gets_a_warning():
    config = load_config("grid", {"sim.auc": 0.5, "calibration.selections": 6})
    with pytest.warns(BciWarning, match="no better than chance"):
        model, _ = bci_app.calibrate(config, source="sim", headless=True, seed=0)
    assert model.quality.expected_accuracy < 0.3


def test_a_bci2000_speller(data):
    model = bci_app.train(data / "bci2000/eeg3_1.dat")
    result = bci_app.replay(data / "bci2000/eeg3_2.dat", model)
    assert "".join(selection.choice for selection in result.selections) == "6MK?"
    assert max(selection.flashes for selection in result.selections) < 120


def test_nine_real_people_with_one_preset(data):
    results = [
        bci_app.replay(person / "test.vhdr", bci_app.train(person / "calibration.vhdr"))
        for person in sorted((data / "selection").iterdir())
    ]
    attended = [each for result in results for each in result.selections if each.target]
    assert len(attended) == 60
    assert sum(each.choice == each.target for each in attended) >= 48
    assert sum(each.flashes for each in attended) <= 2300
    assert sum(result.auc for result in results) / 9 >= 0.85

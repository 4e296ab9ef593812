import json
from pathlib import Path

import pytest

from drivers.files import read_recording


def test_the_demo_says_that_it_is_headless_and_simulated(bci):
    outcome = bci("demo", "--seed", 1, "--selections", 3)
    assert outcome.status == 0
    assert "headless" in outcome.err
    assert "Simulated" in outcome.out
    assert "of 3 right" in outcome.out


def test_train_run_replay_and_info_as_json(bci, calibration):
    assert bci("train", calibration[1], "-o", "m.json", "--json").json["auc"] > 0.8
    live = bci("run", "rsvp", "--source", "sim", "--model", "m.json", "--headless", "--selections", 2, "--json").json
    assert live["accuracy"] is live["auc"] is live["itr_bits_per_s"] is None
    assert {"choice", "flashes", "reliability"} <= live["selections"][0].keys()
    replayed = bci("replay", live["recording"], "--model", "m.json", "--json").json
    assert replayed["selections"] == live["selections"]
    assert replayed["flashes"][0].keys() == {"onset", "score"}
    info = bci("info", live["recording"], "--json").json
    assert (info["rate"], len(info["channels"]), info["events"]) == (256, 8, len(replayed["flashes"]))
    assert "auc" in bci("info", "m.json").out


def test_a_higher_threshold_takes_more_flashes(bci, calibration):
    def flashes(threshold):
        outcome = bci("replay", calibration[1], "--model", calibration[0], "--threshold", threshold, "--json")
        return sum(selection["flashes"] for selection in outcome.json["selections"])

    assert flashes(0.6) < flashes(0.999)


def test_simulate(bci):
    figures = bci("simulate", "rsvp", "--auc", 0.95, "--policy", "rb-arq", "--selections", 20, "--json").json
    assert figures["simulated"]
    assert figures.keys() >= {"accuracy", "mean_flashes", "itr_bits_per_s"}


@pytest.mark.realtime
def test_a_file_is_played_in_real_time_and_recorded_unchanged(bci, calibration):
    assert bci("record", "--source", f"file:{calibration[1]}", "--seconds", 1.5, "-o", "again.xdf").status == 0
    again = read_recording("again.xdf").samples
    assert 256 < len(again) < 640
    assert (again == read_recording(calibration[1]).samples[: len(again)]).all()


def test_an_earlier_model_is_kept(bci, calibration):
    Path("m.json").write_bytes(before := calibration[0].read_bytes())
    assert "m.old1.json" in bci("train", calibration[1], "-o", "m.json", "--config", "grid-paper").err
    assert Path("m.old1.json").read_bytes() == before != Path("m.json").read_bytes()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("run grid --source sim --headless --set decision.treshold=0.8", "Did you mean 'decision.threshold'?"),
        ("run grid --source sim --model MODEL --headless --set device.lls.wait=1", "Did you mean 'lsl'?"),
        ("run gird --source sim", "Did you mean 'grid'?"),
        ("run grid --source sim --set threshold", "key=value"),
        ("run grid --source lls --model MODEL --headless", "Did you mean 'lsl'?"),
        ("run grid --source lsl --headless", "needs a model"),
        ("run grid --model MODEL --headless", "--source"),
        ("run grid --source sim --model MODEL", "--headless"),
        ("run grid --source sim --model MODEL --headless --set sim.channels=[T7,T8]", "it has T7, T8"),
        ("run grid --source sim --model MODEL --headless --set wishes=[lefft]", "Did you mean 'left'?"),
        ("run grid --source sim --model MODEL --headless --selections 0", "run.selections"),
        ("run grid --source sim --model cut.json --headless", "damaged"),
        ("replay plain.xdf --model shapeless.json", "damaged"),
        ("replay plain.xdf --model newer.json", "Upgrade"),
        ("replay plain.xdf --model absent.json", "absent.json"),
        ("replay plain.xdf --model plain.xdf", "not a model"),
        ("replay plain.xdf --model MODEL", "no flashes"),
        ("train plain.xdf -o new.json", "no flashes labelled"),
        ("train plain.xdf -o plain.xdf", "is not a model"),
        ("train plain.xdf plain.xdf -o new.json", "once"),
        ("calibrate grid --source sim --headless -o plain.xdf/new.json", "cannot be written"),
        ("record --source sim --seconds 1 -o plain.xdf", "never overwritten"),
        ("record --source sim --seconds nan -o new.xdf", "cannot last"),
        ("simulate switch", "no P300 selections"),
        ("simulate rsvp --auc 1.2", "0.5"),
        ("simulate rsvp --policy best", "rb-sr-arq"),
        ("info absent.xdf", "does not exist"),
    ],
)
def test_bad_input_is_explained_and_loses_nothing(bci, calibration, tmp_path, command, message):
    model = calibration[0].read_text()
    Path("cut.json").write_text(model[: len(model) // 2])
    Path("shapeless.json").write_text(json.dumps(json.loads(model) | {"weights": [[1.0]]}))
    Path("newer.json").write_text(json.dumps(json.loads(model) | {"version": 99}))
    bci("record", "--source", "sim", "--seconds", 2, "-o", "plain.xdf", "--headless")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    outcome = bci(*(calibration[0] if word == "MODEL" else word for word in command.split()), "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
    assert len(outcome.err.splitlines()) == 1
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before

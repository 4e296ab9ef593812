import pytest

from bci_app import BadInput, load_config
from bci_app.config import presets
from bci_app.config.loading import parse_override


@pytest.mark.parametrize("name", presets())
def test_every_preset_loads_and_survives_a_round_trip(name):
    config = load_config(name)
    assert config.name == name
    assert load_config(config) == config


@pytest.mark.parametrize(("name", "sequence"), [("grid-paper", 6), ("rsvp-paper", 9)])
def test_the_paper_presets_are_as_published(name, sequence):
    config = load_config(name)
    assert len(config.build_layout().stimuli) == sequence
    assert (config.timing.flash, config.timing.dark, config.timing.between_selections) == (0.1, 0.08, 7)
    assert (config.decision.policy, config.decision.threshold, config.decision.max_flashes) == ("rb-sr-arq", 0.9, 90)
    assert (config.calibration.selections, config.calibration.flashes, len(config.cueable)) == (24, 90, 8)
    decoder = config.decoder
    assert (decoder.highpass, decoder.lowpass, decoder.clip) == (1, None, None)
    assert (min(decoder.windows), max(decoder.windows)) == (0.35, 0.5)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_a_file_extends_a_preset_however_it_was_saved(tmp_path, encoding):
    text = 'Extends = "rsvp"\r\n\r\n[Layout]\r\nChoices = ["はい", "いいえ"]\r\n[decision]\r\npolicy = "RB-ARQ"\r\n'
    (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
    config = load_config(tmp_path / "mine.toml")
    assert (config.name, config.layout.kind, config.layout.choices) == ("mine", "rsvp", ("はい", "いいえ"))
    assert config.decision.policy == "rb-arq"


@pytest.mark.parametrize(
    ("text", "value"),
    [("a=0.5", 0.5), ("a = true", True), ("a=rsvp", "rsvp"), ('a=["x","y"]', ["x", "y"]), ("a=[x, y]", ["x", "y"])],
)
def test_override_values(text, value):
    assert parse_override(text) == ("a", value)


def test_what_a_japanese_keyboard_types_is_understood(tmp_path):
    (tmp_path / "mine.toml").write_text('[layout]\n\u3000kind\u00a0=\u3000"ｒｓｖｐ"', "utf-8")
    assert load_config("mine.toml").layout.kind == "rsvp"


def test_a_bare_name_finds_its_section():
    assert load_config("grid", {"threshold": 0.95}).decision.threshold == 0.95


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"decision.treshold": 0.9}, "Did you mean 'decision.threshold'"),
        ({"treshold": 0.9}, "Did you mean 'decision.threshold'"),
        ({"timing.threshold": 0.9}, "Did you mean 'decision.threshold'"),
        ({"decison.threshold": 0.9}, "Did you mean 'decision'"),
        ({"selections": 3}, "calibration.selections or run.selections"),
        ({"threshold": 90}, "'decision.threshold' cannot be 90: it should be less than 1"),
        ({"threshold": float("nan")}, "'decision.threshold' cannot be nan"),
        ({"choices": ["a", "b", "a"]}, "'a' is there twice"),
        ({"choices": ["a", " "]}, "one is empty"),
        ({"choices": ["a", "b"], "never_cued": ["a", "b"]}, "holds every choice"),
    ],
)
def test_bad_settings_are_named(overrides, message):
    with pytest.raises(BadInput, match=message):
        load_config("grid", overrides)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "mine.toml"', "in a circle"),
        ('extends = "gird"', "Did you mean 'grid'"),
        ("[decision]\nthreshold = 0,9", "line 2.*decimal point"),
        ("version = 99", "newer bci-app"),
        ("name = 'a'\nName = 'b'", "twice"),
    ],
)
def test_bad_files_are_named(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(BadInput, match=message):
        load_config("mine.toml")

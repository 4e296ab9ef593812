import itertools
from dataclasses import replace

import pytest

from bci_app import BadInput, load_config
from bci_app.studies.anova import anova
from bci_app.studies.cells import Cell
from bci_app.studies.protocol import order, step_config, steps

# Yokoi et al.: right of 24, flashes and bit/s, for grid and RSVP.
PAPER = {
    ("1", "rb-arq"): ((20, 59.6, 0.114), (17, 56.6, 0.0828)),
    ("1", "rb-sr-arq"): ((22, 44.8, 0.166), (16, 44.0, 0.0838)),
    ("2", "rb-arq"): ((21, 36.3, 0.166), (18, 78.6, 0.076)),
    ("2", "rb-sr-arq"): ((24, 19.6, 0.301), (17, 71.3, 0.0718)),
    ("3", "rb-arq"): ((21, 64.9, 0.121), (24, 27.1, 0.267)),
    ("3", "rb-sr-arq"): ((17, 70.9, 0.0721), (24, 27.0, 0.267)),
    ("4", "rb-arq"): ((19, 48.1, 0.115), (23, 20.3, 0.262)),
    ("4", "rb-sr-arq"): ((20, 38.1, 0.146), (24, 20.0, 0.299)),
}
CELLS = [
    Cell(person, interface, method, 1, 24, right / 24, flashes, rate, None, None, "")
    for (person, method), both in PAPER.items()
    for interface, (right, flashes, rate) in zip(("grid", "rsvp"), both, strict=True)
]


def test_the_anova_of_the_papers_table():
    rates = {each.effect: each for each in anova(CELLS) if each.measure == "itr_bits_per_s"}
    expected = {"interface": 0.767, "method": 0.266, "interaction": 0.466}
    assert {name: each.p for name, each in rates.items()} == pytest.approx(expected, abs=0.0005)
    assert {(each.df, each.df_error) for each in rates.values()} == {(1, 3)}


def test_only_complete_participants_count():
    assert anova(CELLS[:-1]) == anova(CELLS[:12]) != anova(CELLS)
    assert anova(CELLS[:7]) == []


@pytest.mark.parametrize("rsvp", [1.0, 0.9, 0.0])
def test_no_variance_is_not_a_finding(rsvp):
    effects = anova([replace(cell, accuracy=rsvp if cell.interface == "rsvp" else float(rsvp > 0)) for cell in CELLS])
    assert [each.measure for each in effects if each.p is None] == ["accuracy"] * 3


def test_the_order_is_a_balanced_latin_square():
    config = load_config("study")
    rows = [order(config, code) for code in config.study.participants]
    assert [len(set(line)) for line in [*rows, *zip(*rows, strict=True)]] == [4] * 8
    assert len({pair for row in rows for pair in itertools.pairwise(row)}) == 12
    assert [step.name for step in steps(config, "P03")[:3]] == ["rsvp calibration", "grid calibration", "rsvp rb-arq"]


def test_a_step_is_the_papers_preset():
    config, paper = load_config("study"), load_config("rsvp-paper", {"policy": "rb-arq", "sim.person": 2})
    own = step_config(config, "P03", order(config, "P03")[0])
    assert own.model_dump(exclude={"name"}) == paper.model_dump(exclude={"name"})


@pytest.mark.parametrize("codes", [["a", "A"], ["NUL"], ["com1"], ["../x"], ["a."], ["a b"], ["-a"], []])
def test_codes_must_name_folders(codes):
    with pytest.raises(BadInput, match=r"study\.participants"):
        load_config("study", {"study.participants": codes})

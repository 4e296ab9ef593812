import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_app import BadInput, load_config
from bci_app.language.keys import keys_of, text_of
from bci_app.language.typist import Typist


def typist_of(preset):
    config = load_config(preset)
    return Typist(config.layout.choices, config.speller.language, config.speller.floor)


def spell(typist, goal):
    for presses in range(10 * len(goal) + 30):
        if not (choice := typist.toward(goal)):
            return presses
        typist.press(choice)
    raise AssertionError(typist.text)


def test_kana_and_their_keys():
    alphabet = typist_of("speller-kana").alphabet
    assert keys_of("がっパー", alphabet) == "か゛つ小は゜ー"
    assert text_of("か゛つ小は゜あ゜ん小") == "がっぱあ゜ん小"


@pytest.mark.parametrize(
    ("preset", "begun", "key", "word"),
    [("speller", "thank", "space", "thanks"), ("speller-kana", "ありか゛", "と", "ありがとう")],
)
def test_the_likely_key_and_word_come_first_and_any_key_keeps_its_floor(preset, begun, key, word):
    typist = typist_of(preset)
    for letter in begun:
        typist.press(letter)
    prior = typist.prior()
    assert max((each for each in prior if each not in typist.slots), key=prior.get) == key
    assert word in dict(typist.labels).values()
    assert min(prior[each] for each in prior if each not in typist.slots) >= 0.149 / len(prior)
    assert sum(prior.values()) == pytest.approx(1, abs=0.001)


def test_the_persons_own_words_and_phrases_are_learnt():
    fresh, taught = typist_of("speller"), typist_of("speller")
    taught.learn("Call Zofka. Please call Zofka now! CALL ZOFKA")
    assert spell(taught, "please call zofka.") < spell(fresh, "please call zofka.") - 2


@pytest.fixture(scope="module")
def english():
    return typist_of("speller")


@given(st.lists(st.sampled_from(load_config("speller").layout.choices), max_size=12))
def test_any_text_can_be_reached_after_any_mistakes(english, mistakes):
    for choice in mistakes:
        english.press(choice)
        assert min(english.prior().values()) >= 0
    spell(english, "i'm fine, qx.")
    assert english.text.rstrip() == "i'm fine, qx."
    spell(english, "")


@pytest.mark.parametrize(
    ("keys", "language", "message"),
    [
        (["a", "enter", "delete"], "en", "no key 'enter'"),
        (["a", "b"], "en", "'delete'"),
        (["a", "delete"], "xx", "no word list"),
    ],
)
def test_a_bad_layout_is_named(keys, language, message):
    with pytest.raises(BadInput, match=message):
        Typist(keys, language, 0.1)

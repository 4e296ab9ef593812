import numpy as np
import pytest

from drivers.errors import BadInput, BciWarning
from drivers.settings import validate
from drivers.sources.montage import Channel, Montage, MontageSettings


def montage(channels, /, **settings):
    return Montage("Amp", 100.0, channels, validate(MontageSettings, settings), "device.x")


@pytest.mark.parametrize(
    ("channel", "settings", "microvolts"),
    [
        (Channel("Cz"), {}, 1),
        (Channel("Cz", unit="Volts"), {}, 1e6),
        (Channel("Cz", unit="µV"), {}, 1),
        (Channel("Cz", unit="0"), {}, 1e6),
        (Channel("Cz", unit="-3"), {}, 1e3),
        (Channel("Cz", unit="microvolts"), {"unit": "V"}, 1e6),
        (Channel("Cz", unit="V"), {"unit": -6}, 1),
        (Channel("Cz", unit="mV", resolution=0.5), {}, 500),
        (Channel("Cz", unit="mV", resolution=0.5), {"scale": 0.1}, 0.1),
    ],
)
def test_units(channel, settings, microvolts):
    assert montage([channel], **settings).convert(np.array([[30000]], np.int16)) == pytest.approx(30000 * microvolts)


def test_only_eeg_eog_and_kept_channels_stay():
    channels = [Channel("Trigger", "EEG"), Channel("Cz", "EEG"), Channel("X", "misc", "0"), Channel("eye", "EOG")]
    channels += [Channel("Fp1", "EEG"), Channel("Y", "ACC")]
    kept = montage(channels, keep="x, fp1", unit="mV")
    assert kept.info.channels == ("Cz", "X", "eye", "Fp1")
    assert kept.info.kinds == ("eeg", "other", "eog", "other")
    assert kept.convert(np.arange(6.0)[None]).tolist() == [[1000, 2, 3000, 4]]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"channels": ["Cz"]}, "sends 2 channels, but device.x.channels names 1"),
        ({"keep": ["Foto"]}, "Did you mean 'Photo'"),
        ({"keep": ["Cz"]}, "has no EEG"),
        ({"unit": "counts"}, "V, mV, uV"),
        ({"unit": "V", "scale": 2}, "keep one"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(BadInput, match=message):
        montage([Channel("Cz"), Channel("Photo")], **settings)


@pytest.mark.parametrize(("unit", "message"), [("", "whole numbers without a unit"), ("ADC", "in 'ADC'")])
def test_a_guessed_unit_warns_unless_it_is_set(unit, message):
    with pytest.warns(BciWarning, match=message):
        montage([Channel("Cz", unit=unit)]).warn_of_guesses(integers=True)
    montage([Channel("Cz", unit=unit)], scale=0.1).warn_of_guesses(integers=True)

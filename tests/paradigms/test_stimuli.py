import numpy as np
import pytest
from PIL import Image

from paradigms.images import landscape, load_image, psnr, with_noise
from paradigms.sound import RATE
from paradigms.tones import BLOCK, Playback, gap_tone


@pytest.mark.parametrize("kind", ["gaussian", "impulse"])
@pytest.mark.parametrize("decibels", [10, 30, 42])
def test_noise_has_the_psnr_asked_for(kind, decibels):
    image = landscape()
    noisy = with_noise(image, kind, decibels, np.random.default_rng(0))
    assert 10 * np.log10(255**2 / np.mean((image / 1.0 - noisy) ** 2)) == pytest.approx(decibels, abs=0.2)
    assert psnr(image, noisy) == pytest.approx(decibels, abs=0.2)
    assert (set(np.unique(noisy[noisy != image])) == {0, 255}) == (kind == "impulse")


def test_a_gap_is_exact_to_the_sample():
    whole, gapped = (gap_tone(500, -20, 2, gaps) for gaps in ([], [(40_001, 384)]))
    assert np.abs(whole).max() == pytest.approx(0.1)
    heard = np.abs(whole) > 1e-6
    quiet = np.flatnonzero(heard)[gapped[heard] / whole[heard] < 0.5]
    assert (quiet[0], quiet[-1]) == (40_001, 40_001 + 383)


class Card:
    """Takes a block 0.2 s before it sounds, by a clock that runs 0.1% slow, from time 5 on."""

    now, latency = 0.0, 0.2
    stream = property(lambda self: self)
    t = property(lambda self: max(0, ((self.now - 4.8) * 0.999 * RATE // BLOCK + 1) * BLOCK / RATE))
    prepare = play = lambda self, clip: self


def test_playback_allows_for_latency_and_drift():
    card = Card()
    playback = Playback(card, None, lambda: card.now)
    for card.now in np.arange(4.5, 65, 1 / 60):
        start = playback.start_time()
    assert start + 60 == pytest.approx(5 + 60 / 0.999, abs=0.003)
    assert not playback.slips


def test_sixteen_bit_and_transparent_images_keep_their_shades():
    Image.fromarray(np.full((4, 6), 0x4000, np.uint16)).save("deep.png")
    Image.new("RGBA", (1200, 300), (255, 0, 0, 0)).save("clear.png")
    assert (load_image("deep.png") == 0x40).all()
    assert load_image("clear.png").shape == (150, 600, 3)
    assert (load_image("clear.png") == 128).all()

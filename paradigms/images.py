"""The oddball's images: (rows, columns, 3) bytes."""

import numpy as np
from scipy import optimize

from paradigms.pictures import load_picture

LONGEST_SIDE = 600
GREY = 128


def landscape(*, night: bool = False) -> np.ndarray:
    """Hills under a sun, or a moon."""
    y, x = np.mgrid[0:1:384j, 0 : 4 / 3 : 512j]
    image = np.array([90, 150, 220]) + y[..., None] * np.array([150, 90, 10])
    ridges = ((0.55, 5, (110, 135, 160)), (0.68, 8, (70, 130, 90)), (0.82, 3, (50, 100, 50)))
    for height, waves, colour in ridges:
        image[y > height + 0.06 * np.sin(waves * x + 9 * height) + 0.015 * np.sin(4.3 * waves * x)] = colour
    if night:
        image *= (0.3, 0.3, 0.55)
    image[np.hypot(x - (0.35 if night else 1.0), y - 0.22) < 0.09] = (235, 235, 245) if night else (245, 220, 110)
    return image.astype(np.uint8)


def load_image(path: str) -> np.ndarray:
    """Anything transparent shows the grey behind it."""
    pixels = np.asarray(load_picture(path, LONGEST_SIDE), float)
    opaque = pixels[..., 3:] / 255
    return np.rint(pixels[..., :3] * opaque + GREY * (1 - opaque)).astype(np.uint8)


def psnr(image: np.ndarray, noisy: np.ndarray) -> float:
    return float(10 * np.log10(255**2 / max(np.mean((image.astype(float) - noisy) ** 2), 1e-9)))


def with_noise(image: np.ndarray, kind: str, decibels: float, rng: np.random.Generator) -> np.ndarray:
    """Gaussian noise on every value, or black and white pixels, until the PSNR of the bytes is as near as can be."""
    normal, lots = rng.standard_normal(image.shape), rng.random((*image.shape[:2], 1))
    specks = 255 * rng.integers(2, size=lots.shape)

    def noisy(amount: float) -> np.ndarray:
        values = image + 1000 * amount * normal if kind == "gaussian" else np.where(lots < amount, specks, image)
        return np.rint(values).clip(0, 255).astype(np.uint8)

    return noisy(optimize.bisect(lambda amount: psnr(image, noisy(amount)) - decibels, 0, 1, xtol=1e-6))

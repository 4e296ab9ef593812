"""Users' image files."""

import warnings
from typing import Any

import numpy as np

from paradigms.screen import ScreenError

MAX_PIXELS = 64_000_000


def load_picture(path: str, longest: int = 1024) -> Any:
    """An upright RGBA PIL image, at most `longest` pixels each way."""
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(path) as image:
                if image.width * image.height > MAX_PIXELS:
                    raise ValueError(f"it has over {MAX_PIXELS // 10**6} million pixels")
                upright = ImageOps.exif_transpose(image)
        if upright.mode.startswith("I;16"):
            upright = Image.fromarray((np.asarray(upright) >> 8).astype(np.uint8))
        upright = upright.convert("RGBA")
    except FileNotFoundError:
        raise ScreenError(f"The picture {path} does not exist. Correct its name, or put it there.") from None
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise ScreenError(f"The picture {path} cannot be read ({error}). Save it as a smaller PNG or JPEG.") from None
    upright.thumbnail((longest, longest))
    return upright

"""An experiment's image on grey."""

from typing import Any

from PIL import Image
from psychopy import visual

from paradigms.images import GREY
from paradigms.scenes.parts import circle, rectangle, shape
from paradigms.views import Still


def still_parts(window: Any, view: Still) -> list[Any]:
    """Scaling would smooth the image's noise away, so there is none."""
    parts = [shape(window, rectangle(10, 1.1), (0, 0), (GREY / 255,) * 3)]
    if view.image is not None:
        size = view.image.shape[1::-1]
        parts.append(visual.ImageStim(window, Image.fromarray(view.image), units="pix", size=size, autoLog=False))
    if view.fixation:
        parts += [shape(window, circle(radius), (0, 0), (shade,) * 3) for radius, shade in ((0.008, 1), (0.005, 0))]
    return parts

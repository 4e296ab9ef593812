"""What is on the screen in one frame, as plain data."""

from dataclasses import dataclass

from paradigms.layout import Layout, Stimulus

PHOTOSENSITIVITY = (
    "This program shows flashing images, which can trigger seizures in people with photosensitive "
    "epilepsy. Do not go on if you have ever had one. Stop at once if you feel unwell."
)


@dataclass(frozen=True)
class Message:
    title: str
    body: str = ""
    footer: str = ""


@dataclass(frozen=True)
class Board:
    """The choices: `lit` ones flashing, or one `marked` as the cue or the result."""

    layout: Layout
    lit: Stimulus = ()
    marked: str | None = None
    heading: str = ""
    footer: str = ""
    progress: float | None = None


View = Message | Board

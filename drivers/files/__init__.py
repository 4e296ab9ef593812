"""Recordings on disk. A format is one module with a `read(path)`, and one line in `READERS`."""

from collections.abc import Callable
from pathlib import Path

from drivers.errors import BadInput
from drivers.files import bci2000, brainvision, xdf
from drivers.files.access import check_file, unreadable
from drivers.files.events_table import with_events_table
from drivers.files.recording import Event, Recording
from drivers.files.settings import FileSettings

__all__ = ["READERS", "Event", "Recording", "read_recording"]

READERS: dict[str, Callable[[Path], Recording]] = {
    ".dat": bci2000.read,
    ".vhdr": brainvision.read,
    ".xdf": xdf.read,
}


def read_recording(path: str | Path, settings: FileSettings | None = None) -> Recording:
    """Load a file of any known format, with the events table that lies beside it.

    A file that is cut short gives what is whole, and a warning. One that cannot be used raises BadInput.
    """
    path = Path(path)
    check_file(path)
    reader = READERS.get(path.suffix.lower())
    if reader is None:
        if path.suffix.lower() in (".eeg", ".vmrk"):
            raise BadInput(f"{path} is one part of a BrainVision recording. Give its .vhdr file instead.")
        raise BadInput(f"{path} is not in a known format. Give a recording that ends in {', '.join(READERS)}.")
    try:
        return with_events_table(reader(path))
    except OSError as error:
        raise unreadable(path, error) from error
    except MemoryError:
        raise BadInput(f"{path} does not fit in memory. Close other programs, or split the file.") from None

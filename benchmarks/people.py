"""The nine real people, and what is counted on them."""

from dataclasses import dataclass
from functools import cache

from benchmarks import DATA
from drivers.files import Recording, read_recording

NAMES = sorted(path.name for path in (DATA / "selection").glob("*") if path.is_dir())
WITH_IDLE = [name for name in NAMES if name.startswith("shaabani")]


@cache
def recording(name: str, part: str) -> Recording:
    return read_recording(DATA / "selection" / name / f"{part}.vhdr")


@dataclass
class Count:
    """Attended selections, and idle ones that gave a command."""

    attended: int = 0
    right: int = 0
    flashes: int = 0
    promised: float = 0.0
    idle: int = 0
    false: int = 0

    def add(self, selections) -> "Count":
        for each in selections:
            if each.target is None:
                self.idle += 1
                self.false += each.choice is not None
            else:
                self.attended += 1
                self.right += each.choice == each.target
                self.flashes += each.flashes
                self.promised += each.reliability if each.choice else 0
        return self

"""The LSL stream `bci-markers`: one JSON string an event."""

import json
import time
from collections.abc import Mapping
from typing import Any

import pylsl


class MarkerOutlet:
    def __init__(self) -> None:
        self._outlet: Any = None

    def open(self) -> None:
        # A constant source id lets a recorder pick the stream up again in the next run.
        info = pylsl.StreamInfo("bci-markers", "Markers", 1, pylsl.IRREGULAR_RATE, "string", "bci-markers")
        self._outlet = pylsl.StreamOutlet(info)

    def send(self, time: float, event: Mapping[str, Any]) -> None:
        self._outlet.push_sample([json.dumps(event, ensure_ascii=False, separators=(",", ":"))], time)

    def close(self) -> None:
        if self._outlet is not None and self._outlet.have_consumers():
            time.sleep(0.25)  # a closing outlet drops what its listeners have not yet taken
        self._outlet = None

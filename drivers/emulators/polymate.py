"""A Polymate, and a stand-in for the vendor's module with its calls and their order.

The wire protocol is not public, so this works within one process: the driver loads the stand-in from the
folder `vendor`, as it would the real module.
"""

import itertools
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from drivers.emulators.base import Amplifier
from drivers.signal import Floats
from drivers.sources import Chunk, Source

_PLUGGED: dict[str, "PolymateEmulator"] = {}
_PORT_NUMBERS = itertools.cycle(range(100, 256))


class Misuse(Exception):
    """A call with the wrong arguments, or at the wrong time."""


@dataclass
class Handle:
    rate: int
    width: int
    buffer: deque[Floats]
    state: str = "created"
    inputs: dict[int, tuple[str, int]] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    amplifier: "PolymateEmulator | None" = None


class PolymateEmulator(Amplifier):
    """The source's channels are the electrode sockets from 1. `calls` lists the module's calls from `open` on.

    `impedances` is what a check gives, in kΩ; without it, 5 for the reference and each electrode.
    """

    def __init__(self, source: Source, model: str = "mini", impedances: list[float] | None = None) -> None:
        super().__init__(source)
        self.model, self.impedances = model, impedances
        self.external_millivolts = [0.0, 0.0]
        self.calls: list[str] = []
        self.handle: Handle | None = None
        self._port = f"COM{next(_PORT_NUMBERS)}"

    @property
    def address(self) -> str:
        return f"polymate:{self._port}"

    @property
    def settings(self) -> dict[str, Any]:
        signal = {"rate": round(self.info.rate), "channels": list(self.info.channels)}
        return {"model": self.model, "folder": str(Path(__file__).with_name("vendor")), **signal}

    def _connect(self) -> None:
        _PLUGGED[self._port] = self

    def _disconnect(self) -> None:
        del _PLUGGED[self._port]
        self.handle = None

    def _send(self, chunk: Chunk) -> None:
        handle = self.handle
        if handle is None or handle.state != "streaming" or handle.rate != self.info.rate:
            return
        values = np.zeros((len(chunk.samples), handle.width))
        for channel, (kind, socket) in handle.inputs.items():
            microvolts = chunk.samples[:, socket - 1] if kind == "ELE" else 1000 * self.external_millivolts[socket - 1]
            values[:, channel - 1] = microvolts / (1000 if handle.units[channel] == "mV" else 1)
        handle.buffer.extend(values)


class VendorModule:
    """The functions of `polymate.mini` or `polymate.pocket`."""

    def __init__(self, model: str) -> None:
        self._model, self._mini = model, model == "mini"

    def create(self, rate: int, channels: int, buffer_samples: int) -> Handle:
        _require(rate in (500, 1000) and 1 <= channels <= (6 if self._mini and rate == 1000 else 10), "create")
        return Handle(rate, channels, deque(maxlen=buffer_samples))

    def setup_ele(self, handle: Handle, channel: int, kind: str, socket: int, *options: Any) -> None:
        _step(handle, "setup_ele", "created")
        allowed: list[tuple[Any, ...]]
        if kind == "ELE":
            sockets, allowed = 8, [(100,), (1000,)] if self._mini else [(1000, 1000)]
        else:
            sockets, allowed = 2, [(1, pull) if self._mini else (1, 0, pull) for pull in ("ON", "OF")]
        _require(kind in ("ELE", "EXT") and options in allowed, "setup_ele")
        _require(1 <= channel <= handle.width and 1 <= socket <= sockets, "setup_ele")
        handle.inputs[channel] = kind, socket

    def setup_unit(self, handle: Handle, channel: int, unit: str) -> None:
        _step(handle, "setup_unit", "created")
        _require(channel in handle.inputs and unit in ("uV", "mV"), "setup_unit")
        handle.units[channel] = unit

    def open(self, handle: Handle, first: str, second: str) -> bool:
        _require(len(handle.units) == handle.width, "open")
        _require(second == "19200" if self._mini else first == "COM", "open")
        amplifier = _PLUGGED.get(first if self._mini else first + second)
        if amplifier is None or amplifier.handle is not None:
            return False
        handle.amplifier = amplifier
        if amplifier.model == self._model:  # otherwise the port opens, but nothing comes
            amplifier.handle = handle
        _step(handle, "open", "created", "open")
        return True

    def start_impd(self, handle: Handle) -> None:
        _step(handle, "start_impd", "open", "measuring")

    def data_impd(self, handle: Handle, *milliseconds: int) -> tuple[list[float], int]:
        _step(handle, "data_impd", "measuring")
        _require(len(milliseconds) == (0 if self._mini else 1), "data_impd")
        electrodes = sum(kind == "ELE" for kind, _ in handle.inputs.values())
        return (handle.amplifier and handle.amplifier.impedances) or [5.0] * (electrodes + 1), 1

    def stop_impd(self, handle: Handle) -> None:
        _step(handle, "stop_impd", "measuring", "open")

    def start(self, handle: Handle) -> None:
        _step(handle, "start", "open", "streaming")

    def nums(self, handle: Handle) -> int:
        _require(handle.state == "streaming", "nums")
        return len(handle.buffer)

    def data(self, handle: Handle, count: int) -> tuple[Floats, int]:
        values, got = np.zeros((count, handle.width)), min(count, self.nums(handle))
        for row in range(got):
            values[row] = handle.buffer.popleft()
        return values, got

    def stop(self, handle: Handle) -> None:
        _step(handle, "stop", "streaming", "open")

    def close(self, handle: Handle) -> None:
        _step(handle, "close", "open", "created")
        if handle.amplifier and handle.amplifier.handle is handle:
            handle.amplifier.handle = None

    def release(self, handle: Handle) -> None:
        _step(handle, "release", "created", "released")


def _step(handle: Handle, call: str, before: str, after: str | None = None) -> None:
    if handle.state != before:
        raise Misuse(f"{call} needs a handle that is {before}, not {handle.state}")
    handle.state = after or before
    if handle.amplifier:
        handle.amplifier.calls.append(call)


def _require(condition: bool, call: str) -> None:
    if not condition:
        raise Misuse(f"{call} cannot be called like that")

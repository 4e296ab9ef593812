"""A FieldTrip buffer on a loopback port, filled as BCI2000 fills it.

It packs its messages itself, so that a mistake in the driver's tables does not cancel out.
"""

import socket
import struct
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from drivers.emulators.base import Amplifier
from drivers.sources import Chunk, Source

_TYPES = {"int16": 6, "int32": 7, "float32": 9, "float64": 10}


@dataclass
class _Connection:
    socket: socket.socket
    heard: bytes = b""
    unsent: bytes = b""
    waiting_since: float | None = None


class FieldTripEmulator(Amplifier):
    """Like BCI2000 it sends float32 without names, unless told otherwise. While `frozen` it replies to nothing."""

    def __init__(
        self,
        source: Source,
        *,
        port: int = 0,
        names: bool = False,
        dtype: str = "float32",
        resolution: float | None = None,
        seconds: float = 5.0,
    ) -> None:
        super().__init__(source)
        self.frozen = False
        self.configured = True
        self.rate = self.info.rate
        self._port, self._names, self._resolution = port, names, resolution
        self._type, self._capacity = _TYPES[dtype], round(seconds * self.info.rate)
        self._held = np.empty((0, len(self.info.channels)), np.dtype(dtype).newbyteorder("<"))
        self._count = 0
        self._connections: list[_Connection] = []

    @property
    def address(self) -> str:
        return f"fieldtrip:127.0.0.1:{self._port}"

    @property
    def settings(self) -> dict[str, Any]:
        return {} if self._names else {"channels": list(self.info.channels)}

    def restart(self) -> None:
        """Count from 0 again, as a new run of BCI2000 does."""
        with self.lock:
            self._held, self._count = self._held[:0], 0

    def overrun(self, samples: int) -> None:
        """Count samples that were overwritten before anybody fetched them."""
        with self.lock:
            self._held, self._count = self._held[:0], self._count + samples

    def _connect(self) -> None:
        self._server = socket.create_server(("127.0.0.1", self._port))
        self._server.setblocking(False)
        self._port = self._server.getsockname()[1]
        self.restart()

    def _disconnect(self) -> None:
        self._server.close()
        while self._connections:
            self._connections.pop().socket.close()

    def _send(self, chunk: Chunk) -> None:
        values = chunk.samples / (self._resolution or 1)
        values = (np.rint(values) if self._held.dtype.kind == "i" else values).astype(self._held.dtype)
        self._held = np.concatenate([self._held, values])[-self._capacity :]
        self._count += len(values)

    def _tick(self) -> None:
        super()._tick()
        if not self.plugged or self.frozen:
            return
        with suppress(BlockingIOError):
            accepted, _ = self._server.accept()
            accepted.setblocking(False)
            self._connections.append(_Connection(accepted))
        for connection in list(self._connections):
            try:
                self._serve(connection)
            except OSError:
                connection.socket.close()
                self._connections.remove(connection)

    def _serve(self, connection: _Connection) -> None:
        with suppress(BlockingIOError):
            if not (data := connection.socket.recv(4096)):
                raise ConnectionError
            connection.heard += data
        if len(connection.heard) >= 8:
            version, command, size = struct.unpack_from("<HHI", connection.heard)
            if version != 1:
                raise ConnectionError
            request = connection.heard[8 : 8 + size]
            if len(request) == size and (reply := self._reply(connection, command, request)):
                connection.heard, connection.waiting_since = connection.heard[8 + size :], None
                connection.unsent += struct.pack("<HHI", 1, reply[0], len(reply[1])) + reply[1]
        if connection.unsent:
            with suppress(BlockingIOError):
                connection.unsent = connection.unsent[connection.socket.send(connection.unsent) :]

    def _reply(self, connection: _Connection, command: int, request: bytes) -> tuple[int, bytes] | None:
        """The status and payload, or None while a wait goes on."""
        if not self.configured:
            return (0x405 if command == 0x402 else 0x205), b""
        if command == 0x201:
            return 0x204, self._header()
        if command == 0x202 and len(request) == 8:
            return self._data(*struct.unpack("<II", request))
        if command == 0x402 and len(request) == 12:
            known, _, milliseconds = struct.unpack("<III", request)
            connection.waiting_since = connection.waiting_since or time.monotonic()
            over = time.monotonic() - connection.waiting_since >= milliseconds / 1000
            return (0x404, struct.pack("<II", self._count, 0)) if over or self._count > known else None
        raise ConnectionError

    def _header(self) -> bytes:
        channels, chunks = self.info.channels, {}
        if self._names:
            chunks[1] = "".join(f"{name}\0" for name in channels).encode()
        if self._resolution:
            chunks[3] = struct.pack("<d", self._resolution) * len(channels)
        extra = b"".join(struct.pack("<II", kind, len(chunk)) + chunk for kind, chunk in chunks.items())
        return struct.pack("<IIIfII", len(channels), self._count, 0, self.rate, self._type, len(extra)) + extra

    def _data(self, first: int, last: int) -> tuple[int, bytes]:
        oldest = self._count - len(self._held)
        if not oldest <= first <= last < self._count:
            return 0x205, b""
        values = self._held[first - oldest : last + 1 - oldest]
        return 0x204, struct.pack("<IIII", values.shape[1], len(values), self._type, values.nbytes) + values.tobytes()

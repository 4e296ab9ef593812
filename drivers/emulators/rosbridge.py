"""A ROS 2 chair behind rosbridge, on a loopback port. It listens to /cmd_vel, and publishes /scan."""

import json
import math
import socket
import time
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from websockets.frames import Frame, Opcode
from websockets.http11 import Request
from websockets.protocol import State
from websockets.server import ServerProtocol

from drivers.emulators.base import Emulator

_LASTS, _SCAN_SECONDS = 0.5, 0.05


@dataclass
class _Client:
    socket: socket.socket
    protocol: ServerProtocol = field(default_factory=ServerProtocol)
    unsent: bytes = b""
    advertised: bool = False
    subscribed: bool = False

    def send(self, text: str) -> None:
        if self.protocol.state is State.OPEN:
            self.protocol.send_text(text.encode())


class RosbridgeEmulator(Emulator):
    """`commands` holds each velocity as (`time.perf_counter`, m/s, rad/s to the left), and `messages` all that came.

    `ranges` go once round to the left, from straight ahead, and are published while `scanning`.
    While `silent` it obeys, but sends nothing, not even a pong.
    """

    def __init__(self, *, stamped: bool = False) -> None:
        super().__init__()
        self.commands: list[tuple[float, float, float]] = []
        self.messages: list[dict[str, Any]] = []
        self.ranges: list[float | None] = [5.0] * 360
        self.scanning, self.silent = True, False
        self._stamped = stamped
        self._clients: list[_Client] = []
        self._port, self._scanned = 0, 0.0

    @property
    def address(self) -> str:
        return f"ros:ws://127.0.0.1:{self._port}"

    @property
    def moving(self) -> bool:
        with self.lock:
            seen, speed, turn_rate = self.commands[-1] if self.commands else (0.0, 0.0, 0.0)
            return bool(speed or turn_rate) and time.perf_counter() - seen < _LASTS

    def say(self, text: str) -> None:
        """Send any text to every client."""
        with self.lock:
            for client in self._clients:
                client.send(text)

    def _connect(self) -> None:
        self._server = socket.create_server(("127.0.0.1", self._port))
        self._server.setblocking(False)
        self._port = self._server.getsockname()[1]

    def _disconnect(self) -> None:
        self._server.close()
        while self._clients:
            self._clients.pop().socket.close()

    def _tick(self) -> None:
        if not self.plugged:
            return
        with suppress(BlockingIOError, ConnectionError):
            link, _ = self._server.accept()
            link.setblocking(False)
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._clients.append(_Client(link))
        if self.scanning and not self.silent and time.perf_counter() - self._scanned >= _SCAN_SECONDS:
            self._scanned = time.perf_counter()
            for client in self._clients:
                if client.subscribed:
                    client.send(self._scan())
        for client in list(self._clients):
            if not self._serve(client):
                self._clients.remove(client)
                client.socket.close()

    def _serve(self, client: _Client) -> bool:
        """Returns whether the client is still there."""
        try:
            with suppress(BlockingIOError):
                if not (data := client.socket.recv(65536)):
                    return False
                client.protocol.receive_data(data)
            for event in client.protocol.events_received():
                if isinstance(event, Request):
                    client.protocol.send_response(client.protocol.accept(event))
                elif isinstance(event, Frame) and event.opcode is Opcode.TEXT:
                    self._obey(client, json.loads(bytes(event.data)))
            client.unsent += b"".join(client.protocol.data_to_send())
            if client.unsent and not self.silent:
                with suppress(BlockingIOError):
                    client.unsent = client.unsent[client.socket.send(client.unsent) :]
        except OSError:
            return False
        return bool(client.unsent) or not client.protocol.close_expected()

    def _obey(self, client: _Client, message: dict[str, Any]) -> None:
        self.messages.append(message)
        twist = "geometry_msgs/msg/TwistStamped" if self._stamped else "geometry_msgs/msg/Twist"
        match message:
            case {"op": "advertise", "topic": "/cmd_vel", "type": kind}:
                client.advertised = kind == twist
                if not client.advertised:
                    client.send(json.dumps({"op": "status", "level": "error", "msg": f"/cmd_vel has type {twist}"}))
            case {"op": "subscribe", "topic": "/scan"}:
                client.subscribed = True
            case {"op": "publish", "topic": "/cmd_vel", "msg": body} if client.advertised:
                body = body["twist"] if self._stamped else body
                self.commands.append((time.perf_counter(), body["linear"]["x"], body["angular"]["z"]))

    def _scan(self) -> str:
        ranges = [value if value is not None and math.isfinite(value) else None for value in self.ranges]
        sec, nanosec = divmod(time.perf_counter_ns(), 10**9)
        step = math.tau / max(len(ranges), 1)
        scan = {
            "header": {"stamp": {"sec": sec, "nanosec": nanosec}, "frame_id": "laser"},
            "angle_min": 0.0,
            "angle_max": math.tau - step,
            "angle_increment": step,
            "time_increment": 0.0,
            "scan_time": _SCAN_SECONDS,
            "range_min": 0.05,
            "range_max": 12.0,
            "ranges": ranges,
            "intensities": [],
        }
        return json.dumps({"op": "publish", "topic": "/scan", "msg": scan})

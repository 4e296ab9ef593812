"""`trigger:PORT`: a serial trigger box, where one byte sets eight lines."""

import queue
import threading
from collections.abc import Mapping
from time import sleep
from typing import Annotated, Any

from pydantic import Field

from drivers.errors import BadInput, DeviceLost, warn
from drivers.registry import Context
from drivers.serial_port import SerialPort
from drivers.settings import Settings

Code = Annotated[int, Field(ge=0, le=255)]
_RETRY_SECONDS = 1.0


class TriggerSettings(Settings):
    """A code of 0 sends nothing."""

    baud: int = Field(9600, gt=0, le=10_000_000)
    pulse: float = Field(0.02, ge=0.001, le=0.5)
    """Seconds that a code is held, and the lines then rest. At least two samples of the amplifier."""
    settle: float = Field(0.0, ge=0, le=10)
    """Seconds to wait after opening the port. An Arduino needs 2."""
    target: Code = 1
    """A flash that shows the cued choice."""
    nontarget: Code = 2
    """A flash that does not."""
    flash: Code = 3
    """A flash in free choice."""
    cue: Code = 4
    selection: Code = 8
    cue_codes: dict[str, Code] = Field(default_factory=dict)
    """By choice, in place of `cue`."""
    flash_codes: dict[str, Code] = Field(default_factory=dict)
    """By choice, for a flash that shows that choice alone; or by an experiment's class of stimulus."""
    selection_codes: dict[str, Code] = Field(default_factory=dict)
    """By choice, in place of `selection`."""


class Coder:
    """Turns markers into codes. It remembers the cue, which tells targets from non-targets."""

    def __init__(self, settings: TriggerSettings) -> None:
        self._settings = settings
        self._cued: str | None = None

    def code(self, event: Mapping[str, Any]) -> int:
        settings = self._settings
        match event["event"]:
            case "start" | "end":
                self._cued = None
            case "cue":
                self._cued = event["target"]
                return settings.cue_codes.get(event["target"], settings.cue)
            case "flash":
                return self._flash(event["shown"])
            case "stimulus":
                usual = settings.nontarget if event["class"] == "nontarget" else settings.target
                return settings.flash_codes.get(event["class"], usual)
            case "selection":
                return settings.selection_codes.get(event["choice"], settings.selection)
        return 0

    def _flash(self, shown: list[str]) -> int:
        settings = self._settings
        if len(shown) == 1 and shown[0] in settings.flash_codes:
            return settings.flash_codes[shown[0]]
        if self._cued is None:
            return settings.flash
        return settings.target if self._cued in shown else settings.nontarget


class TriggerBox:
    """`send` only wakes a thread, which writes the pulse: a USB port can block for longer than a frame."""

    def __init__(self, address: str, context: Context) -> None:
        self._settings = context.settings("trigger", TriggerSettings)
        self._port = SerialPort(address, "the trigger box", self._settings.baud)
        self._coder = Coder(self._settings)
        self._now = context.now
        self._closing = threading.Event()
        self._thread: threading.Thread | None = None
        self._codes: queue.SimpleQueue[tuple[float, int] | None] = queue.SimpleQueue()
        self._missed = self._crowded = 0

    def open(self) -> None:
        self.close()
        self._closing.clear()
        self._connect()
        self._thread = threading.Thread(target=self._run, name="trigger", daemon=True)
        self._thread.start()

    def send(self, time: float, event: Mapping[str, Any]) -> None:
        if (code := self._coder.code(event)) and self._thread:
            self._codes.put((self._now(), code))

    def close(self) -> None:
        thread, self._thread = self._thread, None
        if thread:
            self._closing.set()
            self._codes.put(None)
            thread.join()
        self._port.close()
        missed, crowded, self._missed, self._crowded = self._missed, self._crowded, 0, 0
        if missed:
            warn(f"{missed} trigger(s) did not reach the box on {self._port.name}. Use the recording's markers.")
        if crowded:
            warn(f"{crowded} trigger(s) were late, waiting for the one before. Shorten device.trigger.pulse.")

    def _connect(self) -> None:
        self._port.open()
        try:
            self._closing.wait(self._settings.settle)
            self._port.write(b"\0")
        except DeviceLost as error:
            self._port.close()
            raise BadInput(str(error)) from None

    def _run(self) -> None:
        usable_since = free_at = -float("inf")
        while item := self._codes.get():
            sent, code = item
            if sent <= usable_since:  # a late trigger would mark the wrong sample
                self._missed += 1
                continue
            self._crowded += sent < free_at
            free_at = sent + 2 * self._settings.pulse
            try:
                self._pulse(code)
            except DeviceLost as error:
                self._missed += 1
                warn(f"{error} The run goes on, without triggers until it is back.")
                usable_since = self._now() if self._reconnect() else float("inf")

    def _pulse(self, code: int) -> None:
        """The rest at 0 keeps two codes in a row apart, and leaves the lines low whenever the run ends."""
        for value in (code, 0):
            self._port.write(bytes([value]))
            sleep(self._settings.pulse)

    def _reconnect(self) -> bool:
        self._port.close()
        while not self._closing.wait(_RETRY_SECONDS):
            try:
                self._connect()
            except BadInput:
                continue
            return True
        return False

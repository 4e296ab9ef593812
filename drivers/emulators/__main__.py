"""Runs an emulator until Ctrl+C. An amplifier is worn by a simulated person who watches `bci-markers`."""

import argparse
import json
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import pylsl
from pylsl.util import LostError

from drivers.emulators.base import Amplifier
from drivers.emulators.fieldtrip import FieldTripEmulator
from drivers.emulators.ibva import IbvaEmulator
from drivers.emulators.lsl import LslEmulator
from drivers.emulators.rosbridge import RosbridgeEmulator
from drivers.emulators.trigger import TriggerEmulator
from drivers.emulators.whill import WhillEmulator
from drivers.errors import BadInput
from drivers.lsl_scope import configure_lsl
from drivers.registry import Context
from drivers.sources import Source
from drivers.sources.simulated.person import SimulatedPerson
from drivers.sources.simulated.settings import SimSettings

_AMPLIFIERS: dict[str, tuple[Callable[[Source], Amplifier], dict[str, Any]]] = {
    "ibva": (IbvaEmulator, {"rate": 120, "channels": ("Cz", "Pz")}),
    "fieldtrip": (lambda source: FieldTripEmulator(source, names=True), {}),
    "lsl": (LslEmulator, {}),
}
_CHAIRS: dict[str, Callable[[], WhillEmulator | RosbridgeEmulator]] = {"whill": WhillEmulator, "ros": RosbridgeEmulator}


def main() -> None:
    parser = argparse.ArgumentParser("python -m drivers.emulators", description=__doc__)
    parser.add_argument("device", choices=[*_AMPLIFIERS, *_CHAIRS, "trigger"])
    parser.add_argument("wishes", nargs="*", default=[], help="what the person wants in free choice, in order")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a kill, too, removes the port
    try:
        with suppress(KeyboardInterrupt):
            if arguments.device in _AMPLIFIERS:
                _wear(arguments.device, arguments.wishes)
            elif arguments.device in _CHAIRS:
                _show_motion(arguments.device)
            else:
                _show_triggers()
    except BadInput as error:
        print(error, file=sys.stderr)
        sys.exit(2)


def _wear(device: str, wishes: list[str]) -> None:
    configure_lsl(network=False)
    emulate, wearer = _AMPLIFIERS[device]
    person = SimulatedPerson("", Context(pylsl.local_clock))
    person.become(SimSettings(auc=0.95, wishes=tuple(wishes), **wearer))
    with emulate(person) as amplifier:
        print(f"--source {amplifier.address}", flush=True)
        for stamp, event in _markers():
            person.send(stamp, event)


def _markers() -> Iterator[tuple[float, Any]]:
    """Of one run after another."""
    while True:
        for stream in pylsl.resolve_byprop("name", "bci-markers", timeout=0.75)[:1]:  # 0.5 s can miss it
            inlet = pylsl.StreamInlet(stream, recover=False)
            with suppress(LostError):
                while True:
                    sample, stamp = inlet.pull_sample(timeout=0.2)
                    if sample:
                        yield stamp, json.loads(sample[0])


def _show_triggers() -> None:
    with TriggerEmulator() as box:
        print(f"--output {box.address}", flush=True)
        while True:
            time.sleep(0.1)
            with box.lock:
                changes, box.changes = box.changes, []
            for moment, value in changes:
                print(f"{moment:.3f} {value}", flush=True)


def _show_motion(device: str) -> None:
    with _CHAIRS[device]() as chair:
        print(f"--output {chair.address}", flush=True)
        shown = None
        while True:
            time.sleep(0.05)
            with chair.lock:
                motion = chair.commands[-1][1:] if chair.moving else (0.0, 0.0)
            if motion != shown:
                print(f"{time.perf_counter():.3f} {motion[0]:+.2f} m/s {motion[1]:+.2f} rad/s", flush=True)
                shown = motion


if __name__ == "__main__":
    main()

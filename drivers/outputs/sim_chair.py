"""`sim-chair`: a chair with a range sensor, in a room with a goal."""

import math

import numpy as np

from drivers.errors import BadInput
from drivers.outputs.chair import ChairStatus, Scan
from drivers.outputs.room import Room
from drivers.registry import Context

BODY_RADIUS = 0.5
_ANGLES = np.linspace(-np.pi, np.pi, 360, endpoint=False)
_SCAN_SECONDS = 0.1
_ACCELERATIONS = (1.7, 4.0)  # a WHILL's, and about the same at the wheels in a turn
_SUBSTEP = 0.02


class SimulatedChair:
    """It has inertia and a time-out, and counts each time its body meets a wall."""

    lasts = 0.2
    ranging = True

    def __init__(self, address: str, context: Context) -> None:
        if address:
            raise BadInput(f"The output 'sim-chair' takes no ':{address}'. Leave that out.")
        self.room = Room()
        self.pose = (*self.room.start, math.pi / 2)
        self.collisions = 0
        self._now = context.now
        self._wanted = self._rates = (0.0, 0.0)
        self._time = self._commanded = self._now()
        self._touching = False
        self._scanned_pose, self._scan = self.pose, self._look(self._time)

    @property
    def at_goal(self) -> bool:
        return math.dist(self.pose[:2], self.room.goal) < self.room.goal_radius

    def open(self) -> None:
        """There is nothing to connect."""

    def drive(self, speed: float, turn_rate: float) -> None:
        self._catch_up()
        self._wanted, self._commanded = (speed, turn_rate), self._time

    def halt(self) -> None:
        self.drive(0.0, 0.0)

    def status(self) -> ChairStatus:
        self._catch_up()
        if self._time - self._scan.time >= _SCAN_SECONDS:
            moved, self._scanned_pose = self.pose != self._scanned_pose, self.pose
            self._scan = self._look(self._time) if moved else Scan(self._time, _ANGLES, self._scan.ranges)
        return ChairStatus(self._time, scan=self._scan)

    def close(self) -> None:
        self.halt()

    def _look(self, time: float) -> Scan:
        return Scan(time, _ANGLES, self.room.ranges(np.array(self.pose[:2]), _ANGLES + self.pose[2]))

    def _catch_up(self) -> None:
        now = self._now()
        while self._time < now and any((*self._rates, *self._wanted)):
            if self._time - self._commanded >= self.lasts:
                self._wanted = (0.0, 0.0)
            self._move(min(_SUBSTEP, now - self._time))
            self._time += _SUBSTEP
        self._time = now

    def _move(self, seconds: float) -> None:
        speed, turn_rate = self._rates = tuple(  # type: ignore[assignment]
            min(max(wanted, rate - most * seconds), rate + most * seconds)
            for wanted, rate, most in zip(self._wanted, self._rates, _ACCELERATIONS, strict=True)
        )
        x, y, heading = self.pose
        x, y = x + speed * seconds * math.cos(heading), y + speed * seconds * math.sin(heading)
        touching = bool(speed) and bool(self.room.gap(np.array([x, y])) < BODY_RADIUS)
        self.collisions += touching and not self._touching
        self._touching = touching
        if not touching:
            self.pose = (x, y, heading + turn_rate * seconds)

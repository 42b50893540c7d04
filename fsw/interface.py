"""What goes into and comes out of one tick, wherever the controller runs."""

from dataclasses import dataclass, field
from enum import IntEnum, IntFlag
from typing import Protocol, Self

import numpy as np

from fsw.quaternion import Array

SENSOR_WIDTH = 22
ACTUATOR_WIDTH = 17


class Valid(IntFlag):
    """The sensors that claim to have a reading."""

    ATTITUDE = 1
    RATE = 2
    GIMBALS = 4
    FIELD = 8
    ORBIT = 16
    ALL = 31


class Mode(IntEnum):
    NADIR = 0
    PLAN = 1
    ACQUIRE = 2
    DETUMBLE = 3
    SAFE = 4


@dataclass(frozen=True, eq=False)
class Sensors:
    """One sample. As a row of doubles, the fields lie in this order."""

    tick: int
    valid: Valid
    attitude: Array
    rate_body_rad_s: Array
    gimbal_rad: Array
    field_body_t: Array
    position_gcrs_m: Array
    velocity_gcrs_m_s: Array

    @classmethod
    def from_row(cls, row: Array) -> Self:
        own = np.array(row, dtype=float)
        return cls(int(own[0]), Valid(int(own[1])), own[2:6], own[6:9], own[9:13], own[13:16], own[16:19], own[19:22])


@dataclass(frozen=True, eq=False)
class Actuators:
    """The command, which acts from the next tick, and what the controller says of this tick.

    As a row of doubles, the fields lie in this order.
    """

    gimbal_rate_rad_s: Array
    dipole_a_m2: Array = field(default_factory=lambda: np.zeros(3))
    imaging: bool = False
    mode: Mode = Mode.NADIR
    reference: Array = field(default_factory=lambda: np.array([1.0, 0.0, 0.0, 0.0]))
    reference_rate_rad_s: Array = field(default_factory=lambda: np.zeros(3))
    torque_shortfall_nm: float = 0.0

    def to_row(self) -> Array:
        return np.concatenate(
            [
                self.gimbal_rate_rad_s,
                self.dipole_a_m2,
                [self.imaging, self.mode],
                self.reference,
                self.reference_rate_rad_s,
                [self.torque_shortfall_nm],
            ]
        )


class Controller(Protocol):
    """The three doors of the flight core. A user's own controller has the same three."""

    def telecommand(self, packet: bytes) -> None:
        """Takes one whole space packet."""

    def step(self, sensors: Sensors) -> Actuators:
        """Runs one tick."""

    def telemetry(self) -> list[bytes]:
        """Hands over the whole packets made since the last call."""

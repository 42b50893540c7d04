"""Where the satellite is: what every propagator offers, and SGP4."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from sim.arrays import Array, transform
from sim.clock import DAY_S, Clock
from sim.errors import InputError
from sim.frames import teme_to_gcrs

_SGP4_DAY_ZERO = datetime(1949, 12, 31, tzinfo=UTC)


class Orbit(Protocol):
    """An orbit can be pickled, and gives the same state for a time whatever else is asked with it."""

    clock: Clock
    name: str

    def state_gcrs(self, t_s: ArrayLike) -> tuple[Array, Array]:
        """Position in m and velocity in m/s, at seconds from the clock's start."""


@dataclass(frozen=True)
class ElementSet:
    """SGP4 mean elements, as a TLE or an OMM gives them."""

    name: str
    number: int
    epoch: datetime
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    raan_deg: float
    argument_of_perigee_deg: float
    mean_anomaly_deg: float
    bstar: float = 0.0


class Sgp4Orbit:
    """Time since the epoch is in SI seconds, so the motion is smooth across a leap second."""

    def __init__(self, elements: ElementSet, clock: Clock) -> None:
        self.elements = elements
        self.clock = clock
        self.name = elements.name
        self._epoch_s = clock.seconds_at(elements.epoch)

    def state_gcrs(self, t_s: ArrayLike) -> tuple[Array, Array]:
        times_s = np.asarray(t_s, dtype=float)
        record = self._record()
        days = record.jdsatepochF + (times_s.ravel() - self._epoch_s) / DAY_S
        codes, position_km, velocity_km_s = record.sgp4_array(np.full(days.shape, record.jdsatepoch), days)
        if codes.any():
            raise InputError(f"The orbit of {self.name} cannot be propagated: {SGP4_ERRORS[codes.max()]}.")
        rotation = teme_to_gcrs(self.clock, times_s)
        shape = (*times_s.shape, 3)
        return (
            transform(rotation, position_km.reshape(shape) * 1e3),
            transform(rotation, velocity_km_s.reshape(shape) * 1e3),
        )

    def _record(self) -> Satrec:
        elements = self.elements
        record = Satrec()
        # The catalogue number plays no part in the motion, and sgp4 refuses large ones.
        record.sgp4init(
            WGS72,
            "i",
            0,
            (elements.epoch - _SGP4_DAY_ZERO).total_seconds() / DAY_S,
            elements.bstar,
            0.0,
            0.0,
            elements.eccentricity,
            np.radians(elements.argument_of_perigee_deg),
            np.radians(elements.inclination_deg),
            np.radians(elements.mean_anomaly_deg),
            elements.mean_motion_rev_day * 2 * np.pi / 1440,
            np.radians(elements.raan_deg),
        )
        return record

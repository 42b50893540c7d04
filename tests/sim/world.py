"""What the tests of the world share: the reference orbit, and short ways to build and drive a plant."""

from datetime import UTC, datetime
from functools import cache

import numpy as np

from fsw.cluster import gimbal_angles
from fsw.interface import ACTUATOR_WIDTH
from sim.clock import Clock
from sim.environment import Environment
from sim.orbit import ElementSet, Sgp4Orbit
from sim.plant import TRUTH_COLUMNS, Batch, Plant
from sim.spacecraft import Spacecraft

START = datetime(2026, 6, 21, 8, 1, tzinfo=UTC)
TORQUES = ("gravity_gradient", "drag", "solar_pressure", "residual_dipole")
NO_TORQUE = dict.fromkeys(TORQUES, False)


def orbit(start=START, *, epoch=None, revolutions=14.51732417, eccentricity=0.0011, inclination_deg=98.27):
    elements = ElementSet(
        "reference", 99999, epoch or start, revolutions, eccentricity, inclination_deg, 67.0739, 90.0, 296.5
    )
    return Sgp4Orbit(elements, Clock(start, 0.0))


@cache
def environment():
    return Environment(orbit())


def make_plant(*, seed=1, tick_s=0.125, initial=None, faults=(), around=None, **spacecraft):
    return Plant(
        Spacecraft(**spacecraft),
        around or environment(),
        tick_s=tick_s,
        seed=seed,
        initial=initial,
        faults=faults,
        gimbal_angles=lambda h: gimbal_angles(h, 0.9),
    )


def drive(plant, commands):
    """Open loop. A command is four gimbal rates, and three dipoles if wanted; a number is that many idle ticks."""
    commands = np.zeros((commands, 4)) if isinstance(commands, int) else np.asarray(commands, dtype=float)
    rows = np.zeros((len(commands), ACTUATOR_WIDTH))
    rows[:, : commands.shape[1]] = commands
    sensors, truth = zip(*((plant.sense(), plant.advance(row)) for row in rows), strict=True)
    return Batch(np.array(sensors), rows, np.array(truth))


def truth(batch, first, count=3):
    at = TRUTH_COLUMNS.index(first)
    return batch.truth[:, at : at + count]

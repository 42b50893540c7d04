"""How hard a chain of pieces presses on the limits of the body and of the cluster."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from fsw.cluster import gimbal_angles
from fsw.spline import Piece, evaluate
from ground.planning.craft import Craft, body_limits
from ground.planning.pieces import size
from sim.arrays import Array, unit

# In rotor momenta: the sphere inside which the steering is free, and the berth given to the fast-swing curves.
_MOMENTUM_SPHERE = 1.75
_FAST_SWING_BERTH = 0.1
_SAMPLE_STEP_S = 0.125
_JERK_STEP_TICKS = 1e-3
# The corners and the faces' centres of a cube: where the stored momentum may point.
_DIRECTIONS = unit([row for row in product((-1, 0, 1), repeat=3) if np.count_nonzero(row) in (1, 3)])


@dataclass(frozen=True)
class Load:
    """`share` is what is asked over what is allowed. It goes roughly as the speed to the power `order`."""

    limit: str
    share: float
    order: int

    def __str__(self) -> str:
        return f"{100 * self.share:.0f} % of what {self.limit} allows"


def sample_ticks(craft: Craft, first_tick: int, last_tick: int) -> Array:
    count = int(np.ceil((last_tick - first_tick) * min(craft.tick_s / _SAMPLE_STEP_S, 1)))
    return np.linspace(first_tick, last_tick, max(count, 2) + 1)


def heaviest_load(craft: Craft, pieces: Sequence[Piece]) -> Load:
    return max(loads(craft, pieces), key=lambda load: load.share)


def loads(craft: Craft, pieces: Sequence[Piece]) -> list[Load]:
    ticks = sample_ticks(craft, pieces[0].start_tick, pieces[-1].end_tick)
    motion = evaluate(pieces, craft.tick_s, np.stack([ticks, ticks + _JERK_STEP_TICKS]))
    rate, (acceleration, later) = motion.rate_rad_s[0], motion.acceleration_rad_s2
    jerk = (later - acceleration) / (_JERK_STEP_TICKS * craft.tick_s)
    shares = size(np.stack([rate, acceleration, jerk])).max(axis=1) / body_limits(craft.spacecraft)
    return [
        Load("limits.rate_deg_s", shares[0], 1),
        Load("limits.acceleration_deg_s2", shares[1], 2),
        Load("limits.jerk_deg_s3", shares[2], 3),
        *_cluster_loads(craft, rate, (ticks[1] - ticks[0]) * craft.tick_s),
    ]


def _cluster_loads(craft: Craft, rate_rad_s: Array, step_s: float) -> list[Load]:
    rho = craft.control.tuning_rho
    held = -rate_rad_s @ craft.inertia_s - craft.held_momentum
    capacity = craft.capacity_key
    momentum = Load(capacity, (size(held).max() + craft.spare_momentum) / _MOMENTUM_SPHERE, 1)
    if momentum.share > 1:
        return [momentum]
    x, y, z = held.T
    gap = np.minimum(np.hypot(y, x + rho * np.sqrt(4 - z * z)), np.hypot(z, x - rho * np.sqrt(4 - y * y)))
    swing = (2 * rho - gap.min() + craft.spare_momentum + _FAST_SWING_BERTH * rho) / (2 * rho)
    angles = gimbal_angles(held + craft.spare_momentum * _DIRECTIONS[:, None], rho)
    rates = ((np.diff(angles, axis=1) + np.pi) % (2 * np.pi) - np.pi) / step_s
    accelerations = np.diff(rates, axis=1) / step_s
    return [
        momentum,
        Load(f"{capacity} clear of the fast-swing curves of control.tuning_rho", swing, 1),
        Load("cmg.gimbal_rate_deg_s", np.abs(rates).max() / craft.gimbal_rate_rad_s, 2),
        Load("cmg.gimbal_acceleration_deg_s2", np.abs(accelerations).max() / craft.gimbal_acceleration_rad_s2, 3),
    ]

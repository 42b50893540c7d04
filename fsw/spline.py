"""The onboard reference: a chain of degree-7 MRP polynomials, each relative to its own base attitude."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fsw import quaternion
from fsw.quaternion import Array, cross, dot

DEGREE = 7
PLAN_CAPACITY = 160


@dataclass(frozen=True, eq=False)
class Piece:
    """attitude = base * from_mrp(sum of coefficients[n] s^n), with s running from 0 to 1 over the piece.

    An imaging piece images on every tick from its first to its last, both included.
    `control_ticks` is the control period during the piece; 0 leaves it to the parameters.
    """

    start_tick: int
    ticks: int
    base: Array
    coefficients: Array
    imaging: bool = False
    control_ticks: int = 0

    @property
    def end_tick(self) -> int:
        return self.start_tick + self.ticks


@dataclass(frozen=True, eq=False)
class Motion:
    """Attitude (body to GCRS), with rate and acceleration in body axes."""

    attitude: Array
    rate_rad_s: Array
    acceleration_rad_s2: Array


@dataclass(frozen=True, eq=False)
class Reference:
    """What is asked of one tick."""

    motion: Motion
    imaging: bool
    control_ticks: int


def mrp_motion(base: Array, sigma: Array, slope: Array, curvature: Array) -> Motion:
    """The motion from an MRP and its first two time derivatives."""
    square, along = dot(sigma, sigma), dot(sigma, slope)
    scale = 4 / (1 + square) ** 2
    rate = scale * ((1 - square) * slope - 2 * cross(sigma, slope) + 2 * along * sigma)
    change = (1 - square) * curvature - 2 * cross(sigma, curvature)
    change = change + 2 * (dot(slope, slope) + dot(sigma, curvature)) * sigma
    acceleration = scale * change - 4 * along / (1 + square) * rate
    return Motion(quaternion.multiply(base, quaternion.from_mrp(sigma)), rate, acceleration)


def evaluate(pieces: Sequence[Piece], tick_s: float, ticks: ArrayLike) -> Motion:
    """The motion at whole or fractional ticks. Outside the chain, the nearest piece is extrapolated."""
    when = np.asarray(ticks, dtype=float)
    starts = np.array([piece.start_tick for piece in pieces])
    index = np.maximum(np.searchsorted(starts, when, side="right") - 1, 0)
    lengths = np.array([piece.ticks for piece in pieces])[index]
    coefficients = np.array([piece.coefficients for piece in pieces])[index]
    s = ((when - starts[index]) / lengths)[..., None]
    sigma = slope = curvature = np.zeros((*when.shape, 3))
    for power in range(DEGREE, -1, -1):
        curvature = curvature * s + 2 * slope
        slope = slope * s + sigma
        sigma = sigma * s + coefficients[..., power, :]
    duration_s = (lengths * tick_s)[..., None]
    bases = np.array([piece.base for piece in pieces])[index]
    return mrp_motion(bases, sigma, slope / duration_s, curvature / duration_s**2)


def reference_at(pieces: Sequence[Piece], tick_s: float, tick: int, control_ticks: int) -> Reference | None:
    """None outside the chain. `control_ticks` serves where the piece sets no period of its own."""
    touching = [piece for piece in pieces if piece.start_tick <= tick <= piece.end_tick]
    if not touching:
        return None
    imaging = any(piece.imaging for piece in touching)
    return Reference(evaluate(touching[-1:], tick_s, tick), imaging, touching[-1].control_ticks or control_ticks)

"""Peaks and zeros of a function of time, in many intervals at once."""

import math
from collections.abc import Callable

import numpy as np

from sim.arrays import Array

OfTime = Callable[[Array], Array]

_PRECISION_S = 1e-3
_GOLDEN = (math.sqrt(5) - 1) / 2


def peak_times(function: OfTime, low_s: Array, high_s: Array) -> Array:
    """Golden-section search for the top, in every interval at once."""
    width_s = high_s - low_s
    left, right = function(high_s - _GOLDEN * width_s), function(low_s + _GOLDEN * width_s)
    while width_s.max(initial=0) > _PRECISION_S:
        rising = left < right
        low_s = low_s + rising * (1 - _GOLDEN) * width_s
        width_s = _GOLDEN * width_s
        new = function(low_s + np.where(rising, _GOLDEN, 1 - _GOLDEN) * width_s)
        left, right = np.where(rising, right, new), np.where(rising, new, left)
    return low_s + width_s / 2


def zero_times(function: OfTime, outside_s: Array, inside_s: Array) -> Array:
    """Bisection between times at which the function is negative and times at which it is not."""
    while np.abs(outside_s - inside_s).max(initial=0) > _PRECISION_S:
        middle_s = (outside_s + inside_s) / 2
        inside = function(middle_s) >= 0
        outside_s, inside_s = np.where(inside, outside_s, middle_s), np.where(inside, middle_s, inside_s)
    return inside_s

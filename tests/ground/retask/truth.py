"""Flies an option's burns with SciPy's Cartesian integrator, and measures the miss with Skyfield's frames."""

from datetime import datetime

import numpy as np
from pyproj import Geod

from tests.sim.orbit_truth import CBERS_2, j2_motion, skyfield_satellite, skyfield_times


def flown_miss_m(orbit, option, lon_deg, lat_deg):
    """For an option as `retask --json` prints it, worked out with `gravity_degree = 2`. Also whether it ascends."""
    from skyfield.api import wgs84
    from skyfield.framelib import true_equator_and_equinox_of_date
    from skyfield.positionlib import Geocentric
    from skyfield.units import Distance

    def seconds(utc):
        return (datetime.fromisoformat(utc) - orbit.clock.start).total_seconds()

    def times(t_s):
        return skyfield_times(skyfield_satellite(CBERS_2), orbit.clock.start, t_s)

    first_s, second_s = (seconds(burn["utc"]) for burn in option["burns"])
    near_s = seconds(option["overflight_utc"]) + np.linspace(-5, 5, 1001)
    axes = true_equator_and_equinox_of_date.rotation_at(times(first_s))
    state = (np.array(orbit.state_gcrs(first_s)) @ axes.T).ravel()
    for burn, start_s, end_s in zip(option["burns"], (first_s, second_s), (second_s, near_s[-1]), strict=True):
        state[3:] *= 1 + burn["delta_v_m_s"] / np.linalg.norm(state[3:])
        motion = j2_motion(state, start_s, end_s)
        state = motion.y[:, -1].copy()
    lat, lon = wgs84.latlon_of(Geocentric(Distance(m=axes.T @ motion.sol(near_s)[:3]).au, t=times(near_s)))
    apart_m = Geod(ellps="WGS84").inv(lon.degrees, lat.degrees, np.full(1001, lon_deg), np.full(1001, lat_deg))[2]
    return apart_m.min(), lat.degrees[-1] > lat.degrees[0]

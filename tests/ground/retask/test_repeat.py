import math

import erfa
import numpy as np
import pytest
from pyproj import Geod

from ground.access.mean_motion import MeanOrbit
from ground.retask.options import local_time_drift_min_day
from ground.retask.repeat import Transfer, crossings, hohmann_m_s, repeat_orbit, repeat_orbits
from tests.sim.orbit_truth import EARTH_RATE, RE, ascending_nodes, j2_motion

TILT_RAD = math.radians(97.28)
CYCLES = [(15, 1), (16, 1), (31, 2), (46, 3), (47, 3)]
REPEATS = [repeat_orbit(*cycle, TILT_RAD) for cycle in CYCLES]
RESURS = MeanOrbit(6853137, TILT_RAD)
NORTH, SOUTH = (44.3, 49.6), (18.4, -33.9)


def costs_m_s(axis_m):
    return [sum(map(abs, hohmann_m_s(axis_m, one.orbit.axis_m))) for one in REPEATS]


def at_node(mean, node_rad=0.0):
    return np.concatenate(mean.circular_state(np.array(node_rad), np.array(0.0)))


def miss_m(motion, t_s, place_deg):
    """The least distance on the ground from the integrated track, at these times, to a place."""
    lon_rad, lat_rad, _ = erfa.gc2gd(1, motion.sol(t_s)[:3].T)
    places = np.broadcast_to(place_deg, (len(t_s), 2)).T
    return Geod(ellps="WGS84").inv(np.degrees(lon_rad - EARTH_RATE * t_s), np.degrees(lat_rad), *places)[2].min()


def test_the_reference_repeat_orbits():
    axes_km, periods_s = zip(*((one.orbit.axis_m / 1e3, one.orbit.nodal_period_s) for one in REPEATS), strict=True)
    assert axes_km == pytest.approx([6938.505, 6647.664, 6789.152, 6838.029, 6741.149], abs=0.01)
    assert periods_s == pytest.approx([5759.275, 5401.602, 5574.644, 5634.845, 5515.731], abs=0.02)
    assert costs_m_s(6853137) == pytest.approx([47.06, 116.96, 35.85, 8.42, 63.09], abs=0.02)
    assert costs_m_s(6835140) == pytest.approx([57.09, 106.93, 25.82, 1.61, 53.05], abs=0.02)


def test_the_delta_v_that_salov_protsenko_and_khubbiev_publish():
    """The paper omits its starting orbit, so that is fitted. The last figure for Resurs-P1 is printed as 52."""
    assert costs_m_s(6835140) == pytest.approx([56.8, 106.7, 25.8, 1.50, 52.9], abs=0.35)
    assert costs_m_s(6835140)[:4] == pytest.approx([56.9, 106.5, 25.8, 1.58], abs=0.5)


@pytest.mark.parametrize("repeat", REPEATS, ids=map(str, CYCLES))
def test_an_integrated_track_closes_after_its_cycle(repeat):
    t_s, node_rad = ascending_nodes(at_node(repeat.orbit), (repeat.revolutions + 0.5) * repeat.orbit.nodal_period_s)
    assert abs(math.remainder(node_rad[-1] - EARTH_RATE * t_s[-1], math.tau)) * RE < 1000


def test_the_list_holds_each_cycle_in_the_range_once():
    found = [(one.revolutions, one.days) for one in repeat_orbits(TILT_RAD, range(1, 4), 250e3, 600e3)]
    assert found == CYCLES


def test_leaving_sun_synchronism_shows_as_a_drift_of_local_time():
    assert local_time_drift_min_day(REPEATS[1].orbit) == pytest.approx(4 * (1.092 - 0.9856), abs=0.004)


@pytest.mark.parametrize(
    ("inclination_deg", "place_deg", "nodes_deg", "most_m"),
    [
        (97.28, NORTH, (56.2110, -135.6110), 1000),
        (97.28, SOUTH, (35.2360, -142.4360), 1000),
        (51.6, NORTH, (-18.3971, -61.0029), 3000),
        (51.6, SOUTH, (71.3495, -178.5495), 3000),
    ],
)
def test_the_node_from_which_the_track_crosses_a_place(inclination_deg, place_deg, nodes_deg, most_m):
    mean = repeat_orbit(15, 1, math.radians(inclination_deg)).orbit
    found = crossings(mean, *np.radians(place_deg))
    assert [one.ascending for one in found] == [True, False]
    assert [math.degrees(one.node_lon_rad) for one in found] == pytest.approx(nodes_deg, abs=0.002)
    for one in found:
        t_s = one.latitude_rad / math.tau * mean.nodal_period_s + np.linspace(-10, 10, 1001)
        assert miss_m(j2_motion(at_node(mean, one.node_lon_rad), 0, t_s[-1]), t_s, place_deg) < most_m


@pytest.mark.parametrize("lat_deg", [83, -83, 90])
def test_a_place_beyond_the_tracks_turn_has_no_crossing(lat_deg):
    assert crossings(RESURS, 0.0, math.radians(lat_deg)) == []


@pytest.mark.parametrize(
    ("repeat", "waits"),
    list(
        zip(
            REPEATS, [(18.263, 18.664), (10.636, 0.839), (5.685, 24.389), (82.486, 34.974), (8.767, 9.729)], strict=True
        )
    ),
    ids=map(str, CYCLES),
)
def test_the_reference_waits_lay_an_integrated_track_over_the_place(repeat, waits):
    transfers = [Transfer(RESURS, repeat, one) for one in crossings(repeat.orbit, *np.radians(NORTH))]
    assert [one.wait() for one in transfers] == pytest.approx(waits, abs=0.02)
    for transfer in transfers:
        state, t_s, wait = at_node(RESURS), 0.0, transfer.wait()
        burns = zip(transfer.burn_times_s(wait), hohmann_m_s(RESURS.axis_m, repeat.orbit.axis_m), strict=True)
        for burn_s, burn_m_s in burns:
            state, t_s = j2_motion(state, t_s, burn_s).y[:, -1], burn_s
            state[3:] *= 1 + burn_m_s / np.linalg.norm(state[3:])
        near_s = transfer.overflight_s(wait) + np.linspace(-30, 30, 2001)
        assert miss_m(j2_motion(state, t_s, near_s[-1]), near_s, NORTH) < 2000


def test_the_wait_is_never_negative_nor_longer_than_one_pitch_of_the_grid():
    rng = np.random.default_rng(0)
    for _ in range(200):
        repeat = REPEATS[rng.integers(5)]
        crossing = crossings(repeat.orbit, *rng.uniform([-3, -1.4], [3, 1.4]))[rng.integers(2)]
        transfer = Transfer(RESURS, repeat, crossing, *rng.uniform([0, -3], [5000, 3]))
        longest_s = RESURS.nodal_period_s * repeat.pitch_rad / abs(RESURS.spacing_rad - repeat.orbit.spacing_rad)
        assert 0 <= transfer.burn_times_s(transfer.wait())[0] <= longest_s


def test_there_is_no_wait_for_the_orbit_that_the_satellite_is_on():
    repeat = REPEATS[0]
    with pytest.raises(ValueError, match="on that orbit already"):
        Transfer(repeat.orbit, repeat, crossings(repeat.orbit, 0, 0)[0]).wait()

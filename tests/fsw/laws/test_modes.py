import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fsw.interface import Mode
from tests.fsw.laws.rig import fly, tour

ORBIT_S = 5955


def directions(count, seed):
    vectors = np.random.default_rng(seed).normal(size=(count, 3))
    return (vectors / np.linalg.norm(vectors, axis=1, keepdims=True)).tolist()


def turns_deg(count, seed):
    return Rotation.random(count, rng=seed).as_rotvec(degrees=True).tolist()


@pytest.mark.parametrize("law", ["gyro", "angle"])
@pytest.mark.parametrize(
    ("turn_deg", "rate_deg_s"), [*zip(turns_deg(8, 1), directions(8, 2), strict=True), ([180, 0, 0], [0, 0, 0])]
)
def test_it_reaches_nadir_hold_from_any_attitude_and_a_tumble(law, turn_deg, rate_deg_s):
    flown = fly(300, initial={"attitude_error_deg": turn_deg, "rate_deg_s": rate_deg_s}, control={"law": law})
    assert flown.modes == [Mode.ACQUIRE, Mode.NADIR]
    assert flown.names == ["mode_acquire", "mode_nadir"]
    assert flown.error_arcsec[-80:].max() < 3
    assert flown.rate_deg_s.max() < 2.2


def test_181_degrees_is_turned_as_179():
    flown = fly(250, initial={"attitude_error_deg": [181, 0, 0]})
    assert np.diff(flown.error_arcsec[:600]).max() < 5
    assert flown.error_arcsec.max() == pytest.approx(179 * 3600, rel=1e-4)


@pytest.mark.parametrize("direction", [[0, 0, 1], [0.6, 0.64, -0.48]])
def test_a_fast_tumble_is_taken_out_by_the_magnetorquers(direction):
    flown = fly(4 * ORBIT_S, initial={"rate_deg_s": (5 * np.array(direction)).tolist()})
    assert flown.modes == [Mode.DETUMBLE, Mode.ACQUIRE, Mode.NADIR]
    assert flown.error_arcsec[-800:].max() < 3
    assert np.abs(flown.commands[:, 4:]).max() == 100


@pytest.mark.parametrize("direction", [*np.eye(3).tolist(), *directions(3, 3)])
def test_ten_newton_metre_seconds_are_unloaded_within_two_orbits(direction):
    flown = fly(2 * ORBIT_S, initial={"momentum_nms": (10 * np.array(direction)).tolist()})
    assert flown.momentum_nms[0] == pytest.approx(10, rel=1e-3)
    assert flown.momentum_nms[-1] < 1
    assert flown.modes == [Mode.NADIR]
    assert flown.events == []


def test_momentum_stays_bounded_for_a_day_and_only_because_of_the_magnetorquers():
    """A product of inertia gives a steady gravity-gradient torque in pitch, 3 n^2 J_xy."""
    skewed = {"inertia_kg_m2": [[812, 40, 0], [40, 587, 0], [0, 0, 910]]}
    assert fly(86400, truth=skewed).momentum_nms.max() < 1
    left_alone = fly(3 * ORBIT_S, truth=skewed, model={"magnetorquers": {"dipole_a_m2": 0}})
    assert left_alone.momentum_nms[-1] == pytest.approx(3 * (2 * np.pi / ORBIT_S) ** 2 * 40 * 3 * ORBIT_S, rel=0.15)


def test_the_dipole_opposes_the_momentum_and_changes_every_eight_seconds():
    flown = fly(200, initial={"momentum_nms": [3, -2, 4]})
    dipole, field = flown.commands[:, 4:], flown.batch.sensors[:, 13:16]
    assert (np.sum(np.cross(dipole, field) * flown.truth("momentum_x_nms"), axis=1) < 0).all()
    assert (np.flatnonzero(np.diff(dipole, axis=0).any(axis=1)) + 1).tolist() == list(range(64, 1600, 64))


def test_a_plan_that_starts_far_from_the_attitude_is_abandoned():
    flown = fly(200, tour(start_s=10), initial={"attitude_error_deg": [90, 0, 0]})
    assert {"large_error", "plan_abandoned"} <= set(flown.names)
    assert not flown.imaging.any()
    assert flown.modes == [Mode.ACQUIRE, Mode.NADIR]


def test_a_large_error_in_a_slew_ends_the_plan():
    flown = fly(250, tour(), truth={"cmg": {"gimbal_rate_deg_s": 2}})
    assert {"large_error", "plan_abandoned"} <= set(flown.names)
    assert flown.modes[:3] == [Mode.NADIR, Mode.PLAN, Mode.ACQUIRE]
    assert not flown.imaging.any()


def test_nearing_the_envelope_ends_the_plan():
    flown = fly(200, tour(steps=(((0, -12, 0), 15, 5), ((0, 0, 0), 15, 0))), initial={"momentum_nms": [0, 44, 0]})
    assert {"near_saturation", "plan_abandoned"} <= set(flown.names)
    assert not flown.imaging.any()
    assert flown.modes[-1] == Mode.NADIR

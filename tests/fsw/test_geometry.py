import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fsw import cluster, quaternion, spline

RNG = np.random.default_rng(5)
TURNS = Rotation.concatenate(
    [Rotation.random(200, rng=1), Rotation.from_rotvec(np.pi * np.eye(3)), Rotation.identity()]
)
OTHERS = Rotation.random(len(TURNS), rng=2)


def ours(rotation):
    return rotation.as_quat(scalar_first=True)


def theirs(q):
    return Rotation.from_quat(q, scalar_first=True)


def test_quaternions_agree_with_scipy():
    vectors = RNG.normal(size=(len(TURNS), 3))
    assert quaternion.rotate(ours(TURNS), vectors) == pytest.approx(TURNS.apply(vectors))
    assert quaternion.to_matrix(ours(TURNS)) == pytest.approx(TURNS.as_matrix())
    assert quaternion.to_rotation_vector(-ours(OTHERS)) == pytest.approx(OTHERS.as_rotvec())
    for q, rotation in [
        (quaternion.multiply(ours(TURNS), ours(OTHERS)), TURNS * OTHERS),
        (quaternion.between(ours(TURNS), ours(OTHERS)), TURNS.inv() * OTHERS),
        (quaternion.from_matrix(TURNS.as_matrix()), TURNS),
        (quaternion.from_mrp(TURNS.as_mrp()), TURNS),
        (quaternion.from_rotation_vector(TURNS.as_rotvec()), TURNS),
    ]:
        assert theirs(q).approx_equal(rotation, atol=1e-14).all()


def test_a_spline_s_rate_and_acceleration_are_the_derivatives_of_its_attitude():
    pieces = [spline.Piece(16, 80, ours(OTHERS)[0], RNG.normal(size=(8, 3)) / 6)]
    ticks, step = np.linspace(17, 95, 20), 1e-3
    before, now, after = (spline.evaluate(pieces, 0.125, ticks + shift) for shift in (-step, 0, step))
    turned = (theirs(before.attitude).inv() * theirs(after.attitude)).as_rotvec()
    assert now.rate_rad_s == pytest.approx(turned / (2 * step * 0.125), abs=1e-8)
    assert now.acceleration_rad_s2 == pytest.approx((after.rate_rad_s - before.rate_rad_s) / (step / 4), abs=1e-8)


@pytest.mark.parametrize(
    ("rho", "h", "angles_deg"),
    [(0.8, (0, 0, 0), (60, -60, -30, -150)), (0.65, (0.5, -0.4, 0.3), (36.02833, -81.18384, 17.01088, -131.01444))],
)
def test_reference_gimbal_angles(rho, h, angles_deg):
    assert np.degrees(cluster.gimbal_angles(h, rho)) == pytest.approx(angles_deg, abs=1e-5)


@pytest.mark.parametrize("rho", [0.65, 0.8, 0.9])
def test_the_closed_form_holds_the_momentum_and_zeroes_the_tuning_function(rho):
    h = RNG.uniform(-1, 1, (5000, 3)) * [4, 2, 2]
    h = h[cluster.inside_envelope(h) > 0]
    angles = cluster.gimbal_angles(h, rho)
    a = np.cos(angles[:, :2]).sum(axis=1) / np.sqrt(4 - h[:, 1] ** 2)
    b = np.sin(angles[:, 2:]).sum(axis=1) / np.sqrt(4 - h[:, 2] ** 2)
    assert np.abs(cluster.momentum(angles) - h).max() < 1e-12
    assert np.abs(a - b + rho * (a * b - 1)).max() < 1e-12

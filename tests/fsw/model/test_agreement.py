from dataclasses import replace

import numpy as np
import pytest

from fsw import Mode, ModelController, Services, quaternion
from fsw.interface import Sensors
from fsw.model.robust_inverse import RobustInverseController
from fsw.native import NativeController
from tests.fsw.laws.rig import ARCSEC, fly, law_events, tour, uploads

SHORT = (((4, -3, 5), 11, 4), ((0, 0, 0), 11, 0))
FAULTS = [
    {"kind": "attitude_outlier", "at_s": 3, "duration_s": 0.5},
    {"kind": "rate_stale", "at_s": 6, "duration_s": 3},
    {"kind": "attitude_dropout", "at_s": 12, "duration_s": 2},
    {"kind": "orbit_nonfinite", "at_s": 2, "duration_s": 1},
    {"kind": "encoder_dropout", "at_s": 15, "duration_s": 1},
    {"kind": "field_stale", "at_s": 7, "duration_s": 2},
    {"kind": "gimbal_stuck", "gimbal": 3, "at_s": 25},
]
CASES = {
    "gyro law": {"initial": {"momentum_nms": [4, 2, -3]}},
    "angle law": {"control": {"law": "angle", "control_period_s": 0.25}},
    "tank": {"model": {"tank": {"radius_m": 0.35, "viscosity_m2_s": 1e-3}}},
    "faults": {"faults": FAULTS},
    "acquire": {"initial": {"attitude_error_deg": [9, 5, -7], "rate_deg_s": [0.5, 0, 0.5]}},
    "detumble": {"initial": {"rate_deg_s": [3, 3, 3]}},
}


def replay(controller, sensors, packets):
    for packet in packets:
        controller.telecommand(packet)
    rows, telemetry = [], []
    for one in sensors:
        rows.append(controller.step(one).to_row())
        telemetry += controller.telemetry()
    return np.array(rows), law_events(telemetry)


@pytest.mark.parametrize("case", CASES)
def test_core_and_model_agree_on_recorded_inputs(case):
    world, plan = CASES[case], tour(5, SHORT)
    flown = fly(34, plan, **world)
    packets = uploads(plan, world.get("model"), world.get("control"))
    rows, events = replay(ModelController(), map(Sensors.from_row, flown.batch.sensors), packets)
    assert rows[:, :9] == pytest.approx(flown.batch.actuators[:, :9], abs=1e-9)
    assert np.abs(quaternion.between(rows[:, 9:13], flown.batch.actuators[:, 9:13])[:, 1:]).max() < 1e-14
    assert [(one.tick, one.name) for one in events] == [(one.tick, one.name) for one in flown.events]


def test_core_and_model_agree_in_closed_loop():
    core, model = (fly(34, tour(5, SHORT), controller=one) for one in (None, ModelController()))
    apart = quaternion.to_rotation_vector(quaternion.between(core.truth("q_w", 4), model.truth("q_w", 4)))
    assert np.abs(apart).max() < 0.01 * ARCSEC


@pytest.mark.parametrize("controller", [NativeController, ModelController])
def test_a_quaternion_whose_sign_flips_every_tick_gives_no_torque(controller):
    sensors = [Sensors.from_row(row) for row in fly(5).batch.sensors]
    flipping = [replace(one, attitude=one.attitude * (-1) ** one.tick) for one in sensors]
    steady, flipped = (replay(controller(), given, uploads())[0] for given in (sensors, flipping))
    assert np.array_equal(steady[:, :7], flipped[:, :7])


def test_a_users_feedback_law_flies_as_the_same_gains_do_in_the_core():
    gains = {"proportional_per_s2": [0.5] * 3, "derivative_per_s": [1.0] * 3}
    periods_s = set()

    def own(error_rad, error_rad_s, period_s):
        periods_s.add(period_s)
        return -0.5 * error_rad - error_rad_s

    core = fly(34, tour(5, SHORT), control={"gyro_gains": gains, "control_period_s": 0.25})
    user = fly(34, tour(5, SHORT), control={"control_period_s": 0.25}, controller=ModelController(feedback=own))
    assert user.error_vector_arcsec == pytest.approx(core.error_vector_arcsec, abs=0.01)
    assert periods_s == {0.25}


def test_the_services_give_a_users_controller_the_reference_that_the_core_flies():
    plan, services = tour(5, SHORT), Services()
    for packet in uploads(plan):
        services.telecommand(packet)
    for tick, row in enumerate(fly(34, plan).batch.actuators):
        asked = services.reference(tick)
        assert (asked is not None) == (row[8] == Mode.PLAN)
        if asked:
            assert asked.imaging == row[7]
            assert asked.motion.rate_rad_s == pytest.approx(row[13:16], abs=1e-14)


def test_the_example_with_another_steering_law_flies_the_plan():
    core, example = (fly(34, tour(5, SHORT), controller=one) for one in (None, RobustInverseController()))
    assert example.scan_rms_arcsec < 1
    assert np.abs(example.commands - core.commands)[:, :4].max() > 1e-3

"""One tick of the control laws: readings in, actuator commands out."""

from collections.abc import Sequence

import numpy as np

from fsw import cluster, quaternion
from fsw.interface import Actuators, Mode, Sensors
from fsw.model import guidance, unloading
from fsw.model.context import Events, Parameters, norm
from fsw.model.control import Feedback
from fsw.model.feedforward import PREVIEW_TICKS, Feedforward
from fsw.model.filter import Filter
from fsw.model.modes import Faults, Modes
from fsw.model.screening import Readings, Screen
from fsw.model.steering import Steering
from fsw.quaternion import Array, cross
from fsw.spline import Motion, Piece, Reference

_EARTH_MU_M3_S2 = 3.986004418e14
_NOTABLE_SHORTFALL = 0.01
_STUCK_ROOM = 0.05


class Laws:
    def __init__(self, p: Parameters, feedback: Feedback, steering: Steering) -> None:
        self.screen, self.feedforward, self.filter = Screen(), Feedforward(p), Filter()
        self.faults, self.modes, self.feedback, self.steering = Faults(), Modes(), feedback, steering
        self._nadir = Motion(np.array([1.0, 0, 0, 0]), np.zeros(3), np.zeros(3))
        self._dipole_a_m2, self._outer_nm = np.zeros((2, 3))

    def step(self, p: Parameters, plan: Sequence[Piece], sensors: Sensors, events: Events) -> Actuators:
        first, steering = self.screen.last is None, self.steering
        now = self.screen.step(p, sensors, steering.acted.travel_rad, events)
        self._nadir = guidance.nadir(self._nadir, p, now)
        self._look_ahead(p, plan, now)
        self._estimate(p, now, first, events)
        unfit = self.faults.unfit(p, now, steering.acted.travel_rad, self.filter.attitude_age, events)
        reference = self.modes.step(p, plan, now, self.filter, self._nadir, unfit, events)
        self._unload(p, now)
        torque_nm = self._demand(p, now, reference)
        command = steering.step(p, now.gimbal_rad, torque_nm, self.modes.mode != Mode.PLAN, self.faults.stuck)
        notable_nm = _NOTABLE_SHORTFALL * p.largest_inertia * p.acceleration_limit_rad_s2
        if self.modes.tracking and steering.shortfall_nm > notable_nm:
            events.alarm("steering", "torque_shortfall", norm(torque_nm), steering.shortfall_nm)
        return Actuators(
            gimbal_rate_rad_s=command,
            dipole_a_m2=self._dipole_a_m2,
            imaging=reference.imaging,
            mode=self.modes.mode,
            reference=reference.motion.attitude,
            reference_rate_rad_s=reference.motion.rate_rad_s,
            torque_shortfall_nm=steering.shortfall_nm,
        )

    def _look_ahead(self, p: Parameters, plan: Sequence[Piece], now: Readings) -> None:
        armed = self.modes.tracking and not self.modes.abandoned
        preview = guidance.preview(plan, p, now.tick + PREVIEW_TICKS) if armed else None
        bend = cluster.rotor_axes(now.gimbal_rad) @ self.steering.acting.settled_rate_rad_s**2
        self.feedforward.step(p, preview, bend * (self.modes.mode == Mode.PLAN))

    def _estimate(self, p: Parameters, now: Readings, first: bool, events: Events) -> None:
        stage = self.feedforward.stages[0]
        if now.in_sequence:
            self.filter.step(p, now, self.steering.acted, stage, self._outer_nm, events)
            return
        if first and now.orbit is None and now.attitude is not None:
            self._nadir = Motion(now.attitude, np.zeros(3), np.zeros(3))
        last = Motion(self.filter.attitude, self.filter.rate_rad_s, np.zeros(3))
        self.filter.start(p, now, self._nadir if first else last, stage)

    def _unload(self, p: Parameters, now: Readings) -> None:
        """Sets the dipole, and sums the outside torques that are known."""
        if now.field_t is None:
            self._dipole_a_m2, self._outer_nm = np.zeros((2, 3))
        else:
            if now.tick % p.unloading_ticks == 0 or self.modes.mode == Mode.DETUMBLE:
                excess_nms = self.filter.momentum_nms - self._wanted_momentum_nms(p, now)
                self._dipole_a_m2 = unloading.dipole_a_m2(p, excess_nms, now.field_t)
            self._outer_nm = cross(self._dipole_a_m2, now.field_t)
        if now.orbit is not None:
            up_m = quaternion.rotate_back(self.filter.attitude, now.orbit[0])
            self._outer_nm = self._outer_nm + 3 * _EARTH_MU_M3_S2 / norm(up_m) ** 5 * cross(up_m, p.inertia @ up_m)

    def _wanted_momentum_nms(self, p: Parameters, now: Readings) -> Array:
        """With a gimbal stuck, a little momentum on its rotor's side leaves its partner room both ways."""
        if self.faults.stuck is None:
            return np.asarray(p.bias_momentum_nms)
        side = cluster.rotor_axes(now.gimbal_rad)[:, self.faults.stuck] * [0, 1, 1]
        turning_nms = p.bias_momentum_nms + p.inertia @ self._nadir.rate_rad_s
        return np.asarray(turning_nms + _STUCK_ROOM * p.rotor_momentum_nms * side)

    def _demand(self, p: Parameters, now: Readings, reference: Reference) -> Array:
        """M = w x G + feedforward + J ((C w_ref) x w + m) - known outside torques"""
        estimate, modes = self.filter, self.modes
        law = "angle" if p.law or estimate.gyros_failed else "gyro"
        attitude = estimate.attitude
        if modes.tracking and law == "angle" and now.attitude is not None and estimate.attitude_age == 0:
            attitude = now.attitude
        turn = quaternion.between(reference.motion.attitude, attitude)
        wanted = quaternion.rotate_back(turn, reference.motion.rate_rad_s)
        rate = estimate.rate_rad_s - self.feedforward.ripple_rad_s(p)
        if modes.tracking:
            m = self.feedback.track(p, law, turn, rate - wanted, reference.control_ticks, self.steering.saturated)
        else:
            m = self.feedback.acquire(p, turn, rate - wanted, modes.top_rate_rad_s(p, estimate))

        # The gyroscopic torque is taken at the middle of the tick in which the command will act.
        gain = self.feedforward.rate_gain_rad_s(p)
        ahead_rad = (1.5 * p.tick_s + p.servo_lag_s) * (rate + gain / 2)
        gyroscopic = cross(rate + gain, estimate.momentum_nms - cross(ahead_rad, estimate.momentum_nms))
        return gyroscopic + self.feedforward.torque_nm + p.inertia @ (m + cross(wanted, rate)) - self._outer_nm

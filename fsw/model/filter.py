"""The attitude and rate estimate.

With gyros: a Kalman filter of attitude and gyro bias, with one covariance for all axes. Without them the rate
follows from the momentum that the cluster gave up, and an alpha-beta filter corrects it.
"""

import numpy as np

from fsw import cluster, quaternion
from fsw.model.context import Events, Parameters, norm
from fsw.model.feedforward import Stage
from fsw.model.screening import Readings
from fsw.model.servo import Stroke
from fsw.quaternion import Array, cross
from fsw.spline import Motion

_BIAS_DOUBT, _BIAS_WANDER_S = 10.0, 1e5
_MODEL_DOUBT, _SURPRISE_KEPT, _GATE_SIGMAS = 0.5, 0.98, 7.0
_GYRO_FAILURE_TICKS, _GYRO_RECOVERY_TICKS = 4, 16
_BLIND_ANGLE_GAIN, _BLIND_RATE_GAIN, _BLIND_GATE_S2 = 0.4, 0.1, 0.05
_TRUST_S, _TRUST_READINGS, _DOUBT_TICKS = 30.0, 8, 4


class Filter:
    def __init__(self) -> None:
        self.attitude = np.array([1.0, 0, 0, 0])
        self.rate_rad_s, self.bias_rad_s, self.momentum_nms, self._exchanged_nms = np.zeros((4, 3))
        self.gyros_failed = False
        self.attitude_age = 0
        self._covariance = np.zeros((2, 2))
        self._smooth_nm, self._last_miss_rad = np.zeros((2, 3))
        self._surprise_rad_s = 0.0
        self._readings_used = self._rejections = self._rate_age = self._rate_run = 0

    def start(self, p: Parameters, now: Readings, guess: Motion, stage: Stage) -> None:
        """`guess` stands in for what the readings lack. The bias is kept."""
        self._covariance[1, 1] = (_BIAS_DOUBT * p.rate_bias_rad_s) ** 2
        self._seed(p, guess.attitude if now.attitude is None else now.attitude)
        self._readings_used = int(now.attitude is not None)
        self.rate_rad_s = guess.rate_rad_s if now.rate_rad_s is None else now.rate_rad_s - self.bias_rad_s
        self._rate_age = int(now.rate_rad_s is None)
        self._surprise_rad_s = _MODEL_DOUBT * p.acceleration_limit_rad_s2 * p.tick_s
        self._exchanged_nms = _exchanged_nms(p, now, stage.loose_nms)
        self.momentum_nms = p.inertia @ self.rate_rad_s + self._exchanged_nms
        self._smooth_nm = stage.spring_nm + cross(self.rate_rad_s, self.momentum_nms)

    def step(self, p: Parameters, now: Readings, acted: Stroke, stage: Stage, outer_nm: Array, events: Events) -> None:
        exchanged_nms = _exchanged_nms(p, now, stage.loose_nms)
        turning_nm = outer_nm - cross(self.rate_rad_s, self.momentum_nms)
        change = np.linalg.solve(p.inertia, self._exchanged_nms - exchanged_nms + turning_nm * p.tick_s)
        measured = self._screen_rate(p, now, change, events)
        doubt_rad_s = self._surprise_rad_s + _MODEL_DOUBT * norm(change) if measured is None else 0.0
        rate = self.rate_rad_s + change if measured is None else measured
        smooth_nm = stage.spring_nm + cross(rate, self.momentum_nms + turning_nm * p.tick_s)
        self._propagate(p, rate, _unsampled_turn_rad(p, now, acted, smooth_nm - self._smooth_nm), doubt_rad_s)
        self._smooth_nm = smooth_nm

        age = self.attitude_age
        self.attitude_age += 1
        if now.attitude is not None and self._readings_used == 0:
            self._seed(p, now.attitude)
        elif now.attitude is not None:
            self._use_attitude(p, now.attitude, events)
        if self.attitude_age == 0 and age >= _DOUBT_TICKS:
            events.add("attitude_restored", 0, age)
        self.attitude = self.attitude / norm(self.attitude)
        self._exchanged_nms = exchanged_nms
        self.momentum_nms = p.inertia @ self.rate_rad_s + exchanged_nms

    def _seed(self, p: Parameters, attitude: Array) -> None:
        self.attitude = attitude
        self._covariance = np.diag([p.attitude_noise_rad**2, self._covariance[1, 1]])
        self._readings_used, self._rejections, self.attitude_age = 1, 0, 0

    def _screen_rate(self, p: Parameters, now: Readings, change: Array, events: Events) -> Array | None:
        """The unbiased reading, if it agrees with the predicted change and the gyros are trusted."""
        rate = None if now.rate_rad_s is None else now.rate_rad_s - self.bias_rad_s
        if rate is not None:
            miss = norm(rate - self.rate_rad_s - change)
            gate = p.rate_gate_rad_s + _MODEL_DOUBT * norm(change) + 3 * self._surprise_rad_s
            gate += self.gyros_failed * _BLIND_RATE_GAIN * p.attitude_gate_rad / p.tick_s
            if miss > gate:
                events.alarm("rate gate", "rate_outlier", gate, miss)
                rate = None
            else:
                self._surprise_rad_s = max(miss, _SURPRISE_KEPT * self._surprise_rad_s)
        self._rate_age, self._rate_run = (self._rate_age + 1, 0) if rate is None else (0, self._rate_run + 1)
        if not self.gyros_failed and self._rate_age >= _GYRO_FAILURE_TICKS:
            self.gyros_failed = True
            events.add("gyros_failed", 0, self._rate_age)
        elif self.gyros_failed and self._rate_run >= _GYRO_RECOVERY_TICKS:
            self.gyros_failed = False
            events.add("gyros_restored")
        return None if self.gyros_failed else rate

    def _propagate(self, p: Parameters, rate: Array, unsampled_rad: Array, doubt_rad_s: float) -> None:
        tick_s = p.tick_s
        coning = tick_s**2 / 12 * cross(self.rate_rad_s, rate)
        self._turn(tick_s * (self.rate_rad_s + rate) / 2 + coning + unsampled_rad)
        self.rate_rad_s = rate
        transition = np.array([[1, -tick_s], [0, 1]])
        noise = (
            tick_s**2 * (p.rate_noise_rad_s**2 + doubt_rad_s**2),
            p.rate_bias_rad_s**2 * tick_s / _BIAS_WANDER_S,
        )
        self._covariance = transition @ self._covariance @ transition.T + np.diag(noise)

    def _use_attitude(self, p: Parameters, measured: Array, events: Events) -> None:
        miss_rad = 2 * quaternion.between(self.attitude, measured)[1:]
        drift_rad_s = miss_rad / (p.tick_s * self.attitude_age)
        gate = p.attitude_gate_rad + _GATE_SIGMAS * np.sqrt(self._covariance[0, 0])
        gate += self.gyros_failed * _BLIND_GATE_S2 * p.acceleration_limit_rad_s2
        trusted = not self.gyros_failed and self._readings_used >= _TRUST_READINGS
        if norm(miss_rad - self._last_miss_rad) > gate + norm(miss_rad) / 2:
            self._rejections = 0  # Only readings that agree with each other can overrule the estimate.
        self._last_miss_rad = miss_rad
        if norm(miss_rad) <= gate:
            self._correct(p, miss_rad, drift_rad_s)
        elif self._rejections < (_TRUST_S / p.tick_s if trusted else _DOUBT_TICKS):
            events.alarm("attitude gate", "attitude_outlier", gate, norm(miss_rad))
            self._rejections += 1
        else:
            events.add("attitude_reseeded", gate, norm(miss_rad))
            if self.gyros_failed:
                self.rate_rad_s = self.rate_rad_s + drift_rad_s
            elif trusted:
                self._covariance[1, 1] = max(self._covariance[1, 1], drift_rad_s @ drift_rad_s)
            self._seed(p, measured)

    def _correct(self, p: Parameters, miss_rad: Array, drift_rad_s: Array) -> None:
        if self.gyros_failed:
            self._turn(_BLIND_ANGLE_GAIN * miss_rad)
            self.rate_rad_s = self.rate_rad_s + _BLIND_RATE_GAIN * drift_rad_s
            self._covariance = np.diag([p.attitude_noise_rad**2, self._covariance[1, 1]])
        else:
            gain = self._covariance[0] / (self._covariance[0, 0] + p.attitude_noise_rad**2)
            self._turn(gain[0] * miss_rad)
            self.bias_rad_s = self.bias_rad_s + gain[1] * miss_rad
            self._covariance = self._covariance - np.outer(gain, self._covariance[0])
        self._readings_used, self._rejections, self.attitude_age = self._readings_used + 1, 0, 0

    def _turn(self, turn_rad: Array) -> None:
        self.attitude = quaternion.multiply(self.attitude, quaternion.from_rotation_vector(turn_rad))


def _exchanged_nms(p: Parameters, now: Readings, loose_nms: Array) -> Array:
    return np.asarray(loose_nms + p.bias_momentum_nms + p.rotor_momentum_nms * cluster.momentum(now.gimbal_rad))


def _unsampled_turn_rad(p: Parameters, now: Readings, acted: Stroke, smooth_change_nm: Array) -> Array:
    """What the trapezoid rule misses between two samples: of the cluster's motion, and of the smooth torques."""
    middle_rad = now.gimbal_rad - acted.travel_rad / 2
    sag = cluster.jacobian(middle_rad) @ acted.sag_rad - cluster.rotor_axes(middle_rad) @ acted.travel_rad**2 / 12
    missed = p.rotor_momentum_nms * p.tick_s * sag + p.tick_s**2 / 12 * smooth_change_nm
    return np.asarray(np.linalg.solve(p.hub_inertia, missed))

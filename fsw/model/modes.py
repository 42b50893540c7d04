"""The fault checks that take more than a tick, and the choice of mode and reference."""

from collections.abc import Sequence

import numpy as np

from fsw import cluster, quaternion
from fsw.interface import Mode
from fsw.model.context import Events, Parameters, norm
from fsw.model.filter import Filter
from fsw.model.screening import Readings
from fsw.quaternion import Array
from fsw.spline import Motion, Piece, Reference, reference_at

# In rotor momenta.
_DETUMBLE_ABOVE, _DETUMBLE_UNTIL, _SATURATION_MARGIN = 1.7, 1.4, 0.05
_TURN_CEILING, _TURN_FLOOR, _SAFE_TURN = 1.75, 0.05, 0.2
_SETTLED_SHARE = 0.02
_STUCK_TICKS = 4


class Faults:
    def __init__(self) -> None:
        self.stuck: int | None = None
        self._owed_rad, self._still_ticks = np.zeros((2, 4))
        self._orbit_age = self._encoder_age = 0

    def unfit(self, p: Parameters, now: Readings, travel_rad: Array, attitude_age: int, events: Events) -> bool:
        still = (now.gimbal_travel_rad == 0) & now.has_encoders & now.in_sequence
        self._owed_rad, self._still_ticks = (self._owed_rad + travel_rad) * still, (self._still_ticks + 1) * still
        jammed = (self._still_ticks >= _STUCK_TICKS) & (np.abs(self._owed_rad) > p.stuck_travel_rad)
        if self.stuck is None and jammed.any():
            self.stuck = int(jammed.argmax())
            events.add("gimbal_stuck", 0, self.stuck + 1)
        self._orbit_age = self._orbit_age + 1 if now.orbit is None else 0
        self._encoder_age = 0 if now.has_encoders else self._encoder_age + 1
        oldest_s = max(attitude_age, self._orbit_age, self._encoder_age) * p.tick_s
        return self.stuck is not None or bool(oldest_s > p.coast_limit_s)


class Modes:
    def __init__(self) -> None:
        self.mode = Mode.NADIR
        self.abandoned = False
        self._imaging = False

    @property
    def tracking(self) -> bool:
        return self.mode in (Mode.NADIR, Mode.PLAN)

    def step(
        self,
        p: Parameters,
        plan: Sequence[Piece],
        now: Readings,
        estimate: Filter,
        nadir: Motion,
        unfit: bool,
        events: Events,
    ) -> Reference:
        reference = Reference(nadir, False, int(p.control_ticks))
        if _stored(p, estimate) > (_DETUMBLE_UNTIL if self.mode == Mode.DETUMBLE else _DETUMBLE_ABOVE):
            mode = Mode.DETUMBLE
        else:
            mode = Mode.SAFE if unfit else self._nadir_or_acquire(p, estimate, nadir)
        if not self.abandoned and (planned := reference_at(plan, p.tick_s, now.tick, reference.control_ticks)):
            if not unfit and mode != Mode.DETUMBLE and _can_follow(p, now, estimate, planned.motion, events):
                mode, reference = Mode.PLAN, planned
            else:
                self.abandoned = True
                events.add("plan_abandoned", plan[-1].end_tick, now.tick)
        if mode != self.mode:
            events.add(f"mode_{mode.name.lower()}", self.mode, mode)
        if reference.imaging != self._imaging:
            events.add("scan_start" if reference.imaging else "scan_end")
        self.mode, self._imaging = mode, reference.imaging
        return reference

    def top_rate_rad_s(self, p: Parameters, estimate: Filter) -> float:
        """The fastest onboard turn that the cluster has room for."""
        if self.mode == Mode.DETUMBLE:
            return 0.0
        room = np.clip(_TURN_CEILING - _stored(p, estimate), _TURN_FLOOR, _SAFE_TURN if self.mode == Mode.SAFE else 1)
        return float(min(p.rate_limit_rad_s, room * p.rotor_momentum_nms / p.largest_inertia))

    def _nadir_or_acquire(self, p: Parameters, estimate: Filter, nadir: Motion) -> Mode:
        allowed = p.error_limit_rad * (1.0 if self.tracking else _SETTLED_SHARE)
        near = _error_rad(nadir, estimate) <= allowed + p.attitude_gate_rad
        slow = norm(estimate.rate_rad_s - nadir.rate_rad_s) <= allowed + p.rate_gate_rad_s
        return Mode.NADIR if near and slow else Mode.ACQUIRE


def _stored(p: Parameters, estimate: Filter) -> float:
    return norm(estimate.momentum_nms - p.bias_momentum_nms) / float(p.rotor_momentum_nms)


def _error_rad(reference: Motion, estimate: Filter) -> float:
    return 2 * norm(quaternion.between(reference.attitude, estimate.attitude)[1:])


def _can_follow(p: Parameters, now: Readings, estimate: Filter, planned: Motion, events: Events) -> bool:
    error, margin = _error_rad(planned, estimate), float(cluster.inside_envelope(cluster.momentum(now.gimbal_rad)))
    if error > p.error_limit_rad:
        events.add("large_error", p.error_limit_rad, error)
        return False
    if margin < _SATURATION_MARGIN:
        events.add("near_saturation", _SATURATION_MARGIN, margin)
        return False
    return True

"""Drops readings that are absent, not finite, absurd or stale."""

from dataclasses import dataclass

import numpy as np

from fsw.interface import Sensors, Valid
from fsw.model.context import Events, Parameters, norm
from fsw.quaternion import Array, cross


@dataclass(frozen=True, eq=False)
class Readings:
    """None stands for a reading that cannot be used. Without encoders the gimbal angles are modelled."""

    tick: int
    in_sequence: bool
    attitude: Array | None
    rate_rad_s: Array | None
    field_t: Array | None
    orbit: tuple[Array, Array] | None
    has_encoders: bool
    gimbal_rad: Array
    gimbal_travel_rad: Array


class Screen:
    def __init__(self) -> None:
        self.last: Readings | None = None
        self._previous: dict[str, Array] = {}

    def step(self, p: Parameters, raw: Sensors, modelled_travel_rad: Array, events: Events) -> Readings:
        with np.errstate(all="ignore"):
            sane_attitude = abs(float(raw.attitude @ raw.attitude) - 1) < 1e-3
            sane_rate = norm(raw.rate_body_rad_s) <= 10
            position, velocity = raw.position_gcrs_m, raw.velocity_gcrs_m_s
            sane_orbit = 6e6 <= norm(position) <= 1e9 and norm(velocity) <= 1e5
            sane_orbit = sane_orbit and norm(cross(position, velocity)) >= 1e9
            sane_field = 1e-9 <= norm(raw.field_body_t) <= 1e-2
        attitude = self._fresh("attitude", raw.attitude, Valid.ATTITUDE in raw.valid, sane_attitude, events)
        rate = self._fresh("rate", raw.rate_body_rad_s, Valid.RATE in raw.valid, sane_rate, events)
        usable = {
            "encoders": Valid.GIMBALS in raw.valid and bool((np.abs(raw.gimbal_rad) < 1e3).all()),
            "field": Valid.FIELD in raw.valid and sane_field and not self._repeats("field", raw.field_body_t),
            "orbit": Valid.ORBIT in raw.valid and sane_orbit and not self._repeats("orbit", position),
        }
        for source in (source for source, good in usable.items() if not good):
            events.alarm(source, f"{source}_invalid")
        last_rad = self.last.gimbal_rad if self.last else p.park_gimbal_rad
        gimbal_rad = raw.gimbal_rad if usable["encoders"] else _wrap(last_rad + modelled_travel_rad)
        self.last = Readings(
            tick=raw.tick,
            in_sequence=self.last is not None and raw.tick == self.last.tick + 1,
            attitude=None if attitude is None else attitude / norm(attitude),
            rate_rad_s=rate,
            field_t=raw.field_body_t if usable["field"] else None,
            orbit=(position, velocity) if usable["orbit"] else None,
            has_encoders=usable["encoders"],
            gimbal_rad=gimbal_rad,
            gimbal_travel_rad=_wrap(gimbal_rad - last_rad),
        )
        return self.last

    def _fresh(self, source: str, reading: Array, present: bool, sane: bool, events: Events) -> Array | None:
        if not present or not sane:
            events.alarm(source, f"{source}_invalid" if present else f"{source}_dropout")
            return None
        if self._repeats(source, reading):
            events.alarm(source, f"{source}_stale")
            return None
        return reading

    def _repeats(self, source: str, reading: Array) -> bool:
        """A live sensor never gives the same bits twice running."""
        previous, self._previous[source] = self._previous.get(source), reading
        return previous is not None and np.array_equal(previous, reading)


def _wrap(angle_rad: Array) -> Array:
    return np.asarray(angle_rad - 2 * np.pi * np.round(angle_rad / (2 * np.pi)))

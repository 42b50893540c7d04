"""From targets and an orbit to a plan."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ground.access.track import Track
from ground.control_table import Control
from ground.coverage import coverage_percent
from ground.footprints import planned_footprints
from ground.plan import Omission, Plan
from ground.planning.agenda import Outcome, work_through
from ground.planning.breakdown import jobs_of
from ground.planning.check import check_plan
from ground.planning.craft import Craft, Obstacle, describe
from ground.planning.jobs import Job, Visit
from ground.planning.leg import line_rate_hz
from ground.planning.passes import Sightings, flyover_spans, sightings, track_azimuth_deg, visits_of, why_never
from ground.planning.timeline import HOLD_S, Timeline, closed
from ground.targets import Area, Target, follows_orbit, outline
from sim.errors import InputError
from sim.frames import itrs_to_geodetic
from sim.orbit import Orbit
from sim.spacecraft import Spacecraft

__all__ = ["check_plan", "make_plan"]

# Nadir hold at the start in which the estimate of the gyros' bias converges. It is cut short if it costs ground.
WARM_UP_S = 60.0


@dataclass
class _Work:
    """The planner's state. Its dicts are keyed by the jobs as they first were."""

    track: Track
    craft: Craft
    timeline: Timeline
    seen: dict[Job, Sightings]
    left: dict[Job, Job]
    azimuths_deg: dict[str, float] = field(default_factory=dict)
    reasons: dict[Job, str] = field(default_factory=dict)


def make_plan(
    targets: Sequence[Target],
    orbit: Orbit,
    spacecraft: Spacecraft,
    control: Control,
    *,
    duration_s: float,
    search: bool = False,
    momentum_nms: ArrayLike = (0.0, 0.0, 0.0),
    progress: Callable[[float, float], None] | None = None,
) -> Plan:
    """Plans the lit passes within `duration_s` of the orbit clock's start, one after another.

    What other targets crowd out becomes an omission. So does what cannot be done at all, if `search` is set;
    otherwise that is an InputError, as is a plan with no scan.
    """
    craft = describe(spacecraft, control, momentum_nms)
    if not targets:
        return Plan(orbit.clock.start, craft.tick_s)
    for target in targets:
        _check_exposure(craft, target)
    blank = Timeline(craft.ticks(HOLD_S), int(duration_s / craft.tick_s) - 1)
    work = _prepared(targets, Track(orbit, 0.0, duration_s), craft, blank)
    _fill(work, progress)
    plan = Plan(orbit.clock.start, craft.tick_s, work.timeline.passes, (), work.azimuths_deg)
    omissions = [_omission(work, target, plan, blank, search) for target in targets]
    plan = replace(plan, omissions=tuple(filter(None, omissions)))
    if not plan.passes:
        reasons = (f"Target '{omission.target}' is unreachable: {omission.reason}." for omission in plan.omissions[:5])
        raise InputError(" ".join(reasons))
    check_plan(plan, orbit, spacecraft, control, momentum_nms=momentum_nms)
    return plan


def _check_exposure(craft: Craft, target: Target) -> None:
    lowest_hz, highest_hz = craft.camera.line_rate_hz
    if line_rate_hz(craft, target) < lowest_hz * (1 - 1e-12):
        raise InputError(
            f"Target '{target.name}': exposure_factor = {target.exposure_factor:g} needs a line rate of "
            f"{line_rate_hz(craft, target):.0f} Hz, and camera.line_rate_hz ends at {lowest_hz:g}: "
            f"the factor may be at most {highest_hz / lowest_hz:.4g}."
        )


def _prepared(targets: Sequence[Target], track: Track, craft: Craft, blank: Timeline) -> _Work:
    altitude_m = float(itrs_to_geodetic(track.positions_m)[2].min())
    work = _Work(track, craft, blank, {}, {})
    for target in targets:
        if isinstance(target, Area) and follows_orbit(target):
            work.azimuths_deg[target.name] = track_azimuth_deg(track, craft, outline(target))
        for job in jobs_of(target, work.azimuths_deg.get(target.name, 0.0), craft, altitude_m):
            work.seen[job], work.left[job] = sightings(track, craft, job.shape, target.height_m), job
    return work


def _fill(work: _Work, progress: Callable[[float, float], None] | None) -> None:
    flyovers = list(flyover_spans(work.seen))
    for count, spans in enumerate(flyovers, 1):
        origins = {work.left[job]: job for job in spans if job in work.left}
        if origins:
            visits = visits_of(work.track, work.craft, {rest: spans[job] for rest, job in origins.items()})
            _record(work, _warmed_up(visits, work.timeline), origins, next(iter(visits.values())))
        if progress:
            progress(count, len(flyovers))


def _warmed_up(visits: Mapping[Job, Visit], timeline: Timeline) -> Outcome:
    craft = next(iter(visits.values())).flyover.craft
    warm = work_through(visits, replace(timeline, free_tick=max(timeline.free_tick, craft.ticks(WARM_UP_S))))
    first_s = min(visit.first_s for visit in visits.values())
    if warm.is_complete or timeline.passes or first_s > WARM_UP_S + craft.rough_slew_s(np.pi):
        return warm
    return min(warm, work_through(visits, timeline), key=Outcome.shortfall)


def _record(work: _Work, outcome: Outcome, origins: Mapping[Job, Job], visit: Visit) -> None:
    try:
        work.timeline = closed(outcome.timeline, visit.flyover)
    except Obstacle as obstacle:
        work.reasons |= dict.fromkeys(origins.values(), str(obstacle))
        return
    for job, served in outcome.results.items():
        origin = origins[job]
        if served.azimuth_deg is not None:
            work.azimuths_deg[job.target.name] = served.azimuth_deg
        if served.rest is None:
            del work.left[origin]
            continue
        work.left[origin] = served.rest
        if served.rest is not job or origin not in work.reasons:
            work.reasons[origin] = served.reason


def _omission(work: _Work, target: Target, plan: Plan, blank: Timeline, search: bool) -> Omission | None:
    unfinished = [job for job in work.left if job.target is target]
    percent = _percent_left(work, target, plan) if unfinished else 0.0
    if percent == 0:
        return None
    job = max(unfinished, key=lambda job: (not work.seen[job].lit, work.left[job].share))
    alone = work
    if len(work.seen) > 1 and work.seen[job].lit:
        alone = _Work(work.track, work.craft, blank, {job: work.seen[job]}, {job: job})
        _fill(alone, None)
    if job not in alone.left:
        return Omission(target.name, percent, "other scans, of no lower priority, take the time that it is in view")
    reason = alone.reasons.get(job) or why_never(work.track, work.craft, job.shape, work.seen[job])
    if search:
        return Omission(target.name, percent, reason)
    if percent == 100:
        raise InputError(f"Target '{target.name}' is unreachable within duration_s: {reason}.")
    raise InputError(
        f"Target '{target.name}' cannot be finished within duration_s, {percent:.3g} % is left: {reason}. "
        "With search_days instead, later passes take the rest."
    )


def _percent_left(work: _Work, target: Target, plan: Plan) -> float:
    """By the plan's own footprints: they reach a little further than the margins that planning allows."""
    own = (replace(one, scans=tuple(scan for scan in one.scans if scan.target == target.name)) for one in plan.passes)
    heights_m = {target.name: target.height_m}
    footprints = planned_footprints(replace(plan, passes=tuple(own)), work.track.orbit, work.craft.camera, heights_m)
    return round(100 - coverage_percent(target, footprints, plan), 6)

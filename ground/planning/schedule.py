"""Spreads jobs over the flyovers: each in turn takes what it can, and hands the rest on."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ground.access.track import Track
from ground.planning.agenda import Outcome, work_through
from ground.planning.check import widest_tilt_rad
from ground.planning.craft import Craft, Obstacle
from ground.planning.jobs import Job, Visit
from ground.planning.passes import Sightings, flyover_spans, sightings, visits_of
from ground.planning.timeline import Timeline, closed

# Nadir hold at the start in which the estimate of the gyros' bias converges. It is cut short if it costs ground.
WARM_UP_S = 60.0

# If a slew swings out of the cone, the flyover is planned again in one narrower by the excess and each of these.
_BERTHS_RAD = np.radians([0.05, 0.2, 1.0, 3.0])


class Schedule:
    """Its tables are keyed by the jobs as they first were. `crowded` ones shared a flyover with others' scans."""

    def __init__(self, track: Track, craft: Craft, blank: Timeline) -> None:
        self.track, self.craft = track, craft
        self.timeline = self._blank = blank
        self.seen: dict[Job, Sightings] = {}
        self.left: dict[Job, Job] = {}
        self.reasons: dict[Job, str] = {}
        self.crowded: set[Job] = set()
        self.azimuths_deg: dict[str, float] = {}

    def add(self, job: Job, seen: Sightings) -> None:
        self.seen[job], self.left[job] = seen, job

    def fill(self) -> Iterator[float]:
        """Yields the share of the flyovers that are done."""
        flyovers = list(flyover_spans(self.seen))
        for count, spans in enumerate(flyovers, 1):
            origins = {self.left[job]: job for job in spans if job in self.left}
            if origins:
                try:
                    self._record(self._inside_cone({rest: spans[job] for rest, job in origins.items()}), origins)
                except Obstacle as obstacle:
                    self.reasons |= dict.fromkeys(origins.values(), str(obstacle))
            yield count / len(flyovers)

    def alone(self, job: Job, *, only_begin: bool = False) -> "Schedule":
        """How the job would fare if there were no other."""
        trial = Schedule(self.track, self.craft, self._blank)
        trial.add(job, self.seen.get(job) or sightings(self.track, self.craft, job.shape, job.target.height_m))
        for _ in trial.fill():
            if only_begin and trial.timeline.passes:
                break
        return trial

    def _inside_cone(self, spans: Mapping[Job, tuple[float, float]]) -> Outcome:
        craft = self.craft
        for berth_rad in _BERTHS_RAD:
            visits = visits_of(self.track, craft, spans)
            outcome = _warmed_up(visits, self.timeline)
            timeline = closed(outcome.timeline, next(iter(visits.values())).flyover)
            added = timeline.passes[len(self.timeline.passes) :]
            widest_rad = max((widest_tilt_rad(craft, self.track.orbit, one) for one in added), default=0.0)
            if widest_rad <= self.craft.off_nadir_rad:
                return replace(outcome, timeline=timeline)
            narrower_rad = craft.off_nadir_rad - (widest_rad - self.craft.off_nadir_rad) - berth_rad
            craft = replace(craft, off_nadir_rad=max(narrower_rad, craft.off_nadir_rad / 2))
        raise Obstacle("the slews to and from it would swing beyond limits.off_nadir_deg")

    def _record(self, outcome: Outcome, origins: Mapping[Job, Job]) -> None:
        self.timeline = outcome.timeline
        scanned = {job for job, served in outcome.results.items() if served.rest is not job}
        for job, served in outcome.results.items():
            origin = origins[job]
            if served.azimuth_deg is not None:
                self.azimuths_deg[job.target.name] = served.azimuth_deg
            if served.rest is None:
                del self.left[origin]
                continue
            self.left[origin] = served.rest
            if scanned - {job}:
                self.crowded.add(origin)
            if job in scanned or origin not in self.reasons:
                self.reasons[origin] = served.reason


def _warmed_up(visits: Mapping[Job, Visit], timeline: Timeline) -> Outcome:
    craft = next(iter(visits.values())).flyover.craft
    warm_tick = max(timeline.free_tick, craft.ticks(WARM_UP_S))
    warm = work_through(visits, replace(timeline, free_tick=warm_tick))
    first_s = min(visit.first_s for visit in visits.values())
    if warm.is_complete or timeline.passes or first_s > WARM_UP_S + craft.rough_slew_s(np.pi):
        return warm
    pieces = warm.timeline.passes[0].pieces if warm.timeline.passes else warm.timeline.pieces
    if all(served.rest is not job for job, served in warm.results.items()) and pieces[0].start_tick > warm_tick:
        return warm
    return min(warm, work_through(visits, timeline), key=Outcome.shortfall)

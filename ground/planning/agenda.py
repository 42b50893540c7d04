"""Works through the jobs that one flyover offers, in the best order that it can find."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ground.planning.craft import Obstacle
from ground.planning.jobs import Job, Served, Visit
from ground.planning.sequence import MOST_JOBS, sequence
from ground.planning.timeline import Timeline

_REORDERINGS = 3


@dataclass(frozen=True, eq=False)
class Outcome:
    """`results` has every job that was tried, in order. One that failed is its own rest."""

    timeline: Timeline
    results: Mapping[Job, Served] = field(default_factory=dict)

    @property
    def is_complete(self) -> bool:
        return all(served.rest is None for served in self.results.values())

    def shortfall(self) -> list[float]:
        """What is left undone at each priority, from the highest. Less is better."""
        levels: dict[float, float] = {}
        for job, served in self.results.items():
            levels[job.target.priority] = levels.get(job.target.priority, 0) + served.share_left / job.share
        return [round(levels[level], 2) for level in sorted(levels, reverse=True)]


def work_through(visits: Mapping[Job, Visit], timeline: Timeline) -> Outcome:
    """The rough model proposes an order. Where the real times then cost a job, that job is moved forward.

    Among equals that is tried only while there is effort to spend, but a lesser job is always asked to give way.
    """
    known: dict[tuple[Job, ...], Outcome] = {(): Outcome(timeline)}
    order = _first_order(visits, timeline)
    best = _followed(order, visits, known)
    moved: set[Job] = set()
    effort = visits[order[0]].flyover.effort
    while True:
        unfinished = [job for job in order[1:] if best.results[job].rest and job not in moved]
        if len(moved) >= _REORDERINGS or effort.is_spent:
            unfinished = [job for job in unfinished if _lesser_ahead(order, job, best)]
        if not unfinished:
            return best
        job = max(unfinished, key=lambda job: job.target.priority)
        moved.add(job)
        for other_order in _promotions(order, job, best):
            other = _followed(other_order, visits, known)
            if other.shortfall() < best.shortfall():
                order, best = other_order, other
                break


def _first_order(visits: Mapping[Job, Visit], timeline: Timeline) -> tuple[Job, ...]:
    """Jobs that the rough model leaves out follow, in case there is time after all."""
    ranked = sorted(visits, key=lambda job: (-job.target.priority, visits[job].last_s))
    batch = ranked[:MOST_JOBS]
    now_s = timeline.free_tick * visits[batch[0]].flyover.craft.tick_s
    order = [batch[index] for index in sequence(batch, [visits[job] for job in batch], now_s)]
    return (*order, *(job for job in ranked if job not in order))


def _promotions(order: tuple[Job, ...], job: Job, outcome: Outcome) -> list[tuple[Job, ...]]:
    """Ahead of the last job that took time and is no more important, and ahead of all that are less so."""
    at = order.index(job)
    equal = [index for index in _busy_ahead(order, job, outcome) if order[index].target.priority <= job.target.priority]
    lesser = _lesser_ahead(order, job, outcome)
    places = dict.fromkeys(equal[-1:] + lesser[-1:] + lesser[:1])
    return [(*order[:place], job, *order[place:at], *order[at + 1 :]) for place in places]


def _busy_ahead(order: tuple[Job, ...], job: Job, outcome: Outcome) -> list[int]:
    ahead = order[: order.index(job)]
    return [index for index, other in enumerate(ahead) if outcome.results[other].rest is not other]


def _lesser_ahead(order: tuple[Job, ...], job: Job, outcome: Outcome) -> list[int]:
    return [index for index in _busy_ahead(order, job, outcome) if order[index].target.priority < job.target.priority]


def _followed(order: tuple[Job, ...], visits: Mapping[Job, Visit], known: dict[tuple[Job, ...], Outcome]) -> Outcome:
    """`known` keeps the outcome of every beginning that has been worked out."""
    outcome = known[()]
    for count, job in enumerate(order, 1):
        if order[:count] not in known:
            try:
                served = job.serve(outcome.timeline, visits[job])
            except Obstacle as obstacle:
                served = Served(outcome.timeline, job, str(obstacle))
            known[order[:count]] = replace(outcome, timeline=served.timeline, results={**outcome.results, job: served})
        outcome = known[order[:count]]
    return outcome

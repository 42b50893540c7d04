"""Flies cases in processes on this machine. Each has a pipe of its own, so a death is laid to the right case."""

import multiprocessing
import os
import signal
import threading
from collections import Counter, deque
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import cast

from hil.campaign.case import Job, Outcome, fly_case

# One death may have been another's doing, such as a kill or a lack of memory.
_MOST_DEATHS = 3
_GRACE_S = 5.0


class _Worker:
    def __init__(self, job: Job) -> None:
        # A forked child would hold its siblings' pipes open, and inherit the threads' locks.
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_work, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()
        self.case = -1
        self._unsent: Job | None = job

    def give(self, case: int) -> None:
        self.case = case
        # If it has died, its pipe says so when next read.
        with suppress(OSError):
            self.pipe.send((self._unsent, case))
        self._unsent = None

    def stop(self) -> None:
        self.pipe.close()
        if self.case >= 0:
            self.process.terminate()
        self.process.join(_GRACE_S)
        self.process.kill()
        self.process.join()


def fly_locally(job: Job, cases: Iterable[int], jobs: int) -> Generator[Outcome, None, None]:
    """Yields each case's outcome as it ends."""
    waiting = deque(cases)
    deaths: Counter[int] = Counter()
    workers: dict[object, _Worker] = {}
    try:
        while waiting or any(worker.case >= 0 for worker in workers.values()):
            while len(workers) < min(jobs, len(waiting)):
                worker = _Worker(job)
                workers[worker.pipe] = worker
            for worker in workers.values():
                if worker.case < 0 and waiting:
                    worker.give(waiting.popleft())
            for pipe in wait([worker.pipe for worker in workers.values() if worker.case >= 0]):
                worker = workers[pipe]
                case, worker.case = worker.case, -1
                try:
                    outcome = cast(Outcome, worker.pipe.recv())
                except (EOFError, OSError):
                    workers.pop(pipe).stop()
                    deaths[case] += 1
                    if deaths[case] < _MOST_DEATHS:
                        waiting.appendleft(case)
                        continue
                    outcome = Outcome(case, error=f"Its process died, with status {worker.process.exitcode}.")
                yield outcome
    finally:
        for worker in workers.values():
            worker.stop()


def _work(pipe: Connection) -> None:
    # Ctrl-C reaches the whole process group, and it is the campaign that answers it.
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, _leave)
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        job, case = pipe.recv()
        while True:
            pipe.send(fly_case(job, case))
            _, case = pipe.recv()


def _leave(*_: object) -> None:
    """Leaves through every `finally`, so that an emulator stops too."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise SystemExit(1)


def _follow_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)

"""Flies cases in processes on this machine. Each has a pipe of its own, so a death is laid to the right case."""

import os
import subprocess
import sys
from collections import Counter, deque
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Pipe, wait
from typing import cast

from hil.campaign.case import Job, Outcome

# One death may have been another's doing, such as a kill or a lack of memory.
_MOST_DEATHS = 3
_GRACE_S = 5.0
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class _Worker:
    def __init__(self, job: Job) -> None:
        self.pipe, far_end = Pipe()
        # A plain new interpreter: a fork would inherit the threads' locks, and multiprocessing's spawn would
        # run the user's script again. In a session of its own, it leaves Ctrl-C to the campaign.
        with far_end:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "hil.campaign.worker", str(far_end.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[far_end.fileno()],
                env=_ONE_THREAD | os.environ | {"PYTHONPATH": os.pathsep.join(path or "." for path in sys.path)},
                start_new_session=True,
            )
        self.case = -1
        self._unsent: Job | None = job

    def give(self, case: int) -> None:
        self.case = case
        # If it has died, its pipe says so when next read.
        with suppress(OSError):
            self.pipe.send((self._unsent, case))
        self._unsent = None

    def stop(self) -> None:
        with self.process, self.pipe:
            self.process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(_GRACE_S)
            self.process.kill()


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
                    outcome = Outcome(case, error=f"Its process died, with status {worker.process.returncode}.")
                yield outcome
    finally:
        for worker in workers.values():
            worker.stop()

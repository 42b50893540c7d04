"""The program of a local worker: flies the cases that come down its pipe, for as long as its campaign lives."""

import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection

from hil.campaign.case import fly_case


def main(descriptor: int) -> None:
    os.set_inheritable(descriptor, False)
    signal.signal(signal.SIGTERM, _leave)
    threading.Thread(target=_follow_campaign, daemon=True).start()
    with Connection(descriptor) as pipe, suppress(EOFError, ConnectionError):
        job, case = pipe.recv()
        while True:
            pipe.send(fly_case(job, case))
            _, case = pipe.recv()
    signal.signal(signal.SIGTERM, signal.SIG_IGN)


def _leave(*_: object) -> None:
    """Leaves through every `finally`, so that an emulator stops too."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise SystemExit(1)


def _follow_campaign() -> None:
    """The campaign holds our standard input open and writes nothing, so it ends when the campaign does."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    main(int(sys.argv[1]))

"""Opens a controller, wherever it runs."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, Any

from fsw.interface import Controller
from fsw.native import NativeController
from hil.links.faults import LinkFault
from hil.links.python import Paced, python_controller
from hil.links.timing import line_time_s
from sim.errors import InputError

if TYPE_CHECKING:
    from hil.links.ports import Port

_DEFAULT_EMULATED_BOARD = "mps2-an500"
_PORT_NAME = re.compile(r".*[/\\].*|COM\d+", re.IGNORECASE)
# A step and its answer, with a housekeeping report.
_BUSY_TICK_BYTES = 560


@contextmanager
def connect(
    where: str,
    *,
    faults: Sequence[LinkFault] = (),
    seed: int = 0,
    baud: int = 115200,
    realtime: bool = False,
    tick_s: float = 0.125,
    restart: bool = True,
) -> Iterator[Controller]:
    """Whatever it starts, it stops. Without `restart`, a board keeps the parameters and the plan that it has."""
    if where.partition(":")[0] == "python":
        if faults:
            raise InputError(f"The fault {faults[0].kind} needs a link, and {where} has none. Try --on native.")
        yield Paced(python_controller(where), tick_s) if realtime else python_controller(where)
        return
    if where == "native" and not faults and not realtime:
        yield NativeController()
        return
    from hil.links.injection import FaultyPort
    from hil.links.remote import RemoteController

    busy_s = line_time_s(_BUSY_TICK_BYTES, baud)
    if realtime and _is_a_device(where) and busy_s > tick_s:
        raise InputError(
            f"At {baud} baud, a tick's bytes take longer than its {tick_s:g} s. "
            f"Real time needs --baud {baud * busy_s / tick_s:.0f} or more, and firmware built for it."
        )
    with ExitStack() as stack:
        port, instructions_per_count = _open(where, baud, stack)
        yield RemoteController(
            FaultyPort(port, faults, seed),
            where,
            baud=baud,
            tick_s=tick_s,
            realtime=realtime,
            restart=restart,
            instructions_per_count=instructions_per_count,
        )


def link_statistics(controller: Controller) -> dict[str, Any] | None:
    """None if there is no link to it."""
    return controller.statistics() if hasattr(controller, "statistics") else None


def _is_a_device(where: str) -> bool:
    return _PORT_NAME.fullmatch(where) is not None and not where.startswith("qemu:") and "://" not in where


def _open(where: str, baud: int, stack: ExitStack) -> tuple["Port", float | None]:
    """The port, and for an emulated board the instructions in one count of its timer."""
    from hil.links.boards import find_board
    from hil.links.launcher import INSTRUCTION_S, launched
    from hil.links.ports import MemoryPort, SerialPort

    kind, _, name = where.partition(":")
    if where == "native":
        return MemoryPort(), None
    if where == "process" or kind == "qemu":
        board = find_board(name or _DEFAULT_EMULATED_BOARD if kind == "qemu" else where)
        qemu = board.description.qemu
        return stack.enter_context(launched(board, baud)), 1 / (qemu.clock_hz * INSTRUCTION_S) if qemu else None
    if _PORT_NAME.fullmatch(where):
        return stack.enter_context(closing(SerialPort(where, baud))), None
    raise InputError(
        f"'{where}' is no place for a controller. Give native, python, python:module:Class, process, qemu, "
        "qemu:BOARD, a serial port such as /dev/ttyACM0, or a pyserial URL."
    )

"""Opens a controller, wherever it runs."""

from contextlib import contextmanager


@contextmanager
def connect(where, *, faults=(), seed=0, baud=115200, realtime=False, tick_s=0.125):
    from hil.links.python import python_controller
    from fsw.native import NativeController

    yield NativeController() if where == "native" else python_controller(where)


def link_statistics(controller):
    return None

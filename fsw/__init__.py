"""What flies: the C core, its boards, its packets and a NumPy model of its laws."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fsw.interface import Actuators, Controller, Mode, Sensors, Valid
    from fsw.model.context import Parameters
    from fsw.model.controller import ModelController
    from fsw.model.steering import Steering
    from fsw.native import NativeController, Services

__all__ = [
    "Actuators",
    "Controller",
    "Mode",
    "ModelController",
    "NativeController",
    "Parameters",
    "Sensors",
    "Services",
    "Steering",
    "Valid",
]

_HOMES = ("interface", "native", "model.context", "model.steering", "model.controller")


def __getattr__(name: str) -> object:
    """Public names load when first used, so that the command line starts fast."""
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"fsw.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'fsw' has no attribute '{name}'")

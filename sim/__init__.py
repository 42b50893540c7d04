"""The world: time, frames, orbit, field, the spacecraft and its plant."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sim import theory
    from sim.errors import InputError, InputWarning
    from sim.free import FreeMotion, free_motion
    from sim.initial import Initial
    from sim.spacecraft import Damper, Rotors, Spacecraft, Tank

__all__ = [
    "Damper",
    "FreeMotion",
    "Initial",
    "InputError",
    "InputWarning",
    "Rotors",
    "Spacecraft",
    "Tank",
    "free_motion",
    "theory",
]

_HOMES = ("errors", "spacecraft", "initial", "free")


def __getattr__(name: str) -> object:
    """Public names load when first used, so that the command line starts fast."""
    if name == "theory":
        return import_module("sim.theory")
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"sim.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'sim' has no attribute '{name}'")

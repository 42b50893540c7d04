"""The operator's side: element sets, targets, access, planning, uplink, tuning and calibration."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ground.sighting import attitude_from_ground_points, ground_point
    from ground.uplink import parameter_packets, plan_packets

__all__ = ["attitude_from_ground_points", "ground_point", "parameter_packets", "plan_packets"]


def __getattr__(name: str) -> object:
    """Public names load when first used, so that the command line starts fast."""
    if name not in __all__:
        raise AttributeError(f"module 'ground' has no attribute '{name}'")
    return getattr(import_module("ground.uplink" if name.endswith("_packets") else "ground.sighting"), name)

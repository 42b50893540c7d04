"""Scenarios: TOML files and overlays in, one checked and immutable description out."""

from hil.scenario.loading import load_scenario
from hil.scenario.tables import Scenario

__all__ = ["Scenario", "load_scenario"]

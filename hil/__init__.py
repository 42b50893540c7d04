"""The bench: scenario, then mission, flight, judging and records; and on those, regression, campaigns and reports."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hil.api import fly
    from hil.campaign.results import Campaign
    from hil.campaign.runner import run_campaign
    from hil.links.errors import LinkError
    from hil.records.exporting import export
    from hil.records.run_folder import Run
    from hil.regression.comparison import compare
    from hil.regression.replaying import replay
    from hil.scenario import Scenario, load_scenario
    from sim.errors import InputError, InputWarning

__all__ = [
    "Campaign",
    "InputError",
    "InputWarning",
    "LinkError",
    "Run",
    "Scenario",
    "compare",
    "export",
    "fly",
    "load_scenario",
    "replay",
    "run_campaign",
]

_HOMES = {
    "Campaign": "hil.campaign.results",
    "InputError": "sim.errors",
    "InputWarning": "sim.errors",
    "LinkError": "hil.links.errors",
    "Run": "hil.records.run_folder",
    "Scenario": "hil.scenario",
    "compare": "hil.regression.comparison",
    "export": "hil.records.exporting",
    "fly": "hil.api",
    "load_scenario": "hil.scenario",
    "replay": "hil.regression.replaying",
    "run_campaign": "hil.campaign.runner",
}


def __getattr__(name: str) -> object:
    """Public names load when first used, so that the command line and pytest start fast."""
    if name not in _HOMES:
        raise AttributeError(f"module 'hil' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__

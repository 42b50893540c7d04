"""The `[retask]` table: which repeat orbits to list, and what makes one suitable."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sim.schema import Count, NonNegative, Positive, Real, Switch, Table

_Days = Annotated[Count, Field(le=16)]
_Altitude = Annotated[Real, Field(ge=150, le=5000)]


class Retask(Table):
    """Left out, `target` is the first; `window_days` is the scenario's `search_days`, or else 15."""

    target: str | None = None
    window_days: Annotated[Real, Field(ge=0.1, le=366)] | None = None
    min_cycle_days: _Days = 1
    max_cycle_days: _Days = 3
    min_altitude_km: _Altitude = 250.0
    max_altitude_km: _Altitude = 1000.0
    min_gain: NonNegative = 1.0
    max_delta_v_m_s: Positive = 100.0
    max_transfer_days: Annotated[Positive, Field(le=365)] = 5.0
    way_back: Switch = False
    lit_only: Switch = False

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for key in ("cycle_days", "altitude_km"):
            if getattr(self, f"min_{key}") > getattr(self, f"max_{key}"):
                raise ValueError(f"min_{key} is above max_{key}")
        return self

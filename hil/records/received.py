"""The part of a run's record that a ground station would have received, as calibration wants it."""

import numpy as np

from fsw.interface import Valid
from ground.calibration.balance import Stretch
from hil.records.columns import DIPOLE, SENSORS, Columns, stacked
from hil.records.run_folder import Run
from sim.arrays import Array

# Three quarters of an hour of manoeuvres at the usual tick: more adds nothing but time.
_MOST_ROWS = 20000
# The modes are at rest when these begin from nadir hold.
_MANOEUVRES = ("plan", "acquire")


def manoeuvres(run: Run) -> list[Stretch]:
    """Unbroken stretches of measurements. No true column is read."""
    names = (*SENSORS, *DIPOLE)
    parts: list[Columns] = []
    for batch in run.batches((*names, "mode")):
        moving = np.isin(batch["mode"], _MANOEUVRES)
        parts.append({name: batch[name][moving] for name in names})
        if sum(len(part["tick"]) for part in parts) >= _MOST_ROWS:
            break
    if not parts:
        return []
    columns = {name: np.concatenate([part[name] for part in parts])[:_MOST_ROWS] for name in names}
    readings = (
        _reading(columns, "measured_q_", Valid.ATTITUDE),
        _reading(columns, "measured_omega_", Valid.RATE),
        _reading(columns, "measured_gimbal_", Valid.GIMBALS),
        _reading(columns, "measured_field_", Valid.FIELD),
        _reading(columns, "measured_r_", Valid.ORBIT),
        stacked(columns, DIPOLE),
    )
    gaps = np.flatnonzero(np.diff(columns["tick"]) != 1) + 1
    return [Stretch(*series) for series in zip(*(np.split(reading, gaps) for reading in readings), strict=True)]


def _reading(columns: Columns, prefix: str, flag: Valid) -> Array:
    values = stacked(columns, [name for name in SENSORS if name.startswith(prefix)])
    values[(columns["valid"] & int(flag) == 0) | ~np.isfinite(values).all(axis=1)] = np.nan
    return values

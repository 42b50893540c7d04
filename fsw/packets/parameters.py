"""The core's parameters. Each is an array of doubles, with its range and its value at power-on."""

from dataclasses import dataclass

MAX_MODES = 6
MAX_DAMPERS = 16


@dataclass(frozen=True)
class Parameter:
    """`number` is on the wire, so it never changes. One value is a scalar in C, and several an array."""

    number: int
    name: str
    default: tuple[float, ...]
    low: float
    high: float
    meaning: str
    whole: bool = False


def _padded(values: tuple[float, ...], length: int) -> tuple[float, ...]:
    return values + (0.0,) * (length - len(values))


_COUPLING = _padded((7, 0, 1.5, 1, 1, 7, 0, 4, 0.5), 3 * MAX_MODES)

PARAMETERS = (
    Parameter(1, "tick_s", (0.125,), 1 / 64, 0.25, "Sample period"),
    Parameter(2, "law", (0,), 0, 1, "0 for the gyro law, 1 for the angle law", whole=True),
    Parameter(3, "control_ticks", (1,), 1, 8, "Control period, unless a piece sets its own", whole=True),
    Parameter(4, "unloading_ticks", (64,), 1, 7680, "Unloading period", whole=True),
    Parameter(5, "inertia_kg_m2", (812, 0, 0, 0, 587, 0, 0, 0, 910), -1e8, 1e8, "Inertia, by rows"),
    Parameter(6, "rate_limit_rad_s", (0.0349066,), 1e-6, 2, "Largest planned rate"),
    Parameter(7, "acceleration_limit_rad_s2", (0.00872665,), 1e-8, 10, "Largest planned acceleration"),
    Parameter(8, "jerk_limit_rad_s3", (0.00698132,), 1e-9, 100, "Largest planned jerk"),
    Parameter(9, "mode_coupling", _COUPLING, -1e4, 1e4, "Three values per flexible mode, kg^0.5 m"),
)

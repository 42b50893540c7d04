"""Sensors and actuators as the flat rows that cross into C or onto the wire."""

import numpy as np

from fsw.interface import SENSOR_WIDTH, Actuators, Mode, Sensors
from fsw.quaternion import Array


def sensor_row(sensors: Sensors) -> Array:
    row: Array = np.concatenate(
        [
            (sensors.tick, sensors.valid),
            sensors.attitude,
            sensors.rate_body_rad_s,
            sensors.gimbal_rad,
            sensors.field_body_t,
            sensors.position_gcrs_m,
            sensors.velocity_gcrs_m_s,
        ],
        dtype=float,
    )
    if row.shape != (SENSOR_WIDTH,):
        raise ValueError(f"the sensors hold {row.size} numbers, not {SENSOR_WIDTH}")
    return row


def actuators_from_row(row: Array) -> Actuators:
    return Actuators(row[0:4], row[4:7], bool(row[7]), Mode(int(row[8])), row[9:13], row[13:16], float(row[16]))

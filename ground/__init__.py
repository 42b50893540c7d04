"""The operator's side: element sets, targets, access, planning, uplink, tuning and calibration."""

__all__: list[str] = []

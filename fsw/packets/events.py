"""The events that the control laws raise. Each carries an expected and an actual value."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Event:
    """`number` is on the wire, so it never changes. `severity` is the PUS 5 subtype, from 1 to 4."""

    number: int
    name: str
    severity: int
    meaning: str


# Numbers from 64 up belong to command handling and the link.
LAW_EVENTS = (
    Event(1, "mode_nadir", 1, "Holding nadir attitude"),
    Event(2, "mode_plan", 1, "Flying the plan"),
    Event(3, "mode_acquire", 1, "Turning to nadir attitude"),
    Event(4, "mode_detumble", 3, "The momentum exceeds the cluster's, and the magnetorquers are removing it"),
    Event(5, "mode_safe", 4, "Holding attitude without imaging"),
    Event(6, "scan_start", 1, "Imaging began"),
    Event(7, "scan_end", 1, "Imaging ended"),
)

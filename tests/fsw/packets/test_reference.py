"""The manual's tables of packets, events, refusals and parameters say what the packet table says."""

from pathlib import Path

import pytest

from fsw.packets import table
from fsw.packets.parameters import PARAMETERS
from fsw.packets.refusals import REFUSALS

PAGE = Path(__file__).parents[3] / "docs" / "ground-systems.md"


def packet_row(packet):
    fields = [
        f"{one.name} {one.kind}" if one.fixed is None else f"{one.fixed} {one.kind}" for one in packet.record.fields
    ]
    data = "See below" if packet.name == "housekeeping" else ", ".join(fields + ["data"] * bool(packet.most_data))
    return f"{packet.service}, {packet.subtype}", f"`{packet.name}`", data, packet.meaning


def parameter_row(one):
    return one.number, f"`{one.name}`", len(one.default), f"{one.low:g} to {one.high:g}", one.meaning


TABLES = {
    "telecommands": [packet_row(packet) for packet in table.TELECOMMANDS],
    "telemetry": [packet_row(packet) for packet in table.TELEMETRY],
    "events": [(one.number, f"`{one.name}`", one.severity, one.meaning) for one in table.EVENTS],
    "parameters": [parameter_row(one) for one in PARAMETERS],
}


def markdown(rows):
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


@pytest.mark.parametrize("name", TABLES)
def test_the_manual_has_the_table(name):
    rows = markdown(TABLES[name])
    assert rows in PAGE.read_text(encoding="utf-8"), f"{PAGE.name} should hold:\n{rows}"


def test_the_manual_names_every_refusal():
    text = PAGE.read_text(encoding="utf-8")
    assert [one.name for one in REFUSALS if f"{one.number} `{one.name}`" not in text] == []

import csv
import json
import time
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from tests.ground.access.scenes import START, skyfield_events
from tests.ground.readers.samples import RING, geojson, kml, kmz, omm_texts, tle
from tests.sim.orbit_truth import CBERS_2, skyfield_satellite

SCENARIO = """
start = 2006-06-27T00:00:00Z
search_days = 4
[orbit]
file = "elements"
[[target]]
name = "Isle"
kind = "area"
file = "shape"
"""
FLEET = tle("DAY") + tle("DUSK", "00002", node="187.6961") + tle("<b>=DAY+30", "00003", node="277.6961")


@pytest.fixture
def access(cli):
    def run(*arguments, elements=None, shape=None):
        shape = shape or geojson("Polygon", [RING])
        Path("s.toml").write_text(SCENARIO)
        Path("elements").write_text(elements or tle())
        Path("shape").write_bytes(shape if isinstance(shape, bytes) else shape.encode())
        return cli("access", "s.toml", *arguments)

    return run


def at(lon_deg, lat_deg):
    return {"shape": geojson("Point", [lon_deg, lat_deg])}


def seconds(passes, key):
    return np.array([(datetime.fromisoformat(one[key]) - START).total_seconds() for one in passes])


POINT = ("--set", "target.0.kind=point")


def test_passes_and_revisits_are_skyfields(access):
    horizon = ("--set", "access.off_nadir_deg=90", "--set", "access.elevation_deg=30")
    found = access("--json", *POINT, *horizon, **at(-70.5, -33.7)).json
    rises_s, tops_s, sets_s = skyfield_events(skyfield_satellite(CBERS_2), -70.5, -33.7, 30, START, 4)
    for key, expected_s in (("start_utc", rises_s), ("closest_utc", tops_s), ("end_utc", sets_s)):
        assert seconds(found["passes"], key) == pytest.approx(expected_s, abs=1)
    gaps_h = np.diff(tops_s) / 3600
    expected = {"passes": len(tops_s), "shortest_h": min(gaps_h), "mean_h": gaps_h.mean(), "longest_h": max(gaps_h)}
    assert found["targets"][0]["revisit"] == pytest.approx(expected, abs=1e-3)
    assert {(one["direction"], one["lit"]) for one in found["passes"]} == {("descending", True), ("ascending", False)}
    (satellite,) = found["satellites"]
    assert satellite["track_spacing_deg"] == pytest.approx(satellite["nodal_period_s"] / 240, abs=0.001)


def test_every_format_of_elements_and_of_shapes_gives_the_same_answer(access):
    expected = access("--json").json
    assert expected["passes"]
    for text in omm_texts().values():
        assert access("--json", elements=text).json == expected
    solid = kml().replace("innerBoundaryIs", "ExtendedData")
    for shape in (solid, kmz(solid), "lon;lat\n" + "".join(f"{x};{y}\n".replace(".", ",") for x, y in RING)):
        assert access("--json", shape=shape).json == expected


def test_the_hosts_zone_and_the_starts_offset_change_nothing(access, monkeypatch):
    expected = access("--json").json
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "JST-9")
        time.tzset()
        found = [access("--json", "--set", f"start=2006-06-27T{at}").json for at in ("00:00:00", "03:00:00+03:00")]
    time.tzset()
    assert found == [expected, expected]


def test_satellites_are_ranked_by_lit_looks_and_can_be_chosen(access):
    found = access("--json", *POINT, elements=FLEET, **at(20, -40)).json
    ranking = found["targets"][0]["ranking"]
    lit = [sum(one["lit"] for one in found["passes"] if one["satellite"] == row["satellite"]) for row in ranking]
    assert [row["lit_looks"] for row in ranking] == lit == sorted(lit, reverse=True)
    assert (ranking[-1]["satellite"], lit[-1]) == ("DUSK", 0) and "no pass is lit" in ranking[-1]["reason"]
    assert found["targets"][0]["reason"] is None
    chosen = access("--json", "--satellite", "dusk", "--satellite", "28057", elements=FLEET).json
    assert [one["name"] for one in chosen["satellites"]] == ["DAY", "DUSK"]


def test_the_folder_holds_the_same_passes_with_names_as_text_and_is_not_overwritten(access):
    name = "=1+1<script>alert(1)</script>"
    printed = access("--out", "out", "--set", f"target.0.name={name}", elements=FLEET)
    assert printed.status == 0 and f"{name}, centred on 35.9" in printed.out and " N, 14.4000 E" in printed.out
    passes = json.loads(Path("out/access.json").read_text())["passes"]
    rows = list(csv.DictReader(Path("out/passes.csv").read_text().splitlines()))
    assert [(row["target"], row["closest_utc"]) for row in rows] == [(f"'{name}", one["closest_utc"]) for one in passes]
    assert all(one["closest_utc"][11:19] in printed.out for one in passes) and len(passes) > 5
    page = Path("out/access.html").read_text()
    assert "Ground tracks" in page and "Timeline" in page and "<script>alert" not in page and "<b>=DAY" not in page
    assert access("--out", "out").status == 2 and Path("out/access.html").read_text() == page


@pytest.mark.parametrize(
    ("place", "elements", "reason"),
    [
        (at(0, 80), omm_texts(INCLINATION=51.6)["csv"], "Unreachable: beyond the orbit's reach"),
        (at(166.7, -77.8), None, "Unreachable: polar night"),
    ],
    ids=["beyond", "night"],
)
def test_a_region_that_cannot_be_seen_is_an_answer(access, place, elements, reason):
    printed = access("--out", "out", *POINT, elements=elements, **place)
    assert printed.status == 0 and reason in printed.out
    assert reason.partition("'")[0] in Path("out/access.html").read_text()


def test_old_elements_get_a_warning_beside_clean_json(access):
    printed = access("--json", "--set", "start=2006-08-01")
    assert printed.json["passes"] and "35 days before the start" in printed.err


@pytest.mark.parametrize(
    ("arguments", "files", "cause"),
    [
        ((), {"elements": tle().replace("98.4283", "98.4284")}, "elements, line 3: the checksum"),
        ((), {"elements": omm_texts(MEAN_MOTION=16.3, BSTAR=0.005)["csv"]}, "has decayed"),
        (("--satellite", "DUST"), {"elements": FLEET}, "The nearest: DUSK"),
        (POINT, at(35.68, 139.69), "Longitude comes first"),
        (("--set", "target=[]"), {}, "has no [[target]]"),
    ],
    ids=["checksum", "decayed", "name", "swapped", "no target"],
)
def test_bad_input_is_refused_and_leaves_nothing(access, arguments, files, cause):
    printed = access("--out", "out", *arguments, **files)
    assert printed.status == 2 and cause in printed.err and not Path("out").exists()

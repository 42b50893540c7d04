"""Small files in every format, written here from one description."""

import io
import json
import zipfile

from sgp4.io import fix_checksum

from tests.sim.orbit_truth import CBERS_2

OMM = {
    "OBJECT_NAME": "CBERS 2",
    "OBJECT_ID": "2003-049A",
    "EPOCH": "2006-06-26T18:52:04.079712",
    "MEAN_MOTION": 14.3547808,
    "ECCENTRICITY": 0.0000884,
    "INCLINATION": 98.4283,
    "RA_OF_ASC_NODE": 247.6961,
    "ARG_OF_PERICENTER": 88.1964,
    "MEAN_ANOMALY": 271.9322,
    "EPHEMERIS_TYPE": 0,
    "NORAD_CAT_ID": 28057,
    "BSTAR": 3.594e-5,
}
RING = [[14.2, 35.8], [14.6, 35.8], [14.6, 36.1], [14.2, 36.1], [14.2, 35.8]]
HOLE = [[14.3, 35.9], [14.4, 35.9], [14.4, 36.0], [14.3, 35.9]]


def tle(name="CBERS 2", number="28057", node="247.6961", epoch="06177"):
    lines = (line.replace("28057", number).replace("247.6961", node).replace("06177", epoch) for line in CBERS_2)
    return "\n".join([name, *map(fix_checksum, lines), ""])


def omm_texts(**changes):
    record = {key: value for key, value in (OMM | changes).items() if value is not None}
    tags = "".join(f"<{key}>{value}</{key}>" for key, value in record.items())
    return {
        "json": json.dumps([record]),
        "xml": f'<?xml version="1.0"?>\n<ndm><omm><body><segment><data>{tags}</data></segment></body></omm></ndm>',
        "kvn": "CCSDS_OMM_VERS = 2.0\nCOMMENT a note\n"
        + "".join(f"{key} = {value}\n" for key, value in record.items()),
        "csv": ",".join(record) + "\n" + ",".join(map(str, record.values())) + "\n",
    }


def geojson(kind, coordinates, **members):
    return json.dumps({"type": kind, "coordinates": coordinates, **members})


def kml_ring(ring, comma=","):
    positions = " ".join(comma.join(map(str, position)) for position in ring)
    return f"<LinearRing><coordinates>\n{positions}\n</coordinates></LinearRing>"


def kml(comma=",", root='kml xmlns="http://www.opengis.net/kml/2.2"'):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<{root}><Document><Folder><Folder><Placemark><name>Isle</name>'
        "<gx:balloonVisibility>1</gx:balloonVisibility>"
        "<MultiGeometry><Point><coordinates>14.4,35.9,0</coordinates></Point><Polygon>"
        f"<outerBoundaryIs>{kml_ring(RING, comma)}</outerBoundaryIs><innerBoundaryIs>{kml_ring(HOLE, comma)}"
        "</innerBoundaryIs></Polygon></MultiGeometry></Placemark></Folder></Folder></Document></kml>"
    )


def kmz(text, name="doc.kml"):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("files/icon.png"), b"\x89PNG")
        archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


GFC = """A field for tests, by nobody
modelname TEST
earth_gravity_constant 0.3986004415D+15
radius 0.63781363E+07
max_degree 360
key L M C S sigmaC sigmaS
end_of_head ====
gfc 0 0 1.0 0.0 0 0
gfc 2 0 -4.8D-04 0.0 0 0
gfc 2 1 0.0 0.0 0 0
gfc 2 2 2.4e-06 -1.4e-06 0 0
gfct 3 0 9.5e-07 0.0 0 0 20050101
trnd 3 0 1e-11 0.0 0 0
gfc 3 1 2.0e-06 2.5e-07 0 0
gfc 3 2 9.0e-07 -6.2e-07 0 0
gfc 3 3 7.2e-07 1.4e-06 0 0
"""

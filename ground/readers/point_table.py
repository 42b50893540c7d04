"""Shapes in CSV: a point a row under headings for latitude and longitude, or a geometry a row as WKT."""

import re
import warnings
from collections.abc import Iterator
from itertools import accumulate

import numpy as np
import shapely

from ground.readers.features import Features
from ground.readers.geojson import add_object
from ground.readers.spreadsheet import Sheet, find_sheet, number
from ground.readers.text import shown
from ground.readers.trees import MAX_DEPTH
from sim.errors import InputError, InputWarning

# Each column's headings, in groups from the surest down.
_HEADINGS = {
    "latitude": (("latitude", "lat"), ("y",)),
    "longitude": (("longitude", "lon", "long", "lng"), ("x",)),
    "wkt": (("wkt",), ("geometry", "geom")),
    "name": (("name",), ("label", "title", "place", "site", "city", "target"), ("id",)),
    "part": (("part",),),
}
_UNIT_WORDS = {"deg", "degree", "degrees", "dd", "dms", "decimal", "wgs", "wgs84", "84", "n", "e", "north", "east"}
_SUMMARIES = {"total", "totals", "grand total", "subtotal", "sum", "average", "mean"}
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_MARKS = re.compile(r"""[\s\u00b0\u00ba\u02da:'"\u2032\u2033\u2019\u201d\u00b4]+|(?<=\d) ?(?:deg|[dm])""")
_ANGLE = re.compile(r"([NSEW]?)\s*(.*?)\s*([NSEW]?)", re.IGNORECASE | re.DOTALL)


def csv_features(text: str, place: str) -> Features:
    sheet = find_sheet(text, place, _is_header)
    if sheet is None:
        raise InputError(
            f"{place} is not GeoJSON or KML, nor CSV with headings for latitude and longitude (or WKT). "
            + (f"It begins {shown(text.lstrip()[:100].splitlines()[0])}." if text.strip() else "It is empty.")
        )
    found = _columns(sheet.headings)
    for column, indices in found.items():
        if len(indices) > 1 and column != "name":
            both = " and ".join(shown(sheet.headings[index]) for index in indices[:2])
            raise InputError(f"{place} has two columns for the {column}, {both}: keep one.")
    columns, features = {column: indices[0] for column, indices in found.items()}, Features(place)
    (_read_geometries if "wkt" in columns else _read_points)(sheet, columns, features)
    return features


def angle_deg(text: str, axis: str) -> float:
    """A latitude or longitude: decimal, or in degrees, minutes and seconds, with a sign or a hemisphere."""
    try:
        return number(text)
    except ValueError:
        fault = ValueError(f"the {axis} {shown(text)} is not an angle" if text else f"the {axis} is empty")
    # In 40d30m15s the s is for seconds, not for south.
    found = _ANGLE.fullmatch(re.sub(r"(m ?[\d.,]+ ?)s", r"\1", text)) if len(text) < 60 else None
    if not found or (found[1] and found[3]):
        raise fault
    hemisphere, body = (found[1] or found[3]).upper(), found[2]
    if hemisphere not in _HEMISPHERES[axis]:
        raise ValueError(f"the {axis} {shown(text)} has the wrong hemisphere: the two columns may be swapped")
    try:
        parts = [number(part) for part in _MARKS.split(body) if part]
    except ValueError:
        raise fault from None
    sound = 1 <= len(parts) <= 3 and all(0 <= part < 60 for part in parts[1:]) and not any(p % 1 for p in parts[:-1])
    negative = bool(parts) and bool(np.signbit(parts[0]))
    if not sound or (negative and hemisphere):
        raise fault
    size = sum(abs(part) / 60.0**index for index, part in enumerate(parts))
    return -size if negative or hemisphere in ("S", "W") else size


def _columns(headings: list[str]) -> dict[str, list[int]]:
    words = [[w for w in re.findall(r"[^\W_]+", heading[:80].lower()) if w not in _UNIT_WORDS] for heading in headings]
    plain = [" ".join(each) for each in words]
    return {
        column: indices
        for column, groups in _HEADINGS.items()
        for group in reversed(groups)
        if (indices := [index for index, heading in enumerate(plain) if heading in group])
    }


def _is_header(cells: list[str]) -> bool:
    columns = _columns(cells)
    return "wkt" in columns or {"latitude", "longitude"} <= columns.keys()


def _read_points(sheet: Sheet, columns: dict[str, int], features: Features) -> None:
    """Rows with the same `part` form a line. With no such column, each row is a point."""
    parts: dict[str, list[tuple[str, tuple[float, float]]]] = {}
    for line, cells in _place_rows(sheet, columns, features):
        try:
            position = _position(cells[columns["longitude"]], cells[columns["latitude"]])
        except ValueError as error:
            raise features.fault(f"line {line}", str(error)) from None
        name = cells[columns["name"]] if "name" in columns else ""
        parts.setdefault(cells[columns["part"]] if "part" in columns else "", []).append((name, position))
    for part, rows in parts.items():
        features.count(0)
        names, positions = zip(*rows, strict=True)
        features.begin(names[0] or part)
        if "part" in columns:
            features.add_line(np.array(positions), f"part {shown(part)}")
        else:
            features.add_points(np.array(positions), "its rows", names)
    features.loose_rows = True


def _place_rows(sheet: Sheet, columns: dict[str, int], features: Features) -> Iterator[tuple[int, list[str]]]:
    for line, cells in sheet.rows:
        if not (cells[columns["latitude"]] or cells[columns["longitude"]]):
            warnings.warn(f"{features.place}, line {line}, has no coordinates and is skipped.", InputWarning, 2)
        elif cells[0].lower().removesuffix(":") in _SUMMARIES:
            warnings.warn(f"{features.place}, line {line}, sums up other rows and is skipped.", InputWarning, 2)
        else:
            features.count(1, parts=0)
            yield line, cells


def _position(lon_text: str, lat_text: str) -> tuple[float, float]:
    lon, lat = angle_deg(lon_text, "longitude"), angle_deg(lat_text, "latitude")
    if max(abs(lon), abs(lat)) > 360:
        raise ValueError(f"{lat:.9g}, {lon:.9g} is not a latitude and a longitude in degrees")
    if abs(lat) > 90:
        raise ValueError(f"the latitude {lat:.9g} is beyond 90 degrees: the two columns may be swapped")
    return lon, lat


def _read_geometries(sheet: Sheet, columns: dict[str, int], features: Features) -> None:
    for line, cells in sheet.rows:
        text, where = cells[columns["wkt"]], f"line {line}"
        if not text:
            continue
        if max(accumulate(1 if mark == "(" else -1 for mark in re.findall(r"[()]", text)), default=0) > MAX_DEPTH:
            raise features.fault(where, f"the WKT is nested deeper than the limit of {MAX_DEPTH} levels")
        try:
            with np.errstate(all="ignore"):
                geometry = shapely.from_wkt(text, on_invalid="fix")
        except (shapely.errors.ShapelyError, NotImplementedError, ValueError):
            geometry = None
        if geometry is None:
            raise features.fault(where, f"{shown(text)} is not a WKT point, line or polygon")
        features.begin(cells[columns["name"]] if "name" in columns else "")
        add_object(geometry.__geo_interface__, features, where)

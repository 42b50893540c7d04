"""GeoJSON by RFC 7946, and the `crs` member of its 2008 forerunner, which QGIS still writes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ground.readers.features import Features
from ground.readers.text import shown
from ground.readers.trees import json_values
from sim.arrays import Array

_COLLECTIONS = {"featurecollection": "features", "geometrycollection": "geometries"}
_GEOMETRIES = ("point", "multipoint", "linestring", "multilinestring", "polygon", "multipolygon")


def geojson_features(text: str, place: str) -> Features:
    features = Features(place)
    for value in json_values(text, place):
        for item in value if isinstance(value, list) else [value]:
            features.begin("")
            add_object(item, features, "at the top")
    return features


def add_object(item: Any, features: Features, where: str) -> None:
    """Adds a GeoJSON object of any type."""
    if not isinstance(item, dict) or not isinstance(item.get("type"), str):
        raise features.fault(where, "this is not GeoJSON, in which every object has a type")
    outer = features.to_degrees
    if item.get("crs") is not None:
        features.to_degrees = _projection(item["crs"], features, where)
    kind = item["type"].strip().lower()
    if kind in _COLLECTIONS:
        for index, member in enumerate(_array(item.get(_COLLECTIONS[kind]), features, where), 1):
            add_object(member, features, f"feature {index}" if kind == "featurecollection" else where)
    elif kind == "feature":
        features.begin(_name(item))
        if item.get("geometry") is not None:
            add_object(item["geometry"], features, where)
    elif kind in _GEOMETRIES:
        coordinates = _array(item.get("coordinates"), features, where)
        for part in coordinates if kind.startswith("multi") else [coordinates]:
            _add(kind.removeprefix("multi"), _array(part, features, where), features, where)
    else:
        raise features.fault(where, f"{shown(item['type'])} is not a type of GeoJSON")
    features.to_degrees = outer


def _add(kind: str, coordinates: list[Any], features: Features, where: str) -> None:
    if kind == "polygon":
        features.add_polygon([_positions(ring, features, where) for ring in coordinates], where)
    elif kind == "linestring":
        features.add_line(_positions(coordinates, features, where), where)
    elif coordinates:
        features.add_points(_positions([coordinates], features, where), where)


def _array(value: Any, features: Features, where: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise features.fault(where, f"an array is needed in place of {shown(value)}")
    return list(value)


def _positions(value: Any, features: Features, where: str) -> Array:
    positions = _array(value, features, where)
    features.count(len(positions))
    flat = []
    for position in positions:
        try:
            lon, lat = position[:2]
            if isinstance(position, str) or isinstance(lon, bool) or isinstance(lat, bool):
                raise TypeError
            flat += [float(lon), float(lat)]
        except (TypeError, ValueError, KeyError, OverflowError):
            raise features.fault(where, f"{shown(position)} is not a position [longitude, latitude]") from None
    return np.reshape(flat, (-1, 2))


def _name(feature: dict[str, Any]) -> str:
    properties = feature.get("properties")
    named = {key.lower(): value for key, value in properties.items()} if isinstance(properties, dict) else {}
    return str(named.get("name") or named.get("title") or feature.get("id") or "")


def _projection(crs: Any, features: Features, where: str) -> Callable[[Array], Array]:
    """Whatever order a system gives its axes, GeoJSON puts the easting first."""
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    properties = crs.get("properties") if isinstance(crs, dict) else {"name": crs}
    name = str(properties.get("name") or f"EPSG:{properties.get('code')}") if isinstance(properties, dict) else ""
    try:
        # A PROJ string could name files and servers, so only an authority's code is looked up.
        if "=" in name or ":" not in name or not name.isprintable():
            raise ProjError(name)
        system = CRS.from_user_input(name)
        if not (system.is_geographic or system.is_projected):
            raise ProjError(name)
        transformer = Transformer.from_crs(system, "OGC:CRS84", always_xy=True)
    except ProjError:
        cause = f"the crs {shown(name or crs)} is not a known map system. Export the shape as WGS84 (EPSG:4326)"
        raise features.fault(where, cause) from None
    return lambda positions: np.column_stack(transformer.transform(*positions.T.tolist()))

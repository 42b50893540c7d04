"""KML in any namespace, and KMZ. Network links are not followed."""

import io
import re
import zipfile
import zlib
from xml.etree.ElementTree import Element

import numpy as np

from ground.readers.features import Features
from ground.readers.text import MAX_FILE_BYTES, decode, shown
from ground.readers.trees import xml_root
from sim.arrays import Array
from sim.errors import InputError

_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)


def unpack_kmz(data: bytes, place: str) -> str:
    """The main document: doc.kml, or else the first KML file nearest the archive's root."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml") and "__MACOSX" not in name]
            if not names:
                raise InputError(f"{place} is a ZIP archive with no KML file in it. Export GeoJSON, KML, KMZ or CSV.")
            member = archive.getinfo(min(names, key=lambda name: (name.count("/"), name.lower() != "doc.kml")))
            if member.file_size > MAX_FILE_BYTES:
                raise InputError(f"{place} unpacks to more than the limit of {MAX_FILE_BYTES // 10**6} MB.")
            # Only deflate is unpacked in bounded steps, and it is the only method that KMZ allows.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{place} is packed by a method that KMZ does not allow. Unpack it first.")
            with archive.open(member) as file:
                return decode(file.read(member.file_size + 1), f"{place} ({member.filename})")
    except _ZIP_FAULTS as error:
        raise InputError(f"{place} cannot be unpacked as KMZ: {error or 'it is cut short'}.") from None


def kml_features(text: str, place: str) -> Features:
    root, features = xml_root(text, place), Features(place)
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(f"{place} is XML but not KML: its root is {shown(root.tag)}.")
    features.begin("")
    _visit(root, features)
    if not features.vertices and root.find(".//NetworkLink") is not None:
        raise InputError(f"{place} only links to another file, and links are not followed. Export the shape itself.")
    return features


def _visit(element: Element, features: Features) -> None:
    where = f"line {element.get('line')}"
    if element.tag == "Point":
        features.add_points(_coordinates(element, features), where)
    elif element.tag in ("LineString", "Track"):
        features.add_line(_coordinates(element, features), where)
    elif element.tag == "LinearRing":
        features.add_polygon([_coordinates(element, features)], where)
    elif element.tag == "Polygon":
        rings = element.findall("outerBoundaryIs/LinearRing")
        if len(rings) != 1:
            raise features.fault(where, "a Polygon needs one outerBoundaryIs with a LinearRing")
        rings += element.findall("innerBoundaryIs/LinearRing")
        features.add_polygon([_coordinates(ring, features) for ring in rings], where)
    elif element.tag not in ("PhotoOverlay", "ExtendedData", "description"):
        if element.tag == "Placemark":
            features.begin(element.findtext("name", ""))
        for child in element:
            _visit(child, features)


def _coordinates(element: Element, features: Features) -> Array:
    if element.tag == "Track":
        tuples = [",".join((point.text or "").split()) for point in element.findall("coord")]
    else:
        tuples = re.sub(r" ?, ?", ",", " ".join(element.findtext("coordinates", "").split())).split()
    features.count(len(tuples))
    flat = []
    for text in filter(None, tuples):
        try:
            lon, lat, *height = map(float, text.removesuffix(",").split(","))
            if len(height) > 1:
                raise ValueError
        except ValueError:
            raise features.fault(f"line {element.get('line')}", f"{shown(text)} is not longitude,latitude") from None
        flat += [lon, lat]
    return np.reshape(flat, (-1, 2))

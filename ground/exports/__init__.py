"""Footprints and attitude in the formats of other tools, as text."""

from ground.exports.aem import attitude_aem
from ground.exports.features import footprints_geojson, footprints_kml

__all__ = ["attitude_aem", "footprints_geojson", "footprints_kml"]

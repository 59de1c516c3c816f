"""Reads the map formats GPX, KML and GeoJSON."""

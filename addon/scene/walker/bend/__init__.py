"""Bends a model that has no bones along its way, with Geometry Nodes."""

"""Writes the constraints, drivers and actions that Blender plays."""

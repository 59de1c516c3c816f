"""Walkers: from their settings to the constraints and drivers that Blender plays."""

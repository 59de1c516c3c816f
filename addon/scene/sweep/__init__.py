"""Builds sweeps, which are meshes made by carrying a profile along a path."""

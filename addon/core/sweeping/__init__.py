"""Builds surfaces along a spline: a profile, the rings that it is placed on, and the mesh."""

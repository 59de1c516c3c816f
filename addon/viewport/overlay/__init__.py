"""Draws splines and walkers over the 3D view."""

"""Sweeps: meshes that carry a profile along a path."""

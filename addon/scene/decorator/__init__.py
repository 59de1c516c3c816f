"""Decorators: from their settings to the mesh and nodes that show the copies."""

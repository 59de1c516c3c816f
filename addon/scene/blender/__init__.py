"""Thin tools over Blender's own data. They know nothing of walkers or decorators."""

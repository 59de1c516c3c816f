"""Exports a whole shot, by Blender's own exporters."""

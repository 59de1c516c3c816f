"""Reads and writes the curves in Godot's resources and scenes."""

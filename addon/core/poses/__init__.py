"""Turns a distance along the path into a pose, by a chain of steps."""

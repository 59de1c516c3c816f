"""Reads a model into a value, and finds which objects make a model."""

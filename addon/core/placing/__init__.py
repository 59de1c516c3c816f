"""Computes the transforms of a decorator's copies."""

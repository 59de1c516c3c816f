"""Builds a decorator's mesh and nodes, which show its copies, from its settings."""

"""Keeps a spline's knots together with the objects that they are tied to."""

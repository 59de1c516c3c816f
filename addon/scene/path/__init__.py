"""Reads and writes the spline that a curve object stores."""

"""Spline objects: their stored data, their ties to objects, and how followers see them."""

"""Defines the kinds of spline, and every way to build and change one."""

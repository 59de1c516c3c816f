"""Holds the maths of Splinewalk, which needs only NumPy and so also runs outside Blender."""

from .numeric.checks import SplineError
from .splines.spline import Spline

__all__ = ["Spline", "SplineError"]

"""The maths of Splinewalk. It needs NumPy alone, so it also runs outside Blender."""

from .numeric.checks import SplineError
from .splines.spline import Spline

__all__ = ["Spline", "SplineError"]

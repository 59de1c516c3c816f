"""The maths of Splinewalk. It needs NumPy alone, so it also runs outside Blender."""

from .checks import SplineError
from .spline import Spline

__all__ = ["Spline", "SplineError"]

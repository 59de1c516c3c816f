"""Guesses what a model is, and which way it faces, by scoring whole answers. Z is up."""

from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array
from . import builds, clues, plans, wheel_finding
from .builds import Build
from .profiles import Profile
from .scans import Scan
from .wheel_finding import FoundWheel

_USUAL_NOSE = np.array([0, -1.0, 0])
# An axis that is this near to one of the scene's is meant to be that one.
_SNAP_DEGREES = 3
# The points for an axis that the model is a mirror image about, and for each doubling of its length
# against its width, up to two of those.
_MIRROR_POINTS = 5.0
_LENGTH_POINTS = 0.5
# The weights of names for the front, which hold for any build; and that of facing -Y, as most do.
_NAME_WEIGHTS = {"named ends": 4.0, "named sides": 2.0}
_USUAL_WEIGHT = 0.8
# A front with fewer points than this is a guess.
_SURE = 4.0
# A model has no front if it is this near to its mirror image from front to back, as a box is.
_NO_FRONT = 0.95
# An origin that is outside a model by less than this share of its size is in it.
_IN_MODEL = 0.05
# A boat with no waterline of its own floats this share of its width deep.
_DRAUGHT = 0.15


class Guess(NamedTuple):
    kind: str
    # A level unit vector from its tail to its nose, and the point of it that goes on the path.
    nose: Array
    centre: Array
    # Its length, its width and its height.
    size: Array
    wheels: list[FoundWheel]
    # How far its body is above the bottom of its tyres.
    clearance: float
    has_welded_tyres: bool
    is_front_sure: bool
    has_named_front: bool


class _Answer(NamedTuple):
    points: float
    build: Build
    profile: Profile
    wheels: list[FoundWheel]
    measures: dict[str, float]
    clues: dict[str, float]


def guess(scan: Scan, kind: str = "", nose: Array | None = None) -> Guess:
    """Gives the best answer for a model. A kind or a nose that is given is kept."""
    answers = _answers(scan, kind, _axes_of(scan) if nose is None else [nose])
    best = max(answers, key=lambda each: each.points)
    axis = best.profile.axes[0]
    weights = best.build.weights | _NAME_WEIGHTS
    front = sum(weight * best.clues.get(name, 0.0) for name, weight in weights.items())
    front += _USUAL_WEIGHT * axis @ _USUAL_NOSE
    is_sure = nose is not None or abs(front) > _SURE or not _has_a_front(best, answers)
    if nose is None:
        nose = axis if front >= 0 else -axis
    wheels = best.wheels if best.build.has_wheels else []
    if _is_two_wheeler(wheels, nose):
        wheel_finding.add_fork(scan, wheels, nose)
    profile = best.profile
    return Guess(
        kind=kind or best.build.kind,
        nose=nose,
        centre=_centre(scan, best.build.kind, profile, wheels),
        size=np.array([profile.length, profile.width, profile.height]),
        wheels=wheels,
        clearance=_clearance(scan, wheels),
        has_welded_tyres=best.build.has_wheels and len(wheels) < 2 <= best.measures["dips"],
        is_front_sure=bool(is_sure),
        has_named_front=abs(best.clues["named ends"]) == 1,
    )


def _axes_of(scan: Scan) -> list[Array]:
    """Gives the level axes that a model may lie along: the scene's, and its own."""
    found = [_USUAL_NOSE, np.array([1.0, 0, 0])]
    for axis in plans.principal_axes(scan.dust.points):
        if np.abs(axis[:2]).max() < np.cos(np.radians(_SNAP_DEGREES)):
            found.append(axis)
    return found


def _answers(scan: Scan, kind: str, axes: list[Array]) -> list[_Answer]:
    tyres = wheel_finding.tyres_on_floor(scan)
    words = builds.words_in(scan)
    options = [each for each in builds.BUILDS if kind in ("", each.kind)] or builds.BUILDS[:1]
    found = []
    for axis in axes:
        wheels = wheel_finding.wheels_across(scan, tyres, np.cross((0, 0, 1), axis))
        profile = Profile(scan.dust, _along_axles(axis, wheels) if len(axes) > 1 else axis)
        measures = builds.measures_of(profile, wheels)
        own_clues = clues.of_model(scan, profile, wheels)
        points = _MIRROR_POINTS * profile.symmetry + _USUAL_WEIGHT / 2 * abs(axis @ _USUAL_NOSE)
        points += _LENGTH_POINTS * np.log2(profile.length / profile.width).clip(-2, 2)
        points += abs(own_clues["named ends"]) + abs(own_clues["named sides"])
        for build in options:
            total = points + builds.score(build, measures, words)
            found.append(_Answer(total, build, profile, wheels, measures, own_clues))
    return found


def _along_axles(axis: Array, wheels: list[FoundWheel]) -> Array:
    """Gives the axis that wheels roll along. It goes by their hubs, as some may be steered."""
    if len(wheels) < 2:
        return axis
    hubs = np.array([each.tyre.hub for each in wheels])
    nearest = max(plans.principal_axes(hubs), key=lambda each: abs(each @ axis))
    return plans.snapped(nearest * np.sign(nearest @ axis), np.eye(3), _SNAP_DEGREES)


def _has_a_front(best: _Answer, answers: list[_Answer]) -> bool:
    """Tells whether it matters which end goes first. A plain box looks the same both ways."""
    if best.build.kind != "OBJECT":
        return True
    return min(each.profile.symmetry for each in answers) < _NO_FRONT * best.profile.symmetry


def _is_two_wheeler(wheels: list[FoundWheel], nose: Array) -> bool:
    if len(wheels) != 2:
        return False
    one, other = (each.tyre for each in wheels)
    return bool(abs((one.hub - other.hub) @ nose) > one.radius > one.width / 2)


def _clearance(scan: Scan, wheels: list[FoundWheel]) -> float:
    if not wheels:
        return np.inf
    # A flat piece down there is a painted shadow.
    lows = np.where(scan.highs[:, 2] > scan.lows[:, 2], scan.lows[:, 2], np.inf)
    lows = np.delete(lows, [piece for each in wheels for piece in each.rolling + each.steering])
    floor = min(scan.lows[each.rolling, 2].min() for each in wheels)
    return float(lows.min(initial=np.inf) - floor)


def _centre(scan: Scan, kind: str, profile: Profile, wheels: list[FoundWheel]) -> Array:
    """Gives the point that goes on the path. A model's origin is kept where it makes sense."""
    low = scan.lows.min(axis=0)
    high = scan.highs.max(axis=0)
    has_origin = np.maximum(low, -high) <= _IN_MODEL * (high - low).max()
    middle = (profile.low + profile.high) / 2
    if wheels:
        hubs = np.array([each.tyre.hub for each in wheels]) @ profile.axes.T
        middle = (hubs.min(axis=0) + hubs.max(axis=0)) / 2
    centre = middle @ profile.axes
    if kind == "OBJECT" and has_origin.all():
        return np.zeros(3)
    if kind == "BOAT":
        centre[2] = 0.0 if has_origin[2] else low[2] + _DRAUGHT * profile.width
    elif kind != "AIRCRAFT":
        centre[2] = low[2]
    return centre

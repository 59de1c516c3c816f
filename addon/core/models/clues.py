"""Measures the clues to which end of a model is its front.

A clue is from -1 to 1. It is positive if the model is as its name says, and changes its sign when
the model is turned round.
"""

from collections.abc import Callable

import numpy as np

from .. import names
from ..numeric.vectors import Array
from .profiles import SLICES, Profile
from .scans import Paint, Scan
from .wheel_finding import FoundWheel

# An end of a model is this many slices long, which is this share of it.
_END_SLICES = 4
_END = _END_SLICES / SLICES
# A face is slanted if it looks both up and along the model by more than the first cosine. It is
# upright if it looks along the model by more than the second.
_SLANTED = 0.25
_UPRIGHT = 0.92
# Faces that make far less than this share of the surface say nothing.
_LEAST_SURFACE = 0.01
# A colour is red if its red is this many times its green and its blue, and is not black.
_RED = 3
_DARKEST_RED = 0.1
# Lamps have less than this share of the surface. More is the paint of the body.
_MOST_LAMPS = 0.05
# A load bed is lower than this share of the height, and longer than this share of the length.
_BED_HEIGHT = 0.7
_BED_LENGTH = 0.375
# Each of these offsets, as a share of the length, is as large as a model's usually gets.
_BULK_OFFSET = 0.1
_AXLE_OFFSET = 0.125
_OVERHANG_OFFSET = 0.1
_NAMED_OFFSET = 0.15


def of_model(scan: Scan, profile: Profile, wheels: list[FoundWheel]) -> dict[str, float]:
    found = _of_outline(profile) | _of_faces(profile) | _of_wheels(profile, wheels)
    found |= _of_names(scan, profile)
    details = (scan.points @ profile.axes[0] - profile.low[0]) / profile.length
    found["detail ahead"] = (details.mean() - 0.5) / _BULK_OFFSET
    return {name: float(np.clip(value, -1, 1)) for name, value in found.items()}


def _rear_less_front(values: Array) -> float:
    return float(values[:_END_SLICES].mean() - values[-_END_SLICES:].mean())


def _how_far_ahead(profile: Profile, is_counted: Array) -> float:
    return float(2 * profile.ahead[is_counted].mean() - 1) if is_counted.any() else 0.0


def _at_rear_less_front(measure: Callable[[Array], float], values: Array) -> float:
    return measure(values) - measure(values[::-1])


def _bed(tops: Array) -> float:
    """Tells how far a long low stretch at the start is a load bed, from 0 to 1."""
    length = np.argmin(tops < _BED_HEIGHT) / SLICES
    return float(np.clip((length - _BED_LENGTH) / _END, 0, 1))


def _tailplane(spans: Array) -> float:
    """Gives by how much a model widens again, from its widest slice towards the start."""
    behind = spans[spans.argmax() :: -1]
    return float((behind - np.minimum.accumulate(behind)).sum()) / 2


def _of_outline(profile: Profile) -> dict[str, float]:
    sections = profile.thickness.sum(axis=1) + np.finfo(float).tiny
    bulk = np.average(np.linspace(0, 1, SLICES), weights=sections)
    is_outermost = np.abs(profile.aside) > 1 - _END
    is_midway = np.abs(np.abs(profile.aside) - 0.5) < _END
    wings = _how_far_ahead(profile, is_outermost)
    return {
        "low nose": 2 * _rear_less_front(profile.tops),
        "narrow nose": 2 * _rear_less_front(profile.widths),
        "raised nose": -2 * _rear_less_front(profile.bottoms),
        "bulk ahead": (bulk - 0.5) / _BULK_OFFSET,
        "roof ahead": 2 * _how_far_ahead(profile, profile.up > 1 - _END),
        "load bed": _at_rear_less_front(_bed, profile.tops),
        "tailplane": _at_rear_less_front(_tailplane, profile.widths),
        "widest ahead": wings,
        "swept wings": 2 * (_how_far_ahead(profile, is_midway) - wings),
    }


def _balance(is_one: Array, is_other: Array) -> float:
    return (is_one.mean() - is_other.mean()) / (is_one.mean() + is_other.mean() + _LEAST_SURFACE)


def _is_red(paint: Paint) -> bool:
    return paint.colour[0] > max(_RED * max(paint.colour[1:]), _DARKEST_RED)


def _of_faces(profile: Profile) -> dict[str, float]:
    forward, _, upward = profile.normals.T
    is_roof = (profile.up > 0.5) & (upward > _SLANTED)
    is_upright = np.abs(forward) > _UPRIGHT
    is_red = np.array([*map(_is_red, profile.dust.paints)])[profile.dust.kinds]
    is_at_rear = profile.ahead < _END
    is_at_front = profile.ahead > 1 - _END
    return {
        "slanted screen": _balance(is_roof & (forward > _SLANTED), is_roof & (forward < -_SLANTED)),
        "blunt tail": _balance(is_upright & is_at_rear, is_upright & is_at_front),
        "red tail": -_how_far_ahead(profile, is_red) if is_red.mean() < _MOST_LAMPS else 0.0,
    }


def _of_wheels(profile: Profile, wheels: list[FoundWheel]) -> dict[str, float]:
    if len(wheels) < 2:
        return {}
    hubs = np.array([each.tyre.hub for each in wheels]) @ profile.axes[0]
    hubs = (hubs - profile.low[0]) / profile.length
    bulks = [each.tyre.radius**2 * (each.tyre.width or each.tyre.radius) for each in wheels]
    middle = (hubs.min() + hubs.max()) / 2
    return {
        "heavy rear axle": (middle - np.average(hubs, weights=bulks)) / _AXLE_OFFSET,
        "long tail": (middle - 0.5) / _OVERHANG_OFFSET,
    }


def _of_names(scan: Scan, profile: Profile) -> dict[str, float]:
    """Goes by the names of objects and bones, and then by those of materials."""
    dust = profile.dust
    kinds, kind_of = np.unique(dust.kinds, return_inverse=True)
    sums = np.array([np.bincount(kind_of, weights=each) for each in dust.points.T])
    paint_places = (sums / np.bincount(kind_of)).T
    paint_names = [dust.paints[kind].name for kind in kinds.tolist()]
    labels, places = scan.by_name()
    nose = profile.axes[0, :2]
    by_parts = names.forward_by_ends(labels, places) @ nose
    by_paints = names.forward_by_ends(paint_names, paint_places) @ nose
    return {
        "named ends": max(by_parts, by_paints, key=abs) / profile.length / _NAMED_OFFSET,
        "named sides": names.forward_by_sides(labels, places)
        @ nose
        / profile.width
        / _NAMED_OFFSET,
    }

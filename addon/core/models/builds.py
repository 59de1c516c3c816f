"""Lists the ways in which things that travel are built, and tells how well a model fits each."""

from typing import NamedTuple

import numpy as np

from .. import names
from ..numeric import filters
from .profiles import SLICES, Profile
from .scans import Scan
from .wheel_finding import FoundWheel

# What is within this share of the height from the floor touches it, or is the model's base.
_TOUCHING = 0.015
_BASE = 0.12
# The outer strips of a model are this many on each side.
_SIDE_STRIPS = 4
# A tyre that is welded to a body sticks out below it by at least this share of the height.
_LEAST_DIP = 0.04
# Rail wheels are thinner than this many radii, or span less than this share of the width.
_RAIL_TREAD = 0.27
_RAIL_GAUGE = 0.65
# A share that is off its range by this much costs one point, and so does a count by this much.
_SLACK = 0.05
_COUNT_SLACK = 0.15
# The points for a name that says what a model is.
_NAME_POINTS = 2.0
ANY = np.inf


class Build(NamedTuple):
    """Describes one way to be built. Its weights were fitted to some 140 published models."""

    kind: str
    # The points that a model earns if all its measures are within these ranges.
    points: float
    ranges: dict[str, tuple[float, float]]
    # What each clue says for the front.
    weights: dict[str, float]
    words: tuple[str, ...] = ()
    has_wheels: bool = False


_ROAD_WEIGHTS = {
    "low nose": 1.5,
    "slanted screen": 2.5,
    "roof ahead": -1.2,
    "bulk ahead": -1.2,
    "load bed": 3.0,
    "heavy rear axle": 2.0,
    "long tail": 1.2,
    "red tail": 2.0,
    "raised nose": -1.0,
    "detail ahead": 1.0,
}
_ROAD_WORDS = ("car", "truck", "bus", "van", "tractor", "lorry", "tire", "tyre")
_RAIL_WEIGHTS = {"low nose": 1.5, "bulk ahead": -0.8, "heavy rear axle": 1, "long tail": 0.8}
_RAIL_WORDS = ("train", "tram", "loco", "locomotive", "wagon", "carriage", "bogie", "railcar")
_ON_WHEELS = {"wheels": (2, ANY), "wheelbase": (0.35, 1), "cover": (0.7, 1)}
_WINGED = {"width": (0.55, 1.7), "height": (0.12, 0.55), "cover": (0.2, 0.7), "mirror": (0.8, 1)}
_PLANE_WORDS = ("airplane", "aeroplane", "aircraft", "jet", "fuselage", "spaceship")

BUILDS = (
    Build("OBJECT", 0, {}, {"narrow nose": 0.3, "bulk ahead": 0.3}),
    Build("VEHICLE", 5, _ON_WHEELS | {"width": (0.14, 0.9)}, _ROAD_WEIGHTS, _ROAD_WORDS, True),
    # A car whose tyres are welded to it.
    Build(
        "VEHICLE",
        2,
        {"dips": (2, 6), "width": (0.18, 0.65), "height": (0.15, 0.7), "cover": (0.85, 1)},
        _ROAD_WEIGHTS,
        _ROAD_WORDS,
        True,
    ),
    # A trailer or a cart.
    Build(
        "VEHICLE",
        3.5,
        {"wheels": (1, 6), "track": (0.7, ANY), "width": (0.14, 0.9), "cover": (0.55, 1)},
        {"narrow nose": 2, "long tail": -1},
        ("trailer", "cart", "caravan"),
        True,
    ),
    # A bicycle or a motorbike.
    Build(
        "VEHICLE",
        6,
        {"wheels": (2, 2), "wheelbase": (0.5, 1), "track": (0, 0.65), "width": (0.1, 0.5)},
        {"roof ahead": 2.5, "widest ahead": 3, "red tail": 2},
        ("bike", "bicycle", "motorbike", "motorcycle", "scooter"),
        True,
    ),
    # A vehicle on tracks.
    Build(
        "VEHICLE",
        6,
        {
            "tracks": (0.35, 1),
            "base": (0.8, 1),
            "width": (0.35, 0.8),
            "height": (0.2, 0.8),
            "cover": (0.75, 1),
        },
        {
            "narrow nose": 1,
            "raised nose": 1,
            "bulk ahead": -1.2,
            "blunt tail": 1,
            "slanted screen": 1,
        },
        ("tank", "turret"),
    ),
    # Rail wheels are thin, or close together.
    Build(
        "RAIL",
        5.5,
        _ON_WHEELS | {"wheels": (4, ANY), "rail wheels": (0, 1), "width": (0, 0.35)},
        _RAIL_WEIGHTS,
        _RAIL_WORDS,
        True,
    ),
    # Any other one that its names give away.
    Build("RAIL", 4.5, _ON_WHEELS | {"width": (0, 0.45)}, _RAIL_WEIGHTS, _RAIL_WORDS, True),
    # One that is longer than any road allows.
    Build(
        "RAIL",
        3.5,
        {"dips": (2, ANY), "width": (0, 0.1), "cover": (0.85, 1)},
        _RAIL_WEIGHTS,
        _RAIL_WORDS,
        True,
    ),
    Build(
        "BOAT",
        2,
        {
            "width": (0.12, 0.6),
            "cover": (0.62, 0.98),
            "keel": (0.3, 1),
            "taper": (0, 0.75),
            "height": (0.1, 1.2),
        },
        {"narrow nose": 2, "raised nose": 1.6, "blunt tail": 1.5, "widest ahead": -1.3},
        ("boat", "ship", "hull", "yacht", "sail", "sailboat", "submarine"),
    ),
    # An aeroplane or a spaceship.
    Build(
        "AIRCRAFT",
        3,
        _WINGED,
        {"low nose": 2, "narrow nose": 1, "tailplane": 2.5, "swept wings": 0.7, "roof ahead": -0.5},
        _PLANE_WORDS,
    ),
    # A helicopter.
    Build(
        "AIRCRAFT",
        3.3,
        {
            "width": (0.3, 1.2),
            "cover": (0.15, 0.55),
            "flanks": (0, 0.22),
            "rotor": (0.7, 1),
            "base": (0, 0.5),
            "wings": (0, 0.15),
        },
        {"bulk ahead": 2, "widest ahead": 1, "narrow nose": -0.5, "raised nose": 1.3},
        ("helicopter", "heli", "rotor"),
    ),
)


def measures_of(profile: Profile, wheels: list[FoundWheel]) -> dict[str, float]:
    """Gives what the builds' ranges are for. Lengths are shares of the model's length or width."""
    is_touching = profile.up < _TOUCHING
    is_central = np.abs(profile.aside) < 0.5
    is_base = profile.up < _BASE
    thickness = profile.thickness
    flanks = np.c_[thickness[:, :_SIDE_STRIPS], thickness[:, -_SIDE_STRIPS:]]
    is_on_keel = np.abs(profile.aside) < 2 * _BASE
    return _of_wheels(profile, wheels) | {
        "width": profile.width / profile.length,
        "height": profile.height / profile.length,
        "cover": profile.coverage,
        "mirror": profile.symmetry,
        "base": float(np.abs(profile.aside[is_base]).max()),
        "tracks": profile.longest_stretch(is_touching)
        - profile.longest_stretch(is_touching & is_on_keel),
        "keel": profile.longest_stretch(is_base & is_on_keel),
        "taper": float(min(profile.widths[:2].mean(), profile.widths[-2:].mean())),
        "flanks": float(flanks.max(axis=0).mean()),
        "wings": float(np.mean(~is_central)),
        "rotor": float(np.ptp(profile.ahead[profile.up >= profile.up.max() - 2 * _BASE])),
        "dips": _dips(profile),
    }


def _of_wheels(profile: Profile, wheels: list[FoundWheel]) -> dict[str, float]:
    if not wheels:
        return {"wheels": 0, "wheelbase": 0, "track": 0, "rail wheels": 1}
    ahead, aside, _ = profile.axes @ np.transpose([each.tyre.hub for each in wheels])
    widths = np.array([each.tyre.width for each in wheels])
    track = float((aside + widths / 2).max() - (aside - widths / 2).min()) / profile.width
    tread = float(np.median(widths / [each.tyre.radius for each in wheels]))
    return {
        "wheels": len(wheels),
        "wheelbase": float(np.ptp(ahead)) / profile.length,
        "track": track,
        "rail wheels": min(tread / _RAIL_TREAD, track / _RAIL_GAUGE),
    }


def _dips(profile: Profile) -> int:
    """Counts the places where the underside comes down to the floor, as wide as a tyre does."""
    clearance = np.quantile(profile.bottoms[SLICES // 8 : -SLICES // 8], 0.75)
    first, last = filters.runs(profile.bottoms < clearance / 2)
    lengths = (last - first + 1) / SLICES * profile.length
    is_round = lengths > clearance * profile.height
    return int(is_round.sum()) if clearance > _LEAST_DIP else 0


def words_in(scan: Scan) -> set[str]:
    return {word for name in set(scan.names) for word in names.words(name)}


def score(build: Build, measures: dict[str, float], words: set[str]) -> float:
    """Gives a build's points for a model, less a cost for each measure that is out of its range."""
    total = build.points + (_NAME_POINTS if words.intersection(build.words) else 0.0)
    for name, (least, most) in build.ranges.items():
        value = measures[name]
        slack = _COUNT_SLACK if name in ("wheels", "dips") else _SLACK
        total -= max(least - value, value - most, 0) / slack
    return total

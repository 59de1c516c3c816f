"""A walker's arrivals. Each pin is a key on the arrival's frame, whose value is a knot's tag.

So the animation editors can drag and scale them. They are spread over the channels of an array,
as Blender merges keys that land on one frame of one channel.

The end of a hold is a pin whose value is the negative of the tag.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from bpy.types import Keyframe

from ....core import Spline, SplineError
from ....core.translation import rpt_
from ...blender import actions, animation, compat, fcurves, keyed_values, rna
from ...path import knot_table
from ...session import undoing
from ...settings.pace_settings import ARRIVAL_CHANNELS
from ...settings.walker_settings import WalkerSettings

DATA_PATH = "splinewalk.walker.arrival"


class Pin(NamedTuple):
    frame: float
    tag: float


def read(walker: WalkerSettings) -> list[Pin]:
    """Gives a walker's pins in order of time. Raises if the NLA blends or repeats their keys."""
    obj = walker.id_data
    found: list[Pin] = []
    for index in {curve.array_index for curve in animation.channels_on(obj, (DATA_PATH,))}:
        if keyed := keyed_values.find(obj, DATA_PATH, index):
            tags = fcurves.keys_of(keyed.curve)[:, 1]
            found += map(Pin, keyed.key_frames.tolist(), tags.tolist())
        elif keyed_values.is_played(obj, DATA_PATH, index):
            raise SplineError(
                "Its arrivals are read from the active action, or from one NLA strip that "
                "plays once. A blended or repeated strip cannot be read"
            )
    return sorted(found)


def on_knots(pins: list[Pin], spline: Spline) -> list[tuple[int, float]]:
    """Gives each pin's knot and frame, leaving out those whose knot is not on this spline."""
    rows = knot_table.rows_of(np.array([pin.tag for pin in pins]), spline.shape.values["tag"])
    return [(row, pin.frame) for row, pin in zip(rows.tolist(), pins, strict=True) if row >= 0]


def holds(pins: list[Pin], spline: Spline) -> list[float]:
    """Gives the frames for which the walker stays at each of the pins that on_knots() gives."""
    rows = knot_table.rows_of(np.array([pin.tag for pin in pins]), spline.shape.values["tag"])
    for before, pin in pairwise(pins):
        ends_a_hold = pin.tag < 0 and -pin.tag in spline.shape.values["tag"]
        if ends_a_hold and before.tag != -pin.tag:
            raise SplineError(
                rpt_(
                    "The hold that ends on frame {:g} has another arrival inside it, or ends "
                    "before it starts. Move one of them"
                ).format(pin.frame)
            )
    return [hold_of(pins, number) for number in np.flatnonzero(rows >= 0).tolist()]


def hold_of(pins: list[Pin], number: int) -> float:
    """Gives the frames for which the walker stays at one of its pins."""
    frame, tag = pins[number]
    is_held = number + 1 < len(pins) and pins[number + 1].tag == -tag
    return pins[number + 1].frame - frame if is_held else 0.0


def key_of(walker: WalkerSettings, pin: Pin) -> Keyframe | None:
    """Gives the key that holds a pin, if that key is in the active action."""
    curves = (each for each in compat.keyed_curves(walker.id_data) if each.data_path == DATA_PATH)
    return next(
        (key for curve in curves for key in curve.keyframe_points if key.co[:] == pin), None
    )


def write(walker: WalkerSettings, pins: Iterable[Pin]) -> None:
    """Replaces all of a walker's pins with these."""
    obj = walker.id_data
    keys = np.array(sorted(pins)).reshape(-1, 2)
    if not (len(keys) or animation.channels_on(obj, (DATA_PATH,))):
        return
    with undoing.watching_action(obj):
        actions.make_own(obj)
        actions.remove_curves(obj, [DATA_PATH])
        for index in range(min(len(keys), ARRIVAL_CHANNELS)):
            points = actions.curve_for(obj, DATA_PATH, index, "Arrivals").keyframe_points
            own = keys[index::ARRIVAL_CHANNELS]
            points.add(len(own))
            for name in ("co", "handle_left", "handle_right"):
                rna.put(points, name, own)
            rna.put(points, "interpolation", np.full(len(own), fcurves.CONSTANT), np.int32)
    obj.update_tag(refresh={"OBJECT"})

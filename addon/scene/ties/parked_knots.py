"""Removes the knot of a tied object that is missing, and restores it when the object returns.

Meanwhile the knot is parked: its data is kept in its link, which is saved and undone with the
curve.
"""

from collections.abc import Sequence

import numpy as np
from bpy.types import Curve

from ...core import Spline
from ...core.splines import editing, knot_values
from ...core.splines.definition import Shape
from ..path import knot_table, storage
from ..session import lookup, membership
from ..settings.spline_settings import LinkSettings

_KEY = "parked"
# Stands for the start of the spline where a parked knot names the one before it.
_START = 0.0


def update(curve: Curve) -> None:
    """Parks and restores knots, and drops the links whose object or knot is gone for good."""
    links = lookup.curve_settings(curve).links
    shape = storage.read_cached(curve).spline.shape
    before = shape
    gone = [link for link in links if not membership.unless_missing(link.object)]
    to_park = np.isin(shape.values["tag"], [link.tag for link in gone])
    for link in reversed(list(links)):
        if _KEY in link and link not in gone:
            shape = _restored(shape, link, _full_order(shape, list(links)))
    if to_park.any() and shape.knot_count - to_park.sum() >= 2:
        for link in gone:
            if link.tag in before.values["tag"]:
                shape = _parked(shape, link, _full_order(shape, list(links)))
    if shape is not before:
        storage.write(curve, Spline(shape))

    tags = set(shape.values["tag"].tolist())
    for index, link in reversed(list(enumerate(links))):
        # In Edit Mode a deleted knot keeps its link, as undo may bring the knot back.
        has_knot = link.tag in tags or _KEY in link or curve.is_editmode
        if not (link.object and has_knot):
            link.object = None
            links.remove(index)


def _full_order(shape: Shape, links: list[LinkSettings]) -> list[float]:
    """Gives the tags of all knots in order, with each parked knot at its former position."""
    order = [_START, *shape.values["tag"].tolist()]
    waiting = {link.tag: link.get(_KEY) for link in links if _KEY in link}
    while waiting:
        ready = (tag for tag, parked in waiting.items() if parked["after"] not in waiting)
        tag = next(ready, next(iter(waiting)))
        parked = waiting.pop(tag)
        place = order.index(parked["after"]) + 1 if parked["after"] in order else len(order)
        if _is_reversed(shape, parked["order"]):
            place = place - 1 if place > 1 else len(order)
        order.insert(place, tag)
    return order


def _is_reversed(shape: Shape, earlier: Sequence[float]) -> bool:
    """Tells whether the knots now run the other way than in this earlier order of tags."""
    rows = knot_table.rows_of(np.array(earlier), shape.values["tag"])
    steps = np.diff(rows[rows >= 0])
    return bool((steps < 0).sum() > (steps > 0).sum())


def _parked(shape: Shape, link: LinkSettings, order: list[float]) -> Shape:
    """Stores a link's knot in the link, and gives the shape without that knot."""
    is_its_knot = shape.values["tag"] == link.tag
    row = int(is_its_knot.argmax())
    link[_KEY] = {
        "after": order[order.index(link.tag) - 1],
        "order": order[1:],
        "slots": shape.slots[row].ravel().tolist(),
        "values": {name: shape.values[name][row].tolist() for name in knot_values.DECLARED},
        "arriving_length": float(shape.values["logical_length"][row - 1]),
    }
    return editing.delete(shape, is_its_knot)


def _restored(shape: Shape, link: LinkSettings, order: list[float]) -> Shape:
    """Takes a parked knot out of its link, and gives the shape with that knot back in place."""
    parked = link.get(_KEY).to_dict()
    row = int(np.isin(order[: order.index(link.tag)], shape.values["tag"]).sum())
    knot = knot_values.defaults(1)
    for name, value in parked["values"].items():
        knot[name] = value
    own_slots = np.reshape(parked["slots"], (3, 3))
    if _is_reversed(shape, parked["order"]):
        own_slots = own_slots[::-1]
        for name in knot_values.DIRECTED:
            knot[name] *= -1
    slots = np.insert(shape.slots, row, own_slots, axis=0)
    values = np.concatenate([shape.values[:row], knot, shape.values[row:]])
    values["logical_length"][row - 1] = parked["arriving_length"]
    del link[_KEY]
    return shape.but(slots=slots, values=values)

"""Decides which pieces of a scene make one model, from their bounding boxes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array


class Piece(NamedTuple):
    """A mesh, or a rig with all that it moves."""

    # (2, 3): its lowest and its highest corner.
    box: Array
    # Pieces under one top object have the same family.
    family: int
    is_selected: bool = False
    is_rig: bool = False
    # The piece that is its nearest parent, if one is.
    parent: int | None = None
    # Copies of one mesh have the same kind.
    kind: object = None
    materials: frozenset[object] = frozenset()


# Tells whether these pieces stand on wheels.
HasWheels = Callable[[Sequence[int]], bool]


def _size(box: Array) -> float:
    return float((box[1] - box[0]).max())


def _around(pieces: Sequence[Piece], group: Sequence[int]) -> Array:
    corners = np.array([pieces[each].box for each in group])
    return np.array([corners[:, 0].min(axis=0), corners[:, 1].max(axis=0)])


def _gap(first: Array, second: Array) -> float:
    return float(np.maximum(first[0] - second[1], second[0] - first[1]).max())


def _lies_in(box: Array, whole: Array, margin: float) -> bool:
    reach = margin * _size(whole)
    return bool((box[0] >= whole[0] - reach).all() and (box[1] <= whole[1] + reach).all())


def is_ground(box: Array, model: Array) -> bool:
    """Tells whether a box is that of something on or in which a model stands."""
    width, depth, height = box[1] - box[0]
    own = model[1] - model[0]
    is_wider = min(width, depth) > 1.1 * own[:2].min() and max(width, depth) > 1.02 * own[:2].max()
    is_slab = height < 0.2 * min(width, depth) and box[1, 2] < model[0, 2] + 0.05 * own[2]
    is_vast = min(width, depth) > 2.5 * own[:2].max() or max(width, depth) > 6 * _size(model)
    return bool((is_wider and is_slab) or (is_vast and box[0, 2] <= model[0, 2] + 0.02 * own[2]))


def _grounds(pieces: Sequence[Piece]) -> set[int]:
    """Finds the pieces that are ground to all the smaller ones above them, the widest first."""
    boxes = np.array([each.box for each in pieces])
    areas = (boxes[:, 1, :2] - boxes[:, 0, :2]).prod(axis=1)
    found = set[int]()
    for number in np.argsort(-areas)[:8].tolist():
        box = boxes[number]
        middles = boxes.mean(axis=1)
        is_over = ((middles[:, :2] >= box[0, :2]) & (middles[:, :2] <= box[1, :2])).all(axis=1)
        over = [each for each in np.flatnonzero(is_over).tolist() if each not in {number, *found}]
        if pieces[number].is_rig or not over:
            continue
        is_flat = box[1, 2] - box[0, 2] < 0.02 * _size(box)
        lies_under = is_flat and box[1, 2] <= _around(pieces, over)[0, 2] + 0.01 * _size(box)
        largest = max(over, key=lambda each: _size(boxes[each]))
        if areas[number] < 0.9 * areas[largest]:
            continue
        has_rig_on_it = pieces[largest].is_rig and is_ground(box, boxes[largest])
        is_land = box[1, 2] - box[0, 2] < 0.35 * (box[1, :2] - box[0, :2]).min()
        is_under_all = is_ground(box, _around(pieces, over))
        is_vast = _size(box) > 10 * _size(boxes[largest])
        if lies_under or has_rig_on_it or (is_land and (is_under_all or is_vast)):
            found.add(number)
    return found


def _are_rivals(pieces: Sequence[Piece], first: Sequence[int], second: Sequence[int]) -> bool:
    """Tells whether two groups are models of their own, even where they overlap."""
    one = pieces[first[0]]
    other = pieces[second[0]]
    sizes = _size(_around(pieces, first)), _size(_around(pieces, second))
    if one.kind is not None and one.kind == other.kind and min(sizes) > 0.9 * max(sizes):
        return True
    if one.family == other.family:
        return False
    families = [sum(each.family == own.family for each in pieces) for own in (one, other)]
    return one.is_rig or other.is_rig or (min(families) > 1 and min(sizes) > 0.45 * max(sizes))


def _groups(pieces: Sequence[Piece], numbers: list[int], has_wheels: HasWheels) -> list[list[int]]:
    """Gathers each piece into the nearest larger one, and then joins groups that touch."""
    groups: list[list[int]] = []
    boxes: list[Array] = []
    home: dict[int | None, int] = {}
    for number in sorted(numbers, key=lambda each: -_size(pieces[each].box)):
        piece = pieces[number]
        chosen = home.get(pieces[number].parent)
        if chosen is None or piece.is_rig:
            options = [
                (
                    pieces[group[0]].family != piece.family,
                    _gap(box, np.tile(piece.box.mean(axis=0), (2, 1))),
                    n,
                )
                for n, (group, box) in enumerate(zip(groups, boxes, strict=True))
                if _lies_in(piece.box, box, 0.2) and _gap(box, piece.box) < 0.06 * _size(box)
                if not _are_rivals(pieces, group, [number])
            ]
            chosen = min(options)[2] if options else None
        if chosen is None:
            chosen = len(groups)
            groups.append([])
            boxes.append(piece.box)
        groups[chosen].append(number)
        corners = np.vstack([boxes[chosen], piece.box])
        home[number] = chosen
        boxes[chosen] = np.array([corners.min(axis=0), corners.max(axis=0)])

    def belong_together(first: list[int], second: list[int]) -> bool:
        if any(pieces[each].parent in first and not pieces[each].is_rig for each in second):
            return True
        one = _around(pieces, first)
        other = _around(pieces, second)
        touch = _gap(one, other) < 0.01 * max(_size(one), _size(other))
        if not touch or _are_rivals(pieces, first, second):
            return False
        return not (has_wheels(first) and has_wheels(second))

    joined: list[list[int]] = []
    for group in groups:
        touched = [g for g in joined if belong_together(g, group) or belong_together(group, g)]
        joined = [each for each in joined if each not in touched]
        joined.append([*(each for other in touched for each in other), *group])
    return joined


def _whole_families(pieces: Sequence[Piece], groups: list[list[int]]) -> list[list[int]]:
    """Joins a family's loose small groups to its one large group, unless it holds several."""
    for family in {pieces[group[0]].family for group in groups}:
        own = [group for group in groups if pieces[group[0]].family == family]
        main, *rest = sorted(own, key=lambda group: -_size(_around(pieces, group)))
        box = _around(pieces, main)
        others = [_around(pieces, group) for group in rest]
        if all(_size(o) < 0.5 * _size(box) and _gap(box, o) < 0.5 * _size(box) for o in others):
            groups = [group for group in groups if group not in own]
            groups.append([each for group in (main, *rest) for each in group])
    return groups


def models(pieces: Sequence[Piece], has_wheels: HasWheels) -> list[list[int]]:
    """Gives the pieces of each model that has a selected piece, without any ground.

    A piece that is neither selected nor in a selected family joins only if that makes a vehicle,
    or if it lies inside the model and shares a material with it.
    """
    grounds = _grounds(pieces)
    selected = {number for number, piece in enumerate(pieces) if piece.is_selected}
    if selected <= grounds:
        return [[each] for each in sorted(selected)]
    families = {pieces[each].family for each in selected - grounds}
    usable = [each for each in range(len(pieces)) if each not in grounds]
    related = [each for each in usable if pieces[each].family in families]
    groups = _whole_families(pieces, _groups(pieces, related, has_wheels))
    groups = [group for group in groups if selected.intersection(group)]
    loose = [each for each in usable if each not in {*related} and not pieces[each].is_rig]
    found = []
    for group in groups:
        whole = _with_loose(pieces, group, loose, has_wheels)
        found.append(whole)
        loose = [each for each in loose if each not in whole]
    return found


def _with_loose(
    pieces: Sequence[Piece], group: list[int], loose: list[int], has_wheels: HasWheels
) -> list[int]:
    if any(pieces[each].is_rig for each in group):
        return group
    box = _around(pieces, group)
    materials = {m for each in group for m in pieces[each].materials}
    near = [
        each
        for each in loose
        if _gap(box, pieces[each].box) < 0.06 * _size(pieces[each].box) + 0.06 * _size(box)
    ]
    if not near or (len({pieces[each].family for each in group}) == 1 and has_wheels(group)):
        return group
    hosts = [each for each in near if _lies_in(box, pieces[each].box, 0.2)]
    for body in [None, *sorted(hosts, key=lambda each: -_size(pieces[each].box))]:
        whole = box if body is None else pieces[body].box
        inside = [
            each
            for each in loose
            if _lies_in(pieces[each].box, whole, 0.2)
            and _gap(whole, pieces[each].box) < 0.06 * _size(whole)
            if each == body or not _are_rivals(pieces, group if body is None else [body], [each])
        ]
        is_small = _size(whole) < 12 * _size(box)
        if inside and is_small and has_wheels(group + inside) and not has_wheels(group):
            return _with_body(pieces, group + inside, loose)
        if body is None and (alike := [n for n in inside if materials & pieces[n].materials]):
            group = group + [each for each in alike if _lies_in(pieces[each].box, box, 0.02)]
    return group


def _with_body(pieces: Sequence[Piece], chassis: list[int], loose: list[int]) -> list[int]:
    """Adds a body that rests on some wheels and is a little larger, with all that it holds."""
    box = _around(pieces, chassis)
    others = [each for each in loose if each not in chassis]
    for body in (pieces[each].box for each in others):
        is_carried = box[0, 2] + 0.1 * (box[1, 2] - box[0, 2]) < body[0, 2] < box[1, 2]
        if is_carried and _lies_in(box, body, 0.2) and _size(body) < 2 * _size(box):
            return chassis + [each for each in others if _lies_in(pieces[each].box, body, 0.2)]
    return chassis

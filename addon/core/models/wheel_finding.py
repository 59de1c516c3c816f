"""Finds a vehicle's wheels among its parts, by their shape and place. Z is up."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..numeric.vectors import Array
from ..vehicles import tyres
from ..vehicles.tyres import Tyre
from . import names, plans

_UP = np.array([0, 0, 1.0])


class Cloud(NamedTuple):
    """An object, or the vertices that follow one bone."""

    name: str
    # Its vertices, as (n, 3).
    points: Array


class FoundWheel(NamedTuple):
    tyre: Tyre
    # The parts that roll as this wheel, the tyre first; and those that only steer with it.
    rolling: list[int]
    steering: list[int]


class Vehicle(NamedTuple):
    wheels: list[FoundWheel]
    # A level unit vector from its tail to its nose, and the point on the floor between its wheels.
    nose: Array
    centre: Array
    length: float
    # The part whose tyres cannot roll, as they share a mesh.
    joined: int | None = None
    # Whether the names of its parts say which end is its front.
    has_named_front: bool = False


def find(parts: Sequence[Cloud]) -> Vehicle | None:
    """Gives the vehicle that these parts make, or None if they stand on no wheels."""
    cloud = np.vstack([part.points for part in parts])
    floor = cloud[:, 2].min()
    height = np.ptp(cloud[:, 2])
    wheels = _wheels(parts, floor)
    taken = {number for wheel in wheels for number in wheel.rolling}
    if len(taken) == len(parts) or not height:
        return None
    found = [wheel.tyre for wheel in wheels]
    joined = None
    if len(wheels) < 3:
        for number in (n for n in range(len(parts)) if n not in taken):
            if len(inside := _tyres_within(parts[number].points, floor, height)) > 0:
                found = found + inside
                joined = number
    if len(found) < 2:
        return None
    across = _across(found)
    hubs = np.array([each.hub for each in found])
    line = np.cross(across, _UP)
    named = _named_front(parts, cloud, line)
    nose = line * named if named else _front_by_shape(cloud, found, line)
    spans = hubs @ np.transpose([nose, across])
    centre = (spans.min(axis=0) + spans.max(axis=0)) / 2 @ [nose, across] + floor * _UP
    wheels = [wheel for wheel in wheels if abs(wheel.tyre.axle @ across) > 0.6]
    if len(wheels) == 2 and abs((hubs[0] - hubs[1]) @ nose) > wheels[0].tyre.radius:
        _add_fork(parts, max(wheels, key=lambda wheel: wheel.tyre.hub @ nose), nose, centre, taken)
    return Vehicle(wheels, nose, centre, float(np.ptp(cloud @ nose)), joined, bool(named))


def count_wheels(parts: Sequence[Cloud]) -> int:
    return len(_wheels(parts, min(part.points[:, 2].min() for part in parts)))


def _as_tyre(points: Array, floor: float) -> Tyre | None:
    """Measures a part that is round as seen from a side, and stands on the floor."""
    low = points[:, 2].min()
    height = np.ptp(points[:, 2])
    if len(points) < 6 or low > floor + 0.2 * height or not height:
        return None
    flat = points[:, :2] - points[:, :2].mean(axis=0)
    if np.ptp(flat, axis=0).max() > 7 * height:
        return None
    options = [tyres.about(points, axle) for axle in plans.rectangle_axes(points)]
    best = max(options, key=lambda tyre: round(tyre.roundness, 2) - 0.01 * tyre.width / height)
    return best if best.roundness > 0.84 and best.radius < 0.6 * height else None


def _wheels(parts: Sequence[Cloud], floor: float) -> list[FoundWheel]:
    measured = [(_as_tyre(part.points, floor), number) for number, part in enumerate(parts)]
    wheels: list[FoundWheel] = []
    taken: set[int] = set()
    for tyre, number in sorted(((t, n) for t, n in measured if t), key=lambda m: -m[0].radius):
        if number not in taken:
            wheel = _with_its_parts(parts, tyre, number, taken)
            wheels.append(wheel)
            taken.update(wheel.rolling, wheel.steering)
    return [wheel for wheel in wheels if wheel.tyre.radius > 0.2 * wheels[0].tyre.radius]


def _with_its_parts(parts: Sequence[Cloud], tyre: Tyre, own: int, taken: set[int]) -> FoundWheel:
    """Adds the rim, the hub and the nuts, which roll; and the caliper and mudguard, which steer."""
    wheel = FoundWheel(tyre, [own], [])
    plane = tyres.plane_of(tyre.axle)
    off_centre = []
    reach = tyre.width / 2 + 0.6 * tyre.radius
    for number, (name, points) in enumerate(parts):
        if (
            number == own
            or number in taken
            or np.linalg.norm(points[0] - tyre.hub) > 2 * reach + 2 * tyre.radius
        ):
            continue
        spokes = (points - tyre.hub) @ plane.T
        along = (points - tyre.hub) @ tyre.axle
        outer = np.linalg.norm(spokes, axis=1).max() / tyre.radius
        if np.abs(along).max() > reach or outer > 1.6:
            continue
        size = np.ptp(spokes, axis=0).max() / tyre.radius
        middles = (spokes.min(axis=0) + spokes.max(axis=0)) / 2, spokes.mean(axis=0)
        is_centred = np.linalg.norm(middles, axis=1).min() < 0.06 * tyre.radius * max(size, 0.5)
        if names.has_word(name, "caliper", "calliper", "mudguard", "fender", "knuckle"):
            wheel.steering.append(number)
        elif outer > 1.03:
            is_close = np.abs(along).max() < 0.9 * tyre.width and outer < 1.35
            if is_close and size > 0.8 and spokes[:, 1].mean() > 0.3 * tyre.radius:
                wheel.steering.append(number)
        elif is_centred or size < 0.15:
            wheel.rolling.append(number)
        else:
            off_centre.append(number)
    # Spokes come in sets of the same mesh, and a caliper is alone.
    counts = Counter(len(parts[number].points) for number in off_centre)
    for number in off_centre:
        (wheel.rolling if counts[len(parts[number].points)] > 2 else wheel.steering).append(number)
    return wheel


def _add_fork(
    parts: Sequence[Cloud], front: FoundWheel, nose: Array, centre: Array, taken: set[int]
) -> None:
    """Adds a two-wheeler's fork and handlebars, which lie wholly in its front half."""
    hub = front.tyre.hub
    radius = front.tyre.radius
    if front.tyre.width > 2 * radius:
        return  # It is an axle with two tyres.
    for number, (name, points) in enumerate(parts):
        is_named = names.has_word(name, "fork", "handle", "steer")
        spokes = (points - hub) @ np.transpose([nose, _UP])
        holds_hub = np.linalg.norm(spokes, axis=1).min() < 0.6 * radius < spokes[:, 1].max() / 2
        is_ahead = ((points - centre) @ nose).min() > 0
        if number not in {*taken, *front.steering} and (is_named or (holds_hub and is_ahead)):
            front.steering.append(number)


def _tyres_within(points: Array, floor: float, height: float) -> list[Tyre]:
    """Finds circles that stand on the floor, among the vertices of one mesh."""
    touching = points[points[:, 2] < floor + 0.004 * height]
    if not len(touching) or len(points) < 24:
        return []
    best: list[Tyre] = []
    for forward in plans.rectangle_axes(points):
        across = np.cross(_UP, forward)
        found = []
        own = points @ np.transpose([forward, across, _UP]) - (0, 0, floor)
        contacts = touching @ np.transpose([forward, across, _UP]) - (0, 0, floor)
        for row in _clusters(contacts, 0, 0.07 * np.ptp(own[:, 0]))[:8]:
            ahead = (row[:, 0].min() + row[:, 0].max()) / 2
            margin = 0.04 * np.ptp(own[:, 1])
            for aside in {row[:, 1].min(), row[:, 1].max()}:
                band = own[np.abs(own[:, 1] - aside) < margin]
                if radius := _circle_on_floor(band[:, ::2] - (ahead, 0), height):
                    hub = ahead * forward + aside * across + (floor + radius) * _UP
                    found.append(Tyre(hub, across, radius, 2 * margin, 1.0))
        best = max(best, found, key=len)
    return best


def _clusters(points: Array, axis: int, gap: float) -> list[Array]:
    ordered = points[np.argsort(points[:, axis])]
    return np.split(ordered, np.flatnonzero(np.diff(ordered[:, axis]) > gap) + 1)


def _circle_on_floor(profile: Array, height: float) -> float:
    """Gives the radius of a circle of (n, 2) points that rests on (0, 0), or else zero."""
    best = 0.0
    lowest_error = np.inf
    for radius in np.geomspace(0.04 * height, 0.55 * height, 70):
        x = profile[:, 0] / radius
        y = profile[:, 1] / radius - 1
        errors = np.hypot(x, y) - 1.02
        is_on = np.abs(errors) < 0.07
        sectors = np.unique(np.floor(np.arctan2(x[is_on], -y[is_on]) / np.pi * 3 + 0.5) % 6)
        is_clear = not ((errors > 0.1) & (np.abs(x) < 1) & (y < -0.65)).any()
        if (
            len(sectors) >= 5
            and is_clear
            and (error := np.abs(errors[is_on]).mean()) < lowest_error
        ):
            best = float(radius)
            lowest_error = error
    return best


def _across(found: list[Tyre]) -> Array:
    """Gives the direction of the axles. It goes by the hubs, as front wheels may be steered."""
    options = []
    for one, other in combinations(found, 2):
        line = (other.hub - one.hub) * (1, 1, 0)
        if (length := np.linalg.norm(line)) > 0.5 * one.radius:
            for direction in (line / length, np.cross(_UP, line / length)):
                agreement = sum(abs(each.axle @ direction) ** 8 for each in found)
                options.append((round(agreement, 3), *direction))
    best = np.array(max(options)[1:]) if options else found[0].axle
    return plans.snapped(best, np.eye(3), 1.0)


def _named_front(parts: Sequence[Cloud], cloud: Array, line: Array) -> int:
    """Gives 1 or -1 for the end of a line that the parts' names call the front, or else 0."""
    places = np.array([(p.points.min(axis=0) + p.points.max(axis=0)) / 2 for p in parts])
    named = names.forward_by_ends([part.name for part in parts], places) @ line[:2]
    return int(np.sign(named)) if abs(named) > 0.05 * np.ptp(cloud @ line) else 0


def _front_by_shape(cloud: Array, found: list[Tyre], line: Array) -> Array:
    """Picks the end of a vehicle that is its front, by how cars are built."""
    ahead = cloud @ line
    heights = cloud[:, 2] - cloud[:, 2].min()
    length = np.ptp(ahead)
    shares = (ahead - ahead.min()) / length
    front = heights[shares > 0.85].max() / heights.max()
    rear = heights[shares < 0.15].max() / heights.max()
    roof = shares[heights > 0.85 * heights.max()]
    hubs = (np.array([each.hub for each in found]) @ line - ahead.min()) / length
    bulk = np.array([each.radius**2 * each.width for each in found])
    # The front is lower, the roof and the heavier wheels are further back, and most face -Y.
    score = 0.5 * (rear - front) + (1 - roof.min() - roof.max()) / 2
    score += 1.5 * ((hubs.min() + hubs.max()) / 2 - np.average(hubs, weights=bulk + 1e-30))
    return line * (1 if score - 0.12 * line[1] + 0.01 * line[0] >= 0 else -1)

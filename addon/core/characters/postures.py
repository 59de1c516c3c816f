"""Curves a figure's spine with its way, turns its head into bends, and leans its upper body."""

from typing import NamedTuple

import numpy as np

from ..numeric import affine, filters
from ..numeric.vectors import Array
from .bones import NO_BONE, ancestors
from .puppets import Puppet, about
from .trunks import Trunk

# The way is sampled at this many places along a body.
_STATIONS = 9
# A body with legs bends by at most this from its middle to an end, and one with none by this.
_STIFF = np.radians(55)
_SUPPLE = np.radians(150)
# The head faces as the body will this many seconds later, and turns by at most this.
_LEAD_SECONDS = 0.4
_WIDEST_LOOK = np.radians(60)
# A person of 1.7 m feels this gravity for each unit of height. So any size and unit leans alike.
_GRAVITY_A_HEIGHT = 9.81 / 1.7
# The upper body leans this many times as far as a whole body would, and by at most this.
_LEAN_GAIN = 1.2
_MOST_LEAN = np.radians(20)
# It leans into a hill by this share of the hill's angle.
_HILL_LEAN = 0.5
# All of this is smoothed over so many seconds to each side, so that no corner jerks the body. A
# lean takes twice that.
_SMOOTHING_SECONDS = 0.25
_LEFT = (1.0, 0.0, 0.0)
_FORWARD = (0.0, -1.0, 0.0)
_UP = (0.0, 0.0, 1.0)


class Amounts(NamedTuple):
    head_lead: float
    lean: float
    bend: float


class Passage(NamedTuple):
    """Says how a figure goes, at evenly spaced moments."""

    moments_a_second: float
    # The distance that it has gone, and the radians by which it has turned to its left.
    walked: Array
    turned: Array
    slopes: Array
    # (moment, station, 3): where its way is on its chassis, at the distances of stations_of().
    stations: Array

    def during(self, moments: Array) -> "Passage":
        rows = self.walked, self.turned, self.slopes, self.stations
        return Passage(self.moments_a_second, *(each[moments] for each in rows))


def stations_of(trunk: Trunk) -> Array:
    """Gives the distances ahead at which the way must be known."""
    places = [each for vertebra in trunk.spine for each in (vertebra.joint, vertebra.middle)]
    return np.linspace(min(*places, 0), max(*places, 0), _STATIONS) if places else np.zeros(0)


def posed(parents: Array, poses: Array, trunk: Trunk, passage: Passage, amounts: Amounts) -> Array:
    """Gives the (moment, bone, 4, 4) poses of some clips, with the posture added."""
    puppet = Puppet(parents, poses)
    reach = max(round(_SMOOTHING_SECONDS * passage.moments_a_second), 1)
    if amounts.bend and trunk.spine:
        _bend(puppet, trunk, passage, amounts.bend, reach)
    for foot, thigh in trunk.free_feet:
        wanted = puppet.poses[:, thigh] @ affine.inverses(poses[:, thigh]) @ poses[:, foot]
        puppet.move(foot, wanted @ affine.inverses(puppet.poses[:, foot]))
    if amounts.lean and trunk.waist != NO_BONE:
        pull = (
            np.gradient(passage.walked) * np.gradient(passage.turned) * passage.moments_a_second**2
        )
        size = max(trunk.height, np.ptp(np.append(stations_of(trunk), 0)))
        roll = _LEAN_GAIN * np.arctan(pull / (_GRAVITY_A_HEIGHT * size))
        pitch = _HILL_LEAN * np.arctan(passage.slopes)
        for axis, angles in ((_FORWARD, -roll), (_LEFT, pitch)):
            limited = _limited(filters.blurred(angles, 2 * reach), _MOST_LEAN)
            puppet.turn(trunk.waist, about(axis, amounts.lean * limited))
    if amounts.head_lead:
        moments = np.arange(len(poses))
        later = np.interp(
            moments + _LEAD_SECONDS * passage.moments_a_second, moments, passage.turned
        )
        look = _limited(filters.blurred(later - passage.turned, reach), _WIDEST_LOOK)
        # A head that the spine has taken round already has less far to go.
        look *= amounts.head_lead * (1 - amounts.bend / 2 if trunk.spine else 1)
        shares = np.arange(1, len(trunk.neck) + 1)
        for bone, share in zip(trunk.neck, shares / max(shares.sum(), 1), strict=True):
            puppet.turn(bone, about(_UP, share * look))
    return puppet.poses


def _limited(angles: Array, limit: float) -> Array:
    return limit * np.tanh(angles / limit)


def _bend(puppet: Puppet, trunk: Trunk, passage: Passage, amount: float, reach: int) -> None:
    stations = stations_of(trunk)
    middles = (stations[1:] + stations[:-1]) / 2
    chords = np.diff(passage.stations, axis=1)
    yaws = np.unwrap(np.arctan2(chords[..., 0], -chords[..., 1]), axis=1)
    # The chord at the chassis itself has not gone round.
    yaws -= 2 * np.pi * np.round(yaws[:, [np.abs(middles).argmin()]] / (2 * np.pi))
    rises = np.arctan2(chords[..., 2], np.linalg.norm(chords[..., :2], axis=-1))
    limit = _STIFF if trunk.neck else _SUPPLE

    def smooth(angles: Array) -> Array:
        own = np.array([filters.blurred(each, reach) for each in angles.T])
        return amount * _limited(own, limit)

    yaws = smooth(yaws)
    rises = smooth(rises)

    def rotation_at(ahead: float) -> Array:
        weights = _weights(middles, ahead)
        return about(_UP, weights @ yaws) @ about(_LEFT, -weights @ rises)

    steps = [rotation_at(each) @ _FORWARD * (stations[1] - stations[0]) for each in middles]
    line = np.cumsum([np.zeros_like(steps[0]), *steps], axis=0)
    line -= np.tensordot(_weights(stations, 0.0), line, 1)

    before = puppet.poses.copy()
    applied: dict[int, Array] = {}
    for bone, joint, middle, moves in trunk.spine:
        if moves:
            beside = before[:, bone, :3, 3] - np.multiply(_FORWARD, joint)
            place = np.tensordot(_weights(stations, joint), line, 1)
            place += (rotation_at(joint) @ beside[..., None])[..., 0]
            puppet.shift(bone, place - puppet.head(bone))
        above = next(
            (applied[b] for b in ancestors(puppet.parents, bone) if b in applied), np.eye(3)
        )
        applied[bone] = rotation_at(middle)
        puppet.turn(bone, applied[bone] @ np.swapaxes(above, -1, -2))


def _weights(places: Array, at: float) -> Array:
    """Gives the weight of each of some sorted places, for a value that lies between them."""
    return np.array([np.interp(at, places, row) for row in np.eye(len(places))])

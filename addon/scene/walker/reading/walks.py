"""Reads all that a walker follows into plain values, from which its native data is built."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ....core import Spline, SplineError
from ....core.poses.chain import Chain, Step
from ....core.poses.steps import OnGround, Vector
from ....core.poses.travel import Influence
from ....core.poses.views import Views
from ....core.splines import knot_views, turning_points
from ....core.timing import planner
from ....core.timing.journeys import Journey
from ....core.timing.planner import Pace
from ....core.timing.runs import Varying
from ....core.timing.speed_profiles import Drive
from ....core.translation import rpt_
from ....core.vehicles.chassis import Chassis
from ....core.vehicles.suspension import Suspension
from ...blender import animation, digests, transforms
from ...followers import following, grounds
from ...path import scaled_path
from ...path.scaled_path import ScaledPath
from ...session import lookup, membership
from ...session.state import Key, session
from ...settings.walker_settings import WalkerSettings
from . import convoys, hitches, posing, stances, targets, timings, wheel_lists
from .keyed_settings import KeyedSettings

# A pass that ends within this many frames after a whole frame ends on that frame.
_ROUNDING = 1e-6


class Playback(NamedTuple):
    """What decides which constraints and helpers a walker needs."""

    # The object's own forward and up axes.
    axes: tuple[str, str]
    # Whether the poses turn the object. If not, it keeps its own rotation or faces its target.
    takes_rotation: bool
    has_target: bool
    level: Vector | None
    deforms: bool
    # Whether a carrier walks in its place. If not, a Mount constraint may give its stance.
    is_carried: bool
    is_mounted: bool
    # The signs of the scale of the object that has the stack, and whether that has XYZ angles.
    signs: tuple[float, ...]
    euler: bool

    @property
    def turns(self) -> bool:
        return self.takes_rotation or self.has_target


@dataclass
class Walk:
    """A walker with everything that it follows looked up."""

    walker: WalkerSettings
    settings: KeyedSettings
    path: Object
    scaled: ScaledPath
    target: Object | None
    pace: Pace
    steps: list[Step]
    playback: Playback
    chassis: Chassis | None
    # It counts only for wheels and strides, as a constraint blends the walker itself.
    influence: Influence
    # The target's places in the world, if they can be foreseen.
    sight: Varying | None
    is_draft: bool = False

    @cached_property
    def digest(self) -> str:
        to_world = self.sight and self.scaled.to_world(self.path).tolist()
        own = self.pace, self.steps, self.playback, self.chassis, self.influence, self.sight
        return digests.digest_of((self.scaled.digest, own, to_world))

    @property
    def is_indexed_by_time(self) -> bool:
        """Whether its table of poses goes by time, and not by distance."""
        is_beyond_path = self.playback.deforms or self.pace.extends_beyond_ends(self.scaled.spline)
        return is_beyond_path or any(step.needs_time or step.keyed for step in self.steps)

    @property
    def spline(self) -> Spline:
        """The scaled spline, with a vehicle's changes of gear."""
        return turning_points.geared(self.scaled.spline, self.pace.gears)

    @property
    def views(self) -> Views | None:
        return next((step for step in self.steps if isinstance(step, Views)), None)

    @property
    def on_ground(self) -> OnGround | None:
        return next((step for step in self._drafted if isinstance(step, OnGround)), None)

    @property
    def _drafted(self) -> list[Step]:
        if not self.is_draft:
            return self.steps
        return [replace(s, is_draft=True) for s in self.steps if not isinstance(s, Suspension)]

    @cached_property
    def journey(self) -> Journey:
        """Its journey. Planning that raises the reason why it cannot walk, if there is one."""
        pace = self.pace
        if self.is_draft and isinstance(pace.timing, Drive):
            pace = pace._replace(timing=replace(pace.timing, route=None, is_draft=True))
        return planner.journey(self.scaled.spline, pace)

    @cached_property
    def chain(self) -> Chain:
        keyed = [*self.influence.keyed, *filter(None, [self.sight])]
        return Chain(self.journey, self._drafted, keyed)


def read(walker: WalkerSettings, foresees_target: bool = True) -> Walk:
    """Looks up all that a walker follows, or raises the reason why it cannot walk."""
    obj = walker.id_data
    head = convoys.head_of(walker)
    owner = stances.owner_of(walker)
    path = following.require_path(obj, head.path, walker.bone)
    scaled = scaled_path.read(path, walker)
    settings = KeyedSettings(walker)
    if head.leader and head.id_data == walker.leader:
        raise SplineError(
            rpt_("“{}” cannot lead, as it follows another walker").format(head.id_data.name)
        )
    target = membership.unless_missing(walker.target)
    axes = stances.axes_of(walker)
    if target and transforms.moves_with(target, obj, walker.bone):
        raise SplineError(rpt_("The target “{}” moves with this walker itself").format(target.name))
    if target and axes[1].startswith("-"):
        raise SplineError("With a target, the up axis must be X, Y or Z")

    tractor = hitches.tractor_of(walker)
    ahead = of_other(tractor) if tractor else None
    scaled = ahead.scaled if ahead else scaled
    has_views = walker.use_views and knot_views.marked(scaled.spline.shape.values).any()
    # A camera may pan and zoom on a path that has no length.
    scaled = scaled.with_some_length if has_views else scaled
    views = _vertical(path, scaled) if has_views else None
    level = _vertical(path, scaled) if walker.level else None
    faces_forward = walker.look_forward and not (target or views)
    ground = grounds.ground_of(walker, path, scaled)
    chassis = wheel_lists.chassis(walker, rests=bool(ground or tractor))
    pace = timings.read(walker, settings if head == walker else KeyedSettings(head), path, scaled)
    # It starts in its first gear also when it starts from the end.
    changes = len(turning_points.find(scaled.spline)) if pace.gears and pace.reverse else 0
    facing = -1 if bool(changes % 2) != walker.backwards else 1
    surroundings = posing.Surroundings(
        faces_forward, level, views, ground, chassis, facing, scaled.spline, pace
    )

    if ahead and tractor:
        pace = ahead.pace
        level = ahead.playback.level
        steps = posing.steps_of_trailer(walker, chassis, tractor, ahead.steps)
    else:
        steps = posing.steps_of(walker, settings, surroundings)
    deforms = bool(following.spine_of(path))
    takes_rotation = faces_forward or bool(level if target else views)
    has_stance = walker.own_motion or stances.has_stance(walker)
    # The Mount constraint works in the path's own space, and knows of no parent or target.
    can_be_mounted = takes_rotation and scaled.is_uniform and not (target or obj.parent)
    is_special = deforms or settings.is_blended or walker.bone or obj.override_library
    is_carried = bool(is_special or (has_stance and not can_be_mounted))
    playback = Playback(
        axes=axes,
        takes_rotation=takes_rotation,
        has_target=target is not None,
        level=level,
        deforms=deforms,
        is_carried=is_carried,
        is_mounted=has_stance and not is_carried,
        signs=(1.0, 1.0, 1.0) if is_carried or has_stance else transforms.scale_signs(owner),
        euler=is_carried or owner.rotation_mode == "XYZ",
    )
    can_swing = foresees_target and not (level or deforms)
    return Walk(
        walker=walker,
        settings=settings,
        path=path,
        scaled=scaled,
        target=target,
        pace=pace,
        steps=steps,
        playback=playback,
        chassis=chassis,
        influence=_influence(settings, path) if chassis or walker.stride_rig else Influence(),
        sight=_sight(walker, target)
        if target and can_swing and not animation.moves(path)
        else None,
    )


def _built() -> dict[int, tuple[str, Walk | None]]:
    """Gives each walker's signature with the walk that it was built for."""
    return session.cache("walks by walker")


def keep(walk: Walk) -> None:
    """Keeps a walk that has just been built, for the followers and the panels that read it."""
    _built()[walk.walker.id_data.session_uid] = walk.walker.signature, walk


def of_other(walker: WalkerSettings) -> Walk:
    """Gives the walk of a walker that another one reads. That is the kept one, if it is current."""
    uid = walker.id_data.session_uid
    signature, walk = _built().get(uid, ("", None))
    # Later, the keys and the objects that it holds may have been deleted.
    is_current = signature == walker.signature and Key("WALKER", uid) in session.just_built
    return walk if walk and is_current and not walk.sight else read(walker, foresees_target=False)


def last_journey(walker: WalkerSettings) -> Journey | None:
    """Gives the journey that a walker was last built for. This is quick enough for a redraw."""
    uid = walker.id_data.session_uid
    if not walker.signature:
        return None
    try:
        if _built().get(uid, [""])[0] != walker.signature:
            keep(read(walker, foresees_target=False))
        walk = _built()[uid][1]
        return walk.journey if walk else None
    except SplineError:
        _built()[uid] = walker.signature, None  # The walker's own error says why.
        return None


def last_frame(walker: WalkerSettings) -> int:
    """Gives the scene's frame on which a walker ends its first pass, or 0 if it does not walk."""
    if not (journey := last_journey(walker)):
        return 0
    return int(
        np.ceil((journey.first_frame + journey.pass_frames) / journey.clock.step - _ROUNDING)
    )


def _vertical(path: Object, scaled: ScaledPath) -> Vector:
    return scaled_path.vertical(path) or tuple(scaled.spline.shape.zenith)


def _influence(settings: KeyedSettings, path: Object) -> Influence:
    if not settings.is_blended:
        return Influence()
    own = None if settings.walker.bone else targets.by_keys(settings.walker.id_data)
    placement = scaled_path.steady_placement(path)
    if own and placement is not None:
        return Influence(
            settings.read("influence"), targets.transformed(own, np.linalg.inv(placement))
        )
    return Influence(settings.read("influence"))


def _sight(walker: WalkerSettings, target: Object) -> Varying | None:
    """Gives a target's places. One that moves is followed over the scene's range."""
    other = lookup.walker_of(target)
    if other and other.enabled and not other.bone:
        places = _places_of_walker(other)
    else:
        places = None if target.constraints else targets.by_keys(target)
    if not (places and len(places.frames)):
        return places
    scene = membership.scene_of(walker.id_data)
    ends = scene.frame_start - 1.0, scene.frame_end + 1.0
    return Varying((places.digest, ends), places.at, np.array(ends))


def _places_of_walker(walker: WalkerSettings) -> Varying | None:
    try:
        walk = of_other(walker)
        chain = walk.chain
    except SplineError:
        return None  # It cannot walk, and its own panel says why.
    if walk.playback.deforms or animation.moves(walk.path):
        return None
    places = Varying(walk.digest, lambda frames: chain.poses(frames).position, np.zeros(1))
    return targets.transformed(places, walk.scaled.to_world(walk.path))

"""Reads a walker's settings into the core's terms."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ...core import SplineError
from ...core.numeric.vectors import Array
from ...core.poses import steps
from ...core.poses.chain import Timeline, Varying
from ...core.poses.steps import PoseOptions
from ...core.poses.views import ViewTrack
from ...core.splines import knot_views
from ...core.splines.draping import Drape, Footprint, Ground
from ...core.timing.journeys import Banking, Journey
from ...core.timing.motion import Keys
from ...core.timing.planner import JourneyPlanner
from ...core.timing.runs import Arrivals, Gravity
from ...core.translation import rpt_
from ...core.vehicles.chassis import Chassis
from ..blender import animation, digests, transforms
from ..followers import following, grounds
from ..path import scaled_path
from ..path.scaled_path import ScaledPath
from ..session import lookup, membership
from ..settings.walker_settings import WalkerSettings
from .cameras import targets
from .cameras.targets import Forecast
from .keyed_settings import KeyedSettings
from .model import stances
from .timing import convoys, pace_keys, timings
from .timing.timings import Pace
from .vehicles import wheel_seats

LANE_AND_LEAN = ("sideways", "upward", "bank")
# The ground is sampled along this many lanes, for a walker that changes lane.
_LANES = 13


class WalkerInputs(NamedTuple):
    """All that a walker's table and drivers are made from, the path aside, as plain values."""

    pace: Pace
    pose: PoseOptions
    look_forward: bool
    has_target: bool
    banking: Banking | None
    # The digests of the keys on its lane and lean, by setting.
    keyed: dict[str, str]
    # A helper walks in its place, and it is tied to that.
    is_carried: bool
    deforms: bool
    # Of the scale of the object that walks, and whether that has XYZ angles.
    signs: tuple[float, ...]
    euler: bool
    # What identifies the lines of sight to its target, if they can be foreseen.
    sight: object
    scene_range: tuple[int, int] | None
    # The vertical of the views that it passes through, if it does.
    views: tuple[float, ...] | None
    # The digest of its ground, and the smoothing distance.
    ground: tuple[str, float] | None
    chassis: Chassis | None
    # It trails off the start of the path, where a table by distance does not reach.
    overhangs: bool

    @property
    def is_timed(self) -> bool:
        """Whether its table goes by time, and not by distance."""
        is_placed = self.views or self.ground or self.chassis or self.overhangs
        return bool(self.keyed or self.deforms or is_placed)

    @property
    def turns(self) -> bool:
        return self.look_forward or self.has_target


class Walk(NamedTuple):
    """A walker with everything that it follows looked up."""

    walker: WalkerSettings
    settings: KeyedSettings
    path: Object
    scaled: ScaledPath
    target: Object | None
    forecast: Forecast | None
    inputs: WalkerInputs
    ground: Ground | None
    # The ground of its convoy's head, if gravity goes by that.
    slopes: Ground | None
    # Of all that it follows.
    digest: str
    draft: bool = False

    @property
    def is_blended(self) -> bool:
        return _is_blended(self.settings)

    def journey(self) -> Journey:
        """Plans it, or raises the reason that it cannot walk."""
        pace, keys = self.inputs.pace, None
        planner, known_keys = _planner(self.scaled, self.slopes)
        if pace.keys:
            if (name := (pace.keys, pace.clock)) not in known_keys:
                known_keys[name] = pace_keys.read(convoys.head_of(self.walker), pace.clock)
            keys = known_keys[name]
        convoy = pace.convoy_length, pace.behind
        return planner.journey(pace.timing, pace.offset, pace.turn_around, keys, *convoy)

    def timeline(self, journey: Journey | None = None) -> Timeline:
        journey, inputs = journey or self.journey(), self.inputs
        keyed = {name: self.settings.varying(name) for name in inputs.keyed}
        if self.forecast and self.forecast.moves and inputs.scene_range:
            keyed["target"] = Varying(self.forecast.at, np.add(inputs.scene_range, (-1.0, 1.0)))
        options = inputs.pose._replace(headings=journey.shared.headings)
        views = ViewTrack(journey, inputs.views) if inputs.views else None
        extras = views, self._drape(keyed.get("sideways")), inputs.chassis
        return Timeline(journey, inputs.pace.clock, options, inputs.banking, keyed, *extras)

    def _drape(self, lane: Varying | None) -> Drape | None:
        if not self.ground:
            return None
        lanes: tuple[float, ...] = (float(self.inputs.pose.sideways),)
        if lane and len(lane.frames):
            used = lane.at(np.linspace(lane.frames.min(), lane.frames.max(), 200))
            lanes = tuple(np.unique(np.linspace(used.min(), used.max(), _LANES)).tolist())
        footprint = self.inputs.chassis.footprint if self.inputs.chassis else ()
        smoothing = self.walker.ground_smoothing
        return _drape(self.scaled, self.ground, lanes, footprint, smoothing, self.draft)


@lru_cache(maxsize=8)
def _drape(
    scaled: ScaledPath,
    ground: Ground,
    lanes: tuple[float, ...],
    footprint: Footprint,
    smoothing: float,
    draft: bool,
) -> Drape:
    return Drape(scaled.spline, ground, lanes, footprint, smoothing, draft)


@lru_cache(maxsize=4)
def _planner(
    scaled: ScaledPath, slopes: Ground | None
) -> tuple[JourneyPlanner, dict[object, Keys]]:
    def on_ground(distance: Array) -> Array:
        drape = _drape(scaled, slopes, (0.0,), (), 0.0, False) if slopes else None
        return steps.pose(scaled.spline, PoseOptions(), distance, np.ones(len(distance)), drape)[0]

    return JourneyPlanner(scaled.spline, on_ground), {}


def read(walker: WalkerSettings, with_forecast: bool = True) -> Walk:
    """Looks up all that it follows, or raises the reason that it cannot walk."""
    obj, head, owner = walker.id_data, convoys.head_of(walker), stances.owner_of(walker)
    path = following.require_path(obj, head.path, walker.bone)
    scaled, settings = scaled_path.of(path, walker), KeyedSettings(walker)
    if head.leader and head.id_data == walker.leader:
        raise SplineError(
            rpt_("“{}” cannot lead, as it follows another walker").format(head.id_data.name)
        )
    target = membership.unless_missing(walker.target)
    if target and transforms.moves_with(target, obj, walker.bone):
        raise SplineError(rpt_("The target “{}” moves with this walker itself").format(target.name))

    views = None
    if walker.use_views and knot_views.marked(scaled.spline.shape.values).any():
        views = scaled_path.vertical(path) or tuple(scaled.spline.shape.zenith)
    faces = walker.look_forward and not (target or views)
    pose = _pose_options(walker, settings, faces)
    if target and pose.up_axis.startswith("-"):
        raise SplineError("With a target, the up axis must be X, Y or Z")
    if walker.level:
        pose = pose._replace(level=scaled_path.vertical(path) or tuple(scaled.spline.shape.zenith))
    ground = grounds.of(walker, path, scaled)
    chassis = wheel_seats.chassis(walker, rests=ground is not None)
    if chassis and chassis.on_rails:
        pose = pose._replace(wheelbase=walker.wheelbase or chassis.wheelbase)
    elif chassis:
        pose = pose._replace(wheelbase=0.0, look_ahead=0.0)
    pace = timings.read(
        walker, head, settings if head == walker else KeyedSettings(head), path, scaled
    )
    slopes = grounds.of(head, path, scaled) if isinstance(pace.timing.plan, Gravity) else None

    scene, banking = membership.scene_of(head.id_data), None
    if faces and not walker.level and (settings.steady("bank") or "bank" in settings.keys):
        gravity = 9.81 / scene.unit_settings.scale_length
        banking = Banking(settings.steady("bank"), walker.bank_limit, gravity)
    names = LANE_AND_LEAN if banking else LANE_AND_LEAN[:2]
    keyed = {name: settings.keys[name].digest for name in names if name in settings.keys}

    deforms = bool(following.spine_of(path))
    is_carried = deforms or _needs_a_carrier(walker, settings)
    forecast = sight = None
    if target and with_forecast and not (walker.level or deforms) and not animation.moves(path):
        forecast = _forecast(target)
        sight = forecast and (forecast.identity, scaled.to_world(path).tolist())
    inputs = WalkerInputs(
        pace,
        pose,
        faces or bool(walker.level if target else views),
        target is not None,
        banking,
        keyed,
        is_carried,
        deforms,
        (1.0, 1.0, 1.0) if is_carried else transforms.scale_signs(owner),
        is_carried or owner.rotation_mode == "XYZ",
        sight,
        (scene.frame_start, scene.frame_end) if keyed or forecast else None,
        views,
        (ground.digest, walker.ground_smoothing) if ground else None,
        chassis,
        bool(isinstance(pace.timing.plan, Arrivals) and pace.behind and not scaled.spline.loop),
    )
    digest = digests.of((scaled.digest, inputs, slopes and slopes.digest))
    return Walk(walker, settings, path, scaled, target, forecast, inputs, ground, slopes, digest)


def _is_blended(settings: KeyedSettings) -> bool:
    return "influence" in settings.keys or settings.steady("influence") < 1


def _needs_a_carrier(walker: WalkerSettings, settings: KeyedSettings) -> bool:
    is_blended = _is_blended(settings)
    is_special = walker.bone or walker.id_data.override_library
    return bool(is_blended or is_special or walker.own_motion or stances.is_turned(walker))


def _pose_options(walker: WalkerSettings, settings: KeyedSettings, faces: bool) -> PoseOptions:
    lane = settings.steady("sideways"), settings.steady("upward")
    return PoseOptions(
        *stances.axes_of(walker), walker.look_ahead if faces else 0.0, walker.wheelbase, *lane
    )


def _forecast(target: Object) -> Forecast | None:
    """A target that walks is taken to be where its path and its settings put it."""
    other = lookup.walker_of(target)
    if not (other and other.enabled and not other.bone):
        return targets.by_keys(target)
    try:
        walk = read(other, with_forecast=False)
        timeline = walk.timeline()
    except SplineError:
        return None  # It cannot walk, and its own panel says why.
    if walk.inputs.deforms or animation.moves(walk.path):
        return None
    to_world = walk.scaled.to_world(walk.path)

    def at(frames: Array) -> Array:
        return to_world[:3, :3] @ timeline.pose(frames)[0] + to_world[:3, 3:]

    return Forecast(at, (walk.digest, to_world.tolist()), True)

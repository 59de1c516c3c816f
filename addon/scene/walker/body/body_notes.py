"""Gives notes on what may surprise the user about how a walker goes and turns."""

import numpy as np
from bpy.types import Object

from ....core.splines import knot_views, turning_points
from ...blender import animation, transforms
from ...followers import following
from ...path import knot_table
from ...session import lookup
from ...session.notes import Note
from ...settings.walker_settings import WalkerSettings
from ..playback import carriers
from ..reading import convoys, stances, timings, walks

# A path whose up is within this of the world's is level.
_LEVEL = 1e-6
# Own motion that is shorter than this, in scene units, is rounding.
_LEAST_MOVE = 1e-5


def notes_of(walker: WalkerSettings) -> list[str]:
    path = convoys.path_of(walker)
    return [
        *_on_the_front(walker),
        *_on_the_cycle(walker),
        *_on_physics(walker.id_data),
        *_on_the_path(walker, path),
        *_on_views(walker, path),
        *_on_chase(walker),
        *_on_target(walker),
    ]


def _on_the_front(walker: WalkerSettings) -> list[str]:
    if not (walker.is_front_a_guess and walker.look_forward) or walker.target:
        return []
    return [Note("Its front is a guess. The arrow shows it", "splinewalk.flip_walker")]


def _on_the_cycle(walker: WalkerSettings) -> list[str]:
    if walker.kind not in ("CHARACTER", "CREATURE") or walker.stride_rig or not walker.turn_time:
        return []
    return [Note("No cycle was found, so it glides. Choose one", "splinewalk.add_stride")]


def _on_views(walker: WalkerSettings, path: Object | None) -> list[str]:
    spline = lookup.spline_of(path) if walker.use_views else None
    if spline and not knot_views.marked(knot_table.load(spline)).any():
        return ["No knot of the path has a view. Select one, and press Update View"]
    return []


def _on_physics(obj: Object) -> list[str]:
    found = []
    if obj.rigid_body and not obj.rigid_body.kinematic:
        found.append(
            "Its rigid body stops it from following the path. Tick Animated in the Physics tab"
        )
    if any(getattr(each, "brush_settings", None) for each in obj.modifiers):
        found.append(
            "Dynamic Paint's sub-steps do not move a walker. For an unbroken trail, bake it"
        )
    return found


def _on_the_path(walker: WalkerSettings, path: Object | None) -> list[str]:
    if not (path and walker.signature):
        return []
    found = []
    if following.spine_of(path) and (walker.look_ahead or walker.wheelbase or walker.bank):
        found.append("Look Ahead, Wheelbase and Banking use the path's shape before it deforms")
    if following.spine_of(path) and walker.use_views:
        found.append(
            "Views turn with the path as it deforms, so they are exact only while it is "
            "not deformed"
        )
    if following.spine_of(path) and convoys.head_of(walker).timing in timings.PLANNED:
        found.append("Its timing uses the path's shape before it deforms")
    if walker.level and animation.moves(path):
        own_up = transforms.split(transforms.world_matrix(path))[0][:3, 2]
        if abs(own_up[2]) < 1 - _LEVEL:
            found.append("The path is animated, so Level uses its Z axis and not the world's")
    return found


def _on_chase(walker: WalkerSettings) -> list[str]:
    journey = walks.last_journey(walker) if walker.chases else None
    if not (journey and len(turning_points.find(journey.motion.spline))):
        return []
    return ["At a turning point the camera passes over what it chases. Set Side to pass beside it"]


def _on_target(walker: WalkerSettings) -> list[str]:
    if not (walker.target and walker.own_motion and walker.signature):
        return []
    is_moved = np.abs(stances.own_motion(walker)[:3, 3]).max() > _LEAST_MOVE
    if is_moved and not carriers.can_aim_again(walker):
        return [
            "Its own rotation is animated, so it aims from the path and not from where it was "
            "moved to. Use Sideways and Upward to move it"
        ]
    return []

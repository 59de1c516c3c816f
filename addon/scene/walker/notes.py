"""What may surprise the user about a walker that otherwise works."""

from typing import Any

from ..blender import transforms
from ..path import following, scaled_path
from ..session import membership
from ..session.settings import WalkerSettings
from . import convoys, pace_keys
from .inputs import LANE_AND_LEAN
from .keyed_settings import KeyedSettings


def of(walker: WalkerSettings) -> list[str]:
    head = convoys.head_of(walker)
    found = [*following.notes(head.path), *pace_keys.notes(head)]
    found += KeyedSettings(walker).notes([*LANE_AND_LEAN, "influence"])
    if walker.target and membership.is_missing(walker.target):
        found.append(f"The target “{walker.target.name}” was deleted or unlinked")
    if walker.leader and membership.is_missing(walker.leader):
        found.append(
            f"The leader “{walker.leader.name}” was deleted or unlinked, so "
            f"“{head.id_data.name}” leads"
        )
    if not walker.enabled:
        return [*found, walker.bake_note] if walker.bake_note else found
    return [*found, *_on_physics(walker.id_data), *_on_the_path(walker, head.path)]


def _on_physics(obj: Any) -> list[str]:
    found = []
    if obj.rigid_body and not obj.rigid_body.kinematic:
        found.append("Its rigid body holds it back. Tick Animated in the Physics tab")
    if any(getattr(each, "brush_settings", None) for each in obj.modifiers):
        found.append(
            "Dynamic Paint's sub-steps do not move a walker. For an unbroken trail, bake it"
        )
    return found


def _on_the_path(walker: WalkerSettings, path: Any) -> list[str]:
    if not (path and walker.signature):
        return []
    found = []
    if following.spine_of(path) and (walker.look_ahead or walker.wheelbase or walker.bank):
        found.append("Look Ahead, Wheelbase and Banking go by the path's shape before it deforms")
    if walker.level and not scaled_path.vertical(path):
        own_up = transforms.split(transforms.world_matrix(path))[0][:3, 2]
        if abs(own_up[2]) < 1 - 1e-6:
            found.append(
                "The path is animated, so Level keeps to its Z axis and not to the world's"
            )
    return found

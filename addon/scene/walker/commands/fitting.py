"""Fits a new walker to its model: it finds the nose, the wheels or the walk, and a pace."""

from typing import NamedTuple

import numpy as np
from bpy.types import Action, Object

from ....core import SplineError
from ....core.models import names, plans
from ....core.models.wheel_finding import Cloud
from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import context, transforms
from ...models import clips, performers, shapes
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...sync import propagate
from ..reading import stances
from ..stride import walk_finding
from ..wheels import vehicle_finding, wheel_shapes
from . import stride_commands, wheel_commands
from .walking import Values

_FORWARD = np.array([0, -1.0, 0])
# Vehicles of this length in metres drive as real ones. A shorter one is taken for a scale model,
# and a longer one for a model in the wrong unit.
_SHORTEST = 4.0
_LONGEST = 25.0
_DRIVING = {"speed": 10.0, "grip": 4.0, "acceleration": 2.0, "deceleration": 5.0}


class Wishes(NamedTuple):
    """The guesses that the user has overruled."""

    may_turn: bool = True
    wants_wheels: bool = True
    wants_stride: bool = True
    cycle: Action | None = None


class Fit(NamedTuple):
    # The settings that suit the model, and what was found, in a few words.
    values: Values
    findings: list[str]


def fit(walker: WalkerSettings, wishes: Wishes) -> Fit:
    """Stands the model on the path nose first, and gives it its stride or its wheels."""
    if wishes.wants_stride and (found := as_character(walker, wishes)):
        return found
    parts = vehicle_finding.parts_of(walker)
    if found := _as_vehicle(walker, parts, wishes):
        return found
    return _as_object(walker, parts, wishes) if parts else Fit({}, [])


def _stand(walker: WalkerSettings, point: Array, nose: Array, wishes: Wishes) -> list[str]:
    with session.refresh_suspended():
        stances.stand_on(walker, point, nose if wishes.may_turn else _FORWARD)
    return [rpt_("nose {}").format(plans.direction_name(nose))] if wishes.may_turn else []


def as_character(walker: WalkerSettings, wishes: Wishes) -> Fit | None:
    obj = walker.id_data
    rig = performers.rig_of(obj)
    if not (wishes.cycle or clips.actions_for(rig)) or rig.library:
        return None
    performer = stances.performer_of(walker, rig)
    if wishes.cycle:
        walk = walk_finding.gait_of(performer, wishes.cycle)
    else:
        walk = walk_finding.find(performer)
    idle, run = walk_finding.idle_and_run(performer, walk) if walk else (None, None)
    rate = context.frame_rate(context.scene())
    extras = stride_commands.Extras(idle, run, bool(rig.pose), is_even=True, rate=rate)
    if not walk:
        if wishes.cycle:
            stride_commands.add(obj, wishes.cycle, None, extras)
        return Fit({}, []) if wishes.cycle else None
    nose = _stand(walker, walk.gait.centre, walk.gait.heading, wishes)
    with session.refresh_suspended():
        stride_commands.add(obj, walk.clip.action, None, extras)
    seconds = walk.clip.frames / rate
    values: Values = {"timing": "SPEED", "speed": walker.stride_length / seconds}
    values |= {"level": not walk.gait.wheelbase, "ground_smoothing": walk.gait.wheelbase}
    return Fit(values, [rpt_("walks with “{}”").format(walk.clip.action.name), *nose])


def add_found_wheels(obj: Object) -> Fit:
    """Finds a walker's wheels and adds them. It is turned only if its axles are not across it."""
    walker = lookup.require_walker(obj)
    propagate.refresh(obj)
    found = _as_vehicle(walker, vehicle_finding.parts_of(walker), Wishes(), keeps_facing=True)
    if not (found and walker.wheels):
        raise SplineError(
            walker.model_note
            or rpt_("No wheels were found on “{}”. Select them, as well as the body").format(
                obj.name
            )
        )
    return found


def _as_vehicle(
    walker: WalkerSettings,
    parts: dict[transforms.Owner, Cloud],
    wishes: Wishes,
    keeps_facing: bool = False,
) -> Fit | None:
    if not (found := vehicle_finding.find(walker, parts)):
        return None
    vehicle = found.vehicle
    findings = []
    if not (keeps_facing and abs(vehicle.nose[1]) > 0.999):
        findings = _stand(walker, vehicle.centre, vehicle.nose, wishes)
    walker.model_note = wheel_shapes.joined_tyres_message(found.joined) if found.joined else ""
    is_across = wishes.may_turn or abs(vehicle.nose[1]) > 0.9
    if wishes.wants_wheels and found.wheels and is_across:
        wheel_commands.add_owners(walker, found.wheels, found.steering, found.rolling)
        findings.insert(0, rpt_("{} wheels").format(len(found.wheels)))
    metres = max(vehicle.length * context.unit_scale(), _SHORTEST)
    scale = vehicle.length / metres * 10 ** max(np.ceil(np.log10(metres / _LONGEST)), 0)
    values: Values = {"timing": "DRIVE", "suspension": bool(walker.wheels)}
    return Fit(values | {name: float(v * scale) for name, v in _DRIVING.items()}, findings)


def _as_object(walker: WalkerSettings, parts: dict[transforms.Owner, Cloud], wishes: Wishes) -> Fit:
    """Goes by the names of parts and bones. The origin stays on the path if it is in the model."""
    cloud = np.vstack([part.points for part in parts.values()])
    rig = performers.rig_of(walker.id_data)
    low = cloud.min(axis=0)
    high = cloud.max(axis=0)
    labels = [part.name for part in parts.values()]
    places = np.array([part.points.mean(axis=0) for part in parts.values()])
    if rig.pose:
        labels = [bone.name for bone in transforms.bones_of(rig)]
        to_chassis = stances.rig_to_chassis(walker, rig)
        places = affine.apply(to_chassis, shapes.rest_matrices(rig)[:, :3, 3])
    hints = [names.forward_by_sides(labels, places), names.forward_by_ends(labels, places)]
    clear = [h for h in hints[:: 1 if rig.pose else -1] if np.hypot(*h) > 0.08 * (high - low).max()]
    axes = np.vstack([np.eye(3), plans.rectangle_axes(cloud)])
    nose = plans.snapped(clear[0], axes, 12) if clear else _FORWARD
    is_outside = np.maximum(low, -high).max() > 0.05 * (high - low).max()
    point = np.append((low + high)[:2] / 2, low[2]) * is_outside
    findings = _stand(walker, point, nose, wishes)
    return Fit({}, findings if clear else [])

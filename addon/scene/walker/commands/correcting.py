"""Corrects what the button has guessed about a walker's model."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.translation import rpt_
from ...blender import context, transforms
from ...models import restoring, roots, shapes
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...sync import marking, rollback
from ..reading import convoys, pace_keys, stances, wheel_lists
from ..stride import stride_part, strips
from ..wheels.vehicle_finding import Inspection
from . import automatic, walking, wheel_commands
from .fits import FORWARD, Wishes

# These settings are chosen by a model's kind, and have their defaults for any other kind.
BY_KIND = ("level", "bank", "suspension", "spring_frequency", "step_off", "braking")
_BY_MODEL = ("on_rails", "wheelbase", "ground_smoothing", "model_note")
_BY_LIFE = ("turn_time", "head_lead", "body_lean", "bend", "least_pace")
# The button chooses among these timings. Any other is the user's own.
_CHOSEN_TIMINGS = ("DURATION", "SPEED", "DRIVE")


def flip(obj: Object) -> None:
    """Turns a model round on its path."""
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    walker.turn_angle += -np.pi if walker.turn_angle > 0 else np.pi


def fit_again(walker: WalkerSettings) -> None:
    """Sets a walker up as the kind that the user has chosen. A front that was corrected stays."""
    obj = walker.id_data
    is_busy = walker.stride_rig and strips.is_being_edited(walker.stride_rig)
    if is_busy or not walker.signature or walker.towed_by or lookup.locked_message(walker):
        return
    before = walking.values_of(obj)
    kept = ["own_motion"]
    usual_duration = walker.declarations["duration"].options["default"]
    is_timed = walker.timing == "DURATION" and walker.duration != usual_duration
    if is_timed or walker.timing not in _CHOSEN_TIMINGS or pace_keys.has_keyed_pace(walker):
        kept += ["timing", "speed"]
    with session.refresh_suspended():
        is_corrected = walker.is_front_chosen or bool(stances.turn_of(walker))
        stances.absorb_turn(walker)
        stances.stand_on(walker, stances.rig_to_chassis(walker, obj)[:3, 3], FORWARD)
        wheel_commands.remove_all(walker)
        stride_part.take_away(walker)
        restoring.restore(obj)
        for name in (*BY_KIND, *_BY_MODEL, *_BY_LIFE):
            walker.property_unset(name)
        wishes = Wishes(may_turn=not is_corrected, kind=walker.kind)
        automatic.fit_walker(obj, {name: before[name] for name in kept}, wishes)


def add_parts(obj: Object, parts: Sequence[Object]) -> None:
    """Makes objects that were left behind parts of a walker's model. Any that is a wheel rolls."""
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    parts = [part for part in parts if obj not in transforms.lineage(part)]
    if not parts:
        raise SplineError("Select the parts that were left behind, and then Shift-click the walker")
    followed = {walker.ground, walker.target, convoys.path_of(walker)}
    for part in parts:
        if lookup.follower_of(part) or lookup.linked_message(part):
            text = rpt_("“{}” follows a path itself, or comes from a library")
            raise SplineError(text.format(part.name))
        if part in transforms.dependencies(obj) or not followed.isdisjoint(shapes.family(part)):
            raise SplineError(rpt_("The walker depends on “{}”").format(part.name))
    with session.refresh_suspended():
        for part in parts:
            roots.adopt(obj, part)
            marking.mark(part)
        if walker.kind in ("VEHICLE", "RAIL") and walker.signature:
            _add_new_wheels(walker, parts)
    context.view_layer().update()
    rollback.build_or_raise("WALKER", obj)


def _add_new_wheels(walker: WalkerSettings, parts: Sequence[Object]) -> None:
    inspection = Inspection(walker)
    guess = inspection.guess(walker.kind, FORWARD)
    listed = {owner for _, owner in wheel_lists.present(walker)}
    wheels = []
    for wheel in guess.wheels if guess else ():
        owners = {inspection.owner_of(inspection.scan.sources[piece]) for piece in wheel.rolling}
        is_new = any(transforms.hangs_from(each, part) for each in owners for part in parts)
        if is_new and listed.isdisjoint(owners):
            wheels.append(wheel)
    if (found := inspection.owners_of(wheels)).wheels:
        wheel_commands.add_owners(walker, found.wheels, found.steering, found.rolling)

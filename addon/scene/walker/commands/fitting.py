"""Fits a new walker to its model: it finds the nose, the wheels or the walk, and a pace."""

from typing import NamedTuple

import numpy as np
from bpy.types import Action, Object

from ....core import SplineError
from ....core.models import paces, plans
from ....core.models.guessing import Guess
from ....core.models.paces import Driving
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import context
from ...models import clips, performers
from ...session import lookup
from ...session.state import session
from ...settings.body_settings import KINDS
from ...settings.walker_settings import WalkerSettings
from ...sync import propagate, rollback
from ..reading import stances
from ..stride import walk_finding
from ..wheels import wheel_shapes
from ..wheels.vehicle_finding import Inspection, WheelOwners
from . import stride_commands, wheel_commands
from .walking import Values

_FORWARD = np.array([0, -1.0, 0])
# A vehicle with no wheels keeps two points on its path that are this share of its length apart.
_WHEELBASE = 0.6
# A part that clears the ground by less than this share of the height scrapes.
_SCRAPING = 0.005
# A nose whose cosine with the chassis's own axis is above this lies along that.
_ALONG = 0.999
# A figure steps off, or makes a quarter turn, in this share of a cycle, within these seconds.
_STEP_OFF = 0.7
_STEP_OFF_RANGE = (0.6, 1.2)
_KIND_NAMES = {identifier: name for identifier, name, *_ in KINDS}


class Wishes(NamedTuple):
    """The guesses that the user has overruled."""

    may_turn: bool = True
    wants_wheels: bool = True
    wants_stride: bool = True
    cycle: Action | None = None
    kind: str = ""


class Fit(NamedTuple):
    # The settings that suit the model, and what was found, in a few words.
    values: Values
    findings: list[str]


def fit(walker: WalkerSettings, wishes: Wishes) -> Fit:
    """Stands the model on the path nose first, and gives it its stride or its wheels."""
    may_walk = wishes.wants_stride and wishes.kind in ("", "CHARACTER")
    if may_walk and (found := as_character(walker, wishes)):
        return found
    inspection = Inspection(walker)
    if not (guess := inspection.guess(wishes.kind, None if wishes.may_turn else _FORWARD)):
        return Fit({}, [])
    findings = [] if guess.kind == "OBJECT" else [rpt_(_KIND_NAMES[guess.kind]).lower()]
    owners = inspection.owners_of(guess.wheels) if wishes.wants_wheels else WheelOwners([], [], [])
    nose = _stand(walker, guess.centre, guess.nose, wishes)
    if wishes.wants_wheels:
        findings += _add_wheels(walker, guess, owners)
    if guess.kind != "OBJECT" or guess.nose @ _FORWARD < 1:
        findings += nose
    values = _values_for(guess, bool(walker.wheels))
    return Fit(values | {"is_front_a_guess": not guess.is_front_sure}, findings)


def _add_wheels(walker: WalkerSettings, guess: Guess, owners: WheelOwners) -> list[str]:
    is_stuck = guess.has_welded_tyres or (guess.wheels and not owners.wheels)
    walker.model_note = wheel_shapes.welded_tyres_message() if is_stuck else ""
    if not owners.wheels:
        return []
    wheel_commands.add_owners(walker, owners.wheels, owners.steering, owners.rolling)
    if guess.clearance < _SCRAPING * guess.size[2]:
        walker.model_note = "A part of it, such as a stand, is as low as its tyres, and scrapes"
    return [rpt_("{} wheels").format(len(owners.wheels))]


def _values_for(guess: Guess, has_wheels: bool) -> Values:
    """Gives the settings that suit a model's kind and size."""
    kind = guess.kind
    values: Values = {"kind": kind}
    if kind not in ("VEHICLE", "RAIL", "BOAT", "AIRCRAFT"):
        return values
    factor = paces.unit_factor(kind, guess.size * context.unit_scale())
    units_a_metre = factor / context.unit_scale()
    length = float(guess.size[0])
    values["model_scale"] = factor
    if kind in ("BOAT", "AIRCRAFT"):
        speed = paces.cruising_speed(kind, length / units_a_metre) * units_a_metre
        bank = 1.0 if kind == "AIRCRAFT" else 0.0
        return values | {"timing": "SPEED", "speed": speed, "bank": bank}
    driving = Driving(*(e * units_a_metre for e in paces.driving(kind, length / units_a_metre)))
    values |= driving._asdict()
    values |= {"timing": "DRIVE", "suspension": has_wheels, "on_rails": kind == "RAIL"}
    if has_wheels:
        radius = max(wheel.tyre.radius for wheel in guess.wheels)
        values["spring_frequency"] = paces.spring_frequency(
            guess.size, radius, guess.clearance, driving
        )
    else:
        values |= dict.fromkeys(("wheelbase", "ground_smoothing"), _WHEELBASE * length)
    return values | {"follow_hills": 1.0}


def add_found_wheels(obj: Object) -> list[str]:
    """Finds a walker's wheels and adds them. It is turned only if its axles are not across it."""
    walker = lookup.require_walker(obj)
    lookup.require_writable(walker)
    propagate.refresh(obj)
    inspection = Inspection(walker)
    guess = inspection.guess("VEHICLE")
    findings = []
    with session.refresh_suspended():
        if guess:
            owners = inspection.owners_of(guess.wheels)
            if owners.wheels and abs(guess.nose @ _FORWARD) < _ALONG:
                findings = _stand(walker, guess.centre, guess.nose, Wishes())
            findings = _add_wheels(walker, guess, owners) + findings
    if not (guess and walker.wheels):
        text = rpt_("No wheels were found on “{}”. Press Pick Wheel, and click on each")
        raise SplineError(walker.model_note or text.format(obj.name))
    rollback.build_or_raise("WALKER", obj)
    return findings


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
    values: Values = {
        "kind": "CHARACTER",
        "timing": "SPEED",
        "speed": walker.stride_length / seconds,
    }
    values |= _living(seconds)
    values |= {"level": not walk.gait.wheelbase, "ground_smoothing": walk.gait.wheelbase}
    return Fit(values, [rpt_("walks with “{}”").format(walk.clip.action.name), *nose])


def _living(cycle_seconds: float) -> Values:
    """Gives the amounts that make a figure start, turn and stop in the time of its own steps."""
    seconds = round(float(np.clip(_STEP_OFF * cycle_seconds, *_STEP_OFF_RANGE)), 1)
    amounts = dict.fromkeys(("head_lead", "body_lean", "bend"), 1.0)
    return {"step_off": seconds, "braking": seconds, "turn_time": seconds, **amounts}

"""Fits a new walker to its model: it finds the nose, the wheels or the walk, and a pace."""

from bpy.types import Object

from ....core import SplineError
from ....core.models import paces
from ....core.models.guessing import Guess
from ....core.models.paces import Driving
from ....core.translation import rpt_
from ...blender import context
from ...session import lookup
from ...session.state import session
from ...settings.body_settings import KINDS
from ...settings.walker_settings import WalkerSettings
from ...sync import propagate, rollback
from ..wheels import wheel_shapes
from ..wheels.vehicle_finding import Inspection, WheelOwners
from . import living, wheel_commands
from .fits import FORWARD, Fit, Wishes, stand
from .walking import Values

# A vehicle with no wheels keeps two points on its path that are this share of its length apart.
_WHEELBASE = 0.6
# A part that clears the ground by less than this share of the height scrapes.
_SCRAPING = 0.005
# A nose whose cosine with the chassis's own axis is above this lies along that.
_ALONG = 0.999
_KIND_NAMES = {identifier: name for identifier, name, *_ in KINDS}


def fit(walker: WalkerSettings, wishes: Wishes) -> Fit:
    """Stands the model on the path nose first, and gives it its stride or its wheels."""
    may_walk = wishes.wants_stride and wishes.kind in ("", "CHARACTER", "CREATURE")
    if may_walk and (found := living.fit(walker, wishes)):
        return found
    inspection = Inspection(walker)
    if not (guess := inspection.guess(wishes.kind, None if wishes.may_turn else FORWARD)):
        return Fit({}, [])
    findings = [] if guess.kind == "OBJECT" else [rpt_(_KIND_NAMES[guess.kind]).lower()]
    owners = inspection.owners_of(guess.wheels) if wishes.wants_wheels else WheelOwners([], [], [])
    nose = stand(walker, guess.centre, guess.nose, wishes)
    if wishes.wants_wheels:
        findings += _add_wheels(walker, guess, owners)
    if guess.kind != "OBJECT" or guess.nose @ FORWARD < 1:
        findings += nose
    values = _values_for(guess, bool(walker.wheels))
    if may_walk and not walker.wheels and (wishes.kind or living.looks_alive(walker)):
        values = living.with_no_cycle(wishes.kind)
        findings = [rpt_("no cycle was found"), *nose]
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
            if owners.wheels and abs(guess.nose @ FORWARD) < _ALONG:
                findings = stand(walker, guess.centre, guess.nose, Wishes())
            findings = _add_wheels(walker, guess, owners) + findings
    if not (guess and walker.wheels):
        text = rpt_("No wheels were found on “{}”. Press Pick Wheel, and click on each")
        raise SplineError(walker.model_note or text.format(obj.name))
    rollback.build_or_raise("WALKER", obj)
    return findings

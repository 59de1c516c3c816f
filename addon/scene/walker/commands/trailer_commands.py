"""Couples a trailer to a walker. What is not given is found from how the two stand."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.models import couplings
from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import context, rna, transforms
from ...models import finding, roots
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ...sync import rollback
from ..reading import convoys, hitches, stances, wheel_lists
from ..wheels import wheel_shapes
from ..wheels.vehicle_finding import Inspection, WheelOwners
from . import walking, wheel_commands


class HitchPoints(NamedTuple):
    """The hitch and the coupling, each in its object's own space, if they are given."""

    hitch: Array | None = None
    coupling: Array | None = None


def add_model(obj: Object, selected: Sequence[Object]) -> list[Object]:
    """Couples the models that these objects belong to behind a walker's last trailer."""
    path = convoys.path_of(lookup.require_walker(obj)) or obj
    models = finding.models_of(selected, path)
    added = []
    while trailers := hitches.trailers_of(obj):
        obj = trailers[0]
    with rollback.on_error() as undo:
        while models:
            gaps = [(m.tops[0].matrix_world.translation - obj.location).length for m in models]
            model = models.pop(gaps.index(min(gaps)))
            root = roots.root_of(model)
            undo.append(partial(roots.remove, root) if root not in model.tops else tuple)
            add(obj, root, [], HitchPoints())
            undo.append(partial(walking.clear, root))
            obj = root
            added.append(obj)
    return added


def add(
    obj: Object,
    trailer: Object,
    wheels: Sequence[Object | str],
    points: HitchPoints,
    stands_apart: bool = False,
) -> None:
    """Makes a walker tow a trailer. With no wheels given, they are found."""
    tractor = lookup.require_walker(obj)
    lookup.require_writable(tractor)
    _require_free(tractor, lookup.require_object(trailer, "the trailer"))
    context.view_layer().update()
    own = walking.values_of(trailer) or {"as_it_stands": True, "suspension": tractor.suspension}
    own |= {"enabled": True, "leader": None, "led_by": "", "towed_by": None, "own_motion": False}
    tractor_places = [np.array(obj.matrix_world), transforms.unconstrained_matrix(obj)]
    place = transforms.unconstrained_matrix(trailer)
    with rollback.on_error(obj, trailer) as undo:
        undo.append(walking.restorer(trailer))
        undo.append(partial(rna.assign, tractor, hitch=tractor.hitch[:]))
        walking.add([trailer], context.required(convoys.path_of(tractor)), [own])
        walker = lookup.require_walker(trailer)
        standing = [np.linalg.pinv(each) @ place for each in tractor_places]
        _fit(tractor, walker, wheels, points, [] if stands_apart else standing)
        with session.refresh_suspended():
            walker.towed_by = obj
        rollback.build_or_raise("WALKER", obj, trailer)


def _require_free(tractor: WalkerSettings, trailer: Object) -> None:
    obj = tractor.id_data
    if not tractor.signature:
        raise SplineError(rpt_("“{}” is not walking. See its panel").format(obj.name))
    if any(
        trailer in transforms.lineage(w.id_data) for w in (tractor, *hitches.train_ahead(tractor))
    ):
        raise SplineError(rpt_("“{}” cannot be its own trailer").format(trailer.name))
    if convoys.head_of(tractor).id_data == trailer:
        raise SplineError(
            rpt_("“{}” leads “{}”, so it cannot be its trailer").format(trailer.name, obj.name)
        )
    if others := [each for each in hitches.trailers_of(obj) if each != trailer]:
        text = rpt_("“{}” already tows “{}”. Couple the next trailer to that")
        raise SplineError(text.format(obj.name, others[0].name))


def _cloud(walker: WalkerSettings, without: Object | None = None) -> Array:
    """Gives (n, 3) points of a walker's model on its chassis. A bare object has its origin."""
    points = Inspection(walker, without).scan.points
    return points if len(points) else stances.body_to_chassis(walker)[None, :3, 3]


def _outline(walker: WalkerSettings, without: Object | None = None) -> couplings.Hull:
    seats = [(*e.seat[:3], e.radius) for e, _ in wheel_lists.present(walker) if not e.steers]
    return couplings.Hull(_cloud(walker, without), np.reshape(seats, (-1, 4)))


def _fit(
    tractor: WalkerSettings,
    walker: WalkerSettings,
    wheels: Sequence[Object | str],
    points: HitchPoints,
    standing: list[Array],
) -> None:
    """Turns the trailer, and sets its wheels and both points. standing maps it to the tractor."""
    trailer = walker.id_data
    tractor_to_chassis = stances.body_to_chassis(tractor)
    wheel_commands.release_parts_of(tractor, trailer)
    vehicle = _outline(tractor, trailer)

    def on_chassis() -> tuple[list[Array], Array | None]:
        to_chassis = stances.body_to_chassis(walker)
        matrices = [tractor_to_chassis @ each @ np.linalg.pinv(to_chassis) for each in standing]
        return matrices, None if points.coupling is None else affine.moved(
            to_chassis, points.coupling
        )

    is_new = not walker.wheels
    inspection = Inspection(walker)
    guess = inspection.guess("VEHICLE") if is_new else None
    found = WheelOwners([], [], [])
    with session.refresh_suspended():
        if guess and guess.wheels:
            found = found if wheels else inspection.owners_of(guess.wheels)
            clues = guess.centre, guess.nose, guess.has_named_front, vehicle, *on_chassis()
            stances.stand_on(walker, guess.centre, couplings.nose(inspection.scan.points, *clues))
    if wheels:
        wheel_commands.add(trailer, wheels)
    elif found.wheels:
        wheel_commands.add_owners(walker, found.wheels, found.steering, found.rolling)
    elif guess and guess.has_welded_tyres:
        raise SplineError(wheel_shapes.welded_tyres_message())
    elif is_new:
        raise SplineError(rpt_("No wheels were found on “{}”").format(trailer.name))
    with session.refresh_suspended():
        along = [entry.seat[1] for entry in walker.wheels]
        if is_new and np.ptp(along) < 0.5 * (max(along) - _cloud(walker)[:, 1].min()):
            for entry in walker.wheels:
                entry.steers = False  # Axles that are close together are all fixed.
        hitch = None if points.hitch is None else affine.moved(tractor_to_chassis, points.hitch)
        hitch, coupling = couplings.points(_outline(walker), vehicle, *on_chassis(), hitch)
        tractor.hitch = affine.moved(np.linalg.pinv(tractor_to_chassis), hitch).tolist()
        walker.coupling = affine.moved(
            np.linalg.pinv(stances.body_to_chassis(walker)), coupling
        ).tolist()

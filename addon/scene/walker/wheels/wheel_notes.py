"""Gives notes on what may surprise the user about a vehicle's wheels, springs and trailer."""

import numpy as np
from bpy.types import Object

from ....core.splines import turning_points
from ....core.translation import rpt_
from ...blender import transforms
from ...followers import following
from ...session import lookup
from ...settings.walker_settings import WalkerSettings
from ..reading import convoys, hitches, stances, walks, wheel_lists
from ..reading.keyed_settings import KeyedSettings
from . import spinners

# A wheel whose axle is less across the chassis than this cosine, about 57°, points sideways.
_LEAST_ACROSS = 0.55
# A vehicle is off its path once it is moved by this share of a wheel's radius, or turned by this
# many radians.
_MOST_SHIFT = 0.2
_MOST_TURN = 0.01
# A path that turns by less than this does not double back exactly.
_EXACT_REVERSAL = np.radians(177)


def notes_of(walker: WalkerSettings) -> list[str]:
    return [
        *_on_wheels(walker),
        *_on_turning_points(walker, convoys.head_of(walker)),
        *_on_suspension(walker),
        *_on_towing(walker),
        *_on_trailers(walker),
    ]


def _on_wheels(walker: WalkerSettings) -> list[str]:
    present = [each for each, _ in wheel_lists.present(walker)] if walker.signature else []
    text = rpt_("The wheel “{}” was deleted, or is no longer its child. Remove it from the list")
    found = [
        text.format(entry.name)
        for entry in walker.wheels
        if walker.signature and entry not in present
    ]
    found += [walker.model_note] if walker.model_note else []
    if any(abs(entry.seat[3]) < _LEAST_ACROSS for entry in present):
        found.append("Its wheels do not point the way that it goes. Check its Turn")
    elif spinners.is_too_tight(walker):
        found.append(
            "A bend is tighter than the Steering Limit allows, so the wheels slip there. Widen it, "
            "or make its knot a Turning Point"
        )
    if (
        present
        and walker.own_motion
        and not hitches.has_keyed_place(walker)
        and _is_off_its_path(walker, present[0].radius)
    ):
        found.append(
            "It was moved off its path, so its tyres slide. Press Back on Path beside Own Motion, "
            "and use Sideways or Start Offset"
        )
    if walker.chassis and (walker.target or walker.use_views or not walker.look_forward):
        found.append("It does not face along the path, so its wheels slip")
    if walker.chassis and following.spine_of(convoys.path_of(walker) or walker.id_data):
        found.append("Its wheels use the path's shape before it deforms")
    return found


def _is_off_its_path(walker: WalkerSettings, radius: float) -> bool:
    motion = stances.own_motion_on_chassis(walker)
    return bool(
        np.abs(motion[:2, 3]).max() > _MOST_SHIFT * radius or abs(motion[0, 1]) > _MOST_TURN
    )


def _on_turning_points(walker: WalkerSettings, head: WalkerSettings) -> list[str]:
    journey = walks.last_journey(walker) if walker.wheels else None
    if not (journey and len(knots := turning_points.find(spline := journey.motion.spline))):
        return []
    if not head.wheels:
        return ["Its leader has no wheels, so it turns round where the path doubles back"]
    found = []
    if journey.behind:
        found.append("Only the leader of a convoy stops to change gear")
    if spline.loop and len(knots) % 2:
        found.append("It turns round after each lap. A loop needs an even number of turning points")
    text = rpt_(
        "The path doubles back at knot {}, but not exactly, so the tyres slide there. Point both "
        "of its handles the same way"
    )
    is_inexact = turning_points.turning_angles(spline)[knots] < _EXACT_REVERSAL
    return found + [text.format(knot) for knot in knots[is_inexact][:1]]


def _on_suspension(walker: WalkerSettings) -> list[str]:
    wheels = [owner for _, owner in wheel_lists.present(walker)] if walker.suspension else []
    text = rpt_(
        "The bone “{}” is connected to its parent, so its wheel cannot move on the springs. Untick "
        "Connected in Edit Mode"
    )
    return [
        text.format(w.name)
        for w in wheels
        if not isinstance(w, Object) and transforms.rest_bone(w).use_connect
    ][:1]


def _on_towing(walker: WalkerSettings) -> list[str]:
    if not (walker.towed_by and walker.signature):
        return []
    if not (tractor := hitches.tractor_of(walker)):
        return [
            rpt_("“{}” does not tow it any more, so it drives by itself").format(
                walker.towed_by.name
            )
        ]
    found = []
    if not tractor.enabled:
        text = rpt_("“{}” is baked or switched off, and this trailer still follows the path")
        found.append(text.format(tractor.id_data.name))
    is_keyed = hitches.has_keyed_place(tractor)
    is_aimed = tractor.target or tractor.use_views or not tractor.look_forward
    if tractor.enabled and (is_keyed or is_aimed or KeyedSettings(tractor).is_blended):
        text = rpt_(
            "It follows neither the keys, the Influence nor the aim of “{}”, so the coupling opens"
        )
        found.append(text.format(tractor.id_data.name))
    if (frame := spinners.jack_knife_frame(walker)) is not None:
        text = rpt_(
            "It would jack-knife (fold up) on frame {:.0f}. Back up less far, or widen the bend"
        )
        found.append(text.format(frame))
    return found


def _on_trailers(walker: WalkerSettings) -> list[str]:
    text = rpt_("Its trailer “{}” is baked or switched off. Select that, and tick Walker")
    trailers = hitches.trailers_of(walker.id_data)
    return [text.format(each.name) for each in trailers if not lookup.require_walker(each).enabled]

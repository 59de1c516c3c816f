"""The walker's panel."""

from typing import Any

import numpy as np

from ..core import SplineError
from ..scene.blender.context import frame_rate
from ..scene.session import lookup
from ..scene.session.settings import WalkerSettings
from ..scene.session.state import session
from ..scene.walker import convoys, inputs, pace_keys
from ..viewport import look
from .widgets import (
    deformation_button,
    fields,
    hint,
    keyed_fields,
    message,
    messages,
    readout,
    section,
)


def draw(layout: Any, context: Any) -> None:
    obj = context.active_object
    walker = lookup.require_walker(obj)
    head = convoys.head_of(walker)
    messages(layout, obj, "WALKER")
    deformation_button(layout, head.path)
    if not walker.enabled:
        message(
            layout, "Switched off, as after a bake. Tick Walker to follow the path again", "INFO"
        )
    layout.enabled = not lookup.locked_message(walker)
    if obj.type == "ARMATURE":
        layout.prop_search(walker, "bone", obj.data, "bones")
    if head == walker:
        fields(layout, walker, "path", "timing")
        if walker.timing != "DURATION":
            keyed_fields(layout, walker, walker.timing.lower())
        else:
            fields(layout, walker, "duration")
            frames = walker.duration * frame_rate(context.scene)
            readout(layout, "", f"{round(frames, 1):g} frames")
        fields(layout, walker, "mode")
    else:
        fields(layout, walker, "leader", "place")
        fields(layout, head, "gap")
    fields(layout, walker, "look_forward", active=not walker.target)
    fields(layout, walker, "level")
    _draw_own_motion(layout, walker)
    if walker.signature:
        _draw_now(layout, walker, context.scene.frame_current_final)

    if head == walker and (body := section(layout, "Timing", "walker")):
        timed = not pace_keys.are_in_charge(walker)
        fields(body, walker, "start_frame", active=walker.timing != "PROGRESS")
        fields(body, walker, "offset", "pacing")
        fields(body, walker, "ease", active=timed)
        fields(body, walker, "ease_amount", active=timed and walker.ease != "NONE")
        fields(body, walker, "braking", active=timed)
        fields(body, walker, "reverse")
        fields(body, walker, "turn_around", active=walker.mode == "PING_PONG")
    if body := section(layout, "Aim", "walker"):
        faces = walker.look_forward and not walker.target
        fields(body, walker, "target")
        fields(body, walker, "look_ahead", active=faces)
        keyed_fields(body, walker, "bank", active=faces and not walker.level)
        fields(body, walker, "bank_limit", active=faces and not walker.level and bool(walker.bank))
        turns = walker.look_forward or bool(walker.target)
        fields(body, walker, "as_it_stands", "forward_axis", "up_axis", active=turns)
    if body := section(layout, "Lane and Convoy", "walker"):
        keyed_fields(body, walker, "sideways", "upward", "influence")
        fields(body, walker, "wheelbase")
        if head == walker:
            fields(body, walker, "leader", "gap")
    column = layout.column(align=True)
    column.operator("splinewalk.mark_arrivals", icon="MARKER_HLT")
    column.operator("splinewalk.bake_walker", icon="KEYFRAME_HLT")
    column.operator("splinewalk.remove_walker", icon="X")


def _draw_own_motion(layout: Any, walker: WalkerSettings) -> None:
    row = layout.row()
    fields(row, walker, "own_motion")
    if walker.own_motion:
        row.operator("splinewalk.clear_own_motion", text="", icon="LOOP_BACK")
    elif walker.enabled:
        hint(layout, "The path places it, so moving it does nothing without Own Motion")


def _draw_now(layout: Any, walker: WalkerSettings, frame: float) -> None:
    try:
        walk = inputs.read(walker)
        journey = walk.journey()
    except SplineError as error:
        message(layout, None if session.problem(walker.id_data, "WALKER") else str(error))
        return
    seconds, column = walk.inputs.pace.clock.seconds(np.array([frame])), layout.column(align=True)
    readout(column, "Now At", look.length_text(journey.place(seconds)[0][0]))
    readout(column, "Moving", look.length_text(round(journey.speed(seconds)[0], 4)) + "/s")

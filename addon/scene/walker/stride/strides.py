"""Plays a figure's walk by distance, blends it with its other clips, and plants its feet."""

from collections.abc import Mapping

import numpy as np
from bpy.types import Action, Key, Object

from ....core import SplineError
from ....core.characters import layers, strides
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import animation, compat, digests, rna
from ...blender.context import required
from ...followers import following
from ...models import clips
from ...models.clips import Clip
from ...models.performers import Performer
from ...session import lookup, membership, undoing
from ...session.state import session
from ...settings.stride_settings import CHOSEN_LEGS
from ...settings.walker_settings import WalkerSettings
from ..playback.channels import STAMP, Output
from ..reading import stances
from ..reading.walks import Walk
from . import (
    bake_stride,
    clip_layers,
    copies,
    leg_bones,
    planted_feet,
    stride_lengths,
    strips,
    studies,
)
from .studies import Study

# The role of the strip on top, whose keys are calculated.
FEET = "feet"
# The frames between two samples of the blend and of the legs, and of a walk that plays alone.
_SPACING = 0.5
_PLAIN_SPACING = 0.25
# A stride plays up to this frame at least, and for this many frames beyond the scene's range.
_USUAL_END = 250
_MARGIN = 2


def _must_wait(rig: Object) -> bool:
    """Tells whether the strips stay as they are, as a drag goes on or the file is opening."""
    return bool(strips.by_role(rig)) and (session.is_dragging or not session.is_evaluated)


def measure(walker: WalkerSettings) -> None:
    """Follows changes to the rig and to its clips."""
    if not (walker.stride_action and (rig := membership.unless_missing(walker.stride_rig))):
        return
    if not walker.stride_length > 0:
        raise SplineError("The stride has no length. Give it one, or remove it")
    bake_stride.give_back(walker)
    if not _must_wait(rig):
        _unshare_shape_keys(walker, rig)
        _keep_edits(walker, rig)
        stride_lengths.follow(walker, rig, required(clip_layers.clips_of(walker, rig)["walk"]))


def update(walk: Walk) -> None:
    walker = walk.walker
    if not (walker.stride_action and (rig := membership.unless_missing(walker.stride_rig))):
        strips.remove(walker.stride_rig)
        return
    if _must_wait(rig):
        return
    played = clip_layers.clips_of(walker, rig)
    cycle = required(played["walk"])
    performer = stances.performer_of(walker, rig)
    has_legs = rig.pose and walker.kind != "CREATURE"
    if has_legs and walker.legs_source not in (CHOSEN_LEGS, walker.stride_source):
        leg_bones.find(walker, performer, cycle)
        walker.legs_source = walker.stride_source
    source = copies.source_of(played)
    own = _copies(walker, rig, played, source)

    span = span_of(walker, walk.journey.first_frame, walk.pace.clock.step)
    amounts = studies.amounts_of(walker)
    obstacle = planted_feet.obstacle(walk) if walker.plant_feet or any(amounts) else ""
    legs = tuple((each.foot, each.shin, each.thigh) for each in walker.legs)
    figure = source, walker.stride_length, walker.plant_feet, legs, any(amounts)
    inputs = [walk.digest, stride_lengths.stored(walker), walker.stride_rate, span, figure]
    if any(living := (*amounts, walker.least_pace, walker.turn_time, walker.step_off)):
        inputs.append(living)
    if len(played) > 1:
        inputs += [performer.reading.digest, obstacle or stances.placing_digest(walker)]
    digest = digests.digest_of(inputs)
    output = Output(
        own["walk"], lambda: [c for s in strips.by_role(rig).values() for c in s.fcurves]
    )
    # Undo may bring back the feet of another build, or none.
    if output.is_intact(digests.digest_of(digest, rna.custom(own.get(FEET), STAMP))):
        return

    holder = clips.holder_of(rig, walker.stride_action)
    if len(played) == 1:
        frames = np.arange(span[0], span[1] + _PLAIN_SPACING, _PLAIN_SPACING)
        walked = clip_layers.walked(walk, frames, cycle)
        plays = strides.plays(walked, stride_lengths.stored(walker))
        strip = strips.arrange(rig, holder, {"walk": own["walk"]})["walk"]
        strips.play(strip, cycle.frames, frames, plays, None)
        walker.feet_note = obstacle
    else:
        key = "study", figure, own["walk"][animation.REMEMBERED]
        study = performer.once(key, lambda: _study(walker, performer, played, own))
        if obstacle:
            study = study._replace(anatomy=None)
        _blend(walk, rig, study, played, own, _frames(walk, span))
        walker.feet_note = ". ".join(filter(None, (obstacle, study.note)))
    if feet := strips.by_role(rig).get(FEET):
        required(feet.action)[STAMP] = digest
    output.stamp(digests.digest_of(digest, digest if feet else None))
    strips.tag(rig)


def span_of(walker: WalkerSettings, start: float, frame_step: float) -> tuple[float, float]:
    """Gives the first and the last frame on which the stride of a walker with this start plays."""
    scene = membership.scene_of(walker.id_data)
    first = min(min(scene.frame_start, 1) * frame_step, start)
    return first - _MARGIN, max(scene.frame_end * frame_step, _USUAL_END) + _MARGIN


def _frames(walk: Walk, span: tuple[float, float]) -> Array:
    start = walk.journey.first_frame
    first = span[0]
    # One that is under way on the scene's first frame is in full stride there.
    if start <= following.scene_start(walk.walker) * walk.pace.clock.step:
        first = start
    return np.arange(first, max(span[1], first + _MARGIN) + _SPACING, _SPACING)


def _unshare_shape_keys(walker: WalkerSettings, rig: Object) -> None:
    """Gives a linked duplicate a mesh of its own, as shape keys play alike for all their users."""
    if not isinstance(clips.holder_of(rig, walker.stride_action), Key):
        return
    mesh = lookup.mesh_of(rig)
    others = filter(None, map(lookup.walker_of, session.objects_reading(mesh, "WALKER")))
    rigs = (each.stride_rig for each in others if each.stride_rig)
    if any(each.data == mesh and each.session_uid < rig.session_uid for each in rigs):
        undoing.point(rig, "data", mesh.copy())


def _keep_edits(walker: WalkerSettings, rig: Object) -> None:
    """Turns a strip's copy that the user has edited into an action of the user's."""
    for role, strip in strips.by_role(rig).items():
        if not copies.is_edited(copy := required(strip.action)):
            continue
        field = clip_layers.FIELDS.get(role)
        original = getattr(walker, field) if field else None
        name = rpt_("{} Edited").format(original.name if original else role.title())
        edited = copies.as_users_action(copy, name)
        text = rpt_("The feet are calculated again at each change. Your edits are kept in “{}”")
        if field:
            text = rpt_("Your edits of the strip are in “{}”, which now plays instead")
            undoing.point(walker, field, edited)
        if original:
            original.use_fake_user = True
        if role == "walk":
            walker.stride_measured = 0  # The copy has no root motion left to measure.
        walker.stride_note = text.format(edited.name)


def _copies(
    walker: WalkerSettings, rig: Object, played: dict[str, Clip | None], source: str
) -> dict[str, Action]:
    """Gives the copies that the strips play. All are made anew if any is out of date or shared."""
    own = {role: required(strip.action) for role, strip in strips.by_role(rig).items()}
    is_current = all(each[copies.SOURCE] == source and each.users == 1 for each in own.values())
    if is_current and own.keys() - {FEET} == played.keys():
        return own
    holder = clips.holder_of(rig, walker.stride_action)
    own = copies.of_clips(played, source, holder, walker)
    strips.arrange(rig, holder, own)
    return own


def _study(
    walker: WalkerSettings,
    performer: Performer,
    played: Mapping[str, Clip | None],
    own: Mapping[str, Action],
) -> Study:
    made = {}
    for role, clip in played.items():
        # The clip itself may have been sampled already.
        if clip and not copies.has_root_motion(clip):
            made[role] = clip
            continue
        slot = compat.slots_of(own[role])[0]
        made[role] = Clip(own[role], slot.curves, 0, clip.frames if clip else 1, slot.handle)
    return studies.study_of(walker, performer, made, played.get("run"))


def _blend(
    walk: Walk,
    rig: Object,
    study: Study,
    played: dict[str, Clip | None],
    own: Mapping[str, Action],
    frames: Array,
) -> None:
    blend = clip_layers.plan(walk, study, played, frames)
    wanted = {layer.clip: own[layer.clip] for layer in blend.layers}
    if study.anatomy:
        cycle = blend.cycle_frames / _SPACING
        keys = planted_feet.solved_keys(
            walk, rig, study.anatomy, blend.going, blend.cadence, blend.layers, cycle
        )
        wanted[FEET] = own.get(FEET) or copies.new("Feet", FEET, own["walk"][copies.SOURCE], rig)
        copies.fill(wanted[FEET], rig, frames - frames[0], keys)
    placed = strips.arrange(rig, clips.holder_of(rig, walk.walker.stride_action), wanted)
    for layer, weights in zip(blend.layers, layers.shown_weights(blend.layers), strict=True):
        length = clip_layers.length_of(played[layer.clip])
        strips.play(placed[layer.clip], length, frames, layer.plays, weights)
    if study.anatomy:
        strips.play_once(placed[FEET], frames)

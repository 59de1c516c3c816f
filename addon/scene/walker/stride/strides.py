"""Plays a figure's walk by distance, blends it with its idle and its run, and plants its feet."""

import numpy as np
from bpy.types import NlaStrip, Object

from ....core import SplineError
from ....core.characters import cadence, strides
from ....core.numeric import filters
from ....core.numeric.vectors import Array
from ....core.poses import steps, travel
from ....core.translation import rpt_
from ...blender import digests, rna
from ...blender.context import required
from ...followers import following
from ...models import clips
from ...models.clips import Clip
from ...session import membership, readiness, undoing
from ...session.state import session
from ...settings.stride_settings import CHOSEN_LEGS
from ...settings.walker_settings import WalkerSettings
from ..playback.channels import Output
from ..reading import stances
from ..reading.walks import Walk
from . import bake_stride, copies, figures, leg_bones, planted_feet, stride_lengths, strips, studies
from .studies import Study

_FIELDS = {"idle": "idle_action", "walk": "stride_action", "run": "run_action"}
# The frames between two samples of the blend and of the legs, and of a walk that plays alone.
_SPACING = 0.5
_PLAIN_SPACING = 0.25


def update(walk: Walk) -> None:
    walker = walk.walker
    if not (walker.stride_action and (rig := membership.unless_missing(walker.stride_rig))):
        strips.remove(walker.stride_rig)
        return
    if not walker.stride_length > 0:
        raise SplineError("The stride has no length. Give it one, or remove it")
    bake_stride.give_back(walker)
    if strips.by_role(rig) and (session.is_dragging or not session.is_evaluated):
        return
    _keep_edits(walker, rig)
    played = _clips(walker, rig)
    cycle = required(played["walk"])
    stride_lengths.follow(walker, rig, cycle, cycle.digest)
    _find_legs(walker, rig, cycle)
    source = digests.digest_of([(role, clip and clip.digest) for role, clip in played.items()])
    own = _strips(walker, rig, played, source)

    scene = membership.scene_of(walker.id_data)
    step = walk.pace.clock.step
    span = min(scene.frame_start, 1) * step - 2, max(scene.frame_end * step, 250) + 2
    legs = [(each.foot, each.shin, each.thigh) for each in walker.legs]
    figure = source, walker.stride_source, walker.stride_length, walker.plant_feet, legs
    obstacle = planted_feet.obstacle(walk) if walker.plant_feet else ""
    placing = [] if obstacle else stances.placing_digest(walker)
    digest = digests.digest_of(
        walk.digest, stride_lengths.stored(walker), span, figure, obstacle, placing
    )
    output = Output(
        required(own["walk"].action), lambda: [c for s in own.values() for c in s.fcurves]
    )
    if output.is_intact(digest) and ("feet" in own) == rna.custom(
        own["walk"].action, "has_feet", False
    ):
        return
    if len(played) == 1:
        _play_alone(walk, own["walk"], cycle, *span)
    else:
        made = {role: required(strip.action) for role, strip in own.items()}
        study = studies.study_of(walker, rig, played, made, digests.digest_of(figure, placing))
        _blend(walk, rig, study._replace(anatomy=None) if obstacle else study, played, span)
        obstacle = ". ".join(filter(None, (obstacle, study.note)))
    own = strips.by_role(rig)
    walker.feet_note = obstacle
    required(own["walk"].action)["has_feet"] = "feet" in own
    output.stamp(digest)
    strips.tag(rig)


def _clips(walker: WalkerSettings, rig: Object) -> dict[str, Clip | None]:
    """Gives the clips by role. A figure that blends and has no idle stands in its mean pose."""
    is_blended = walker.idle_action or walker.run_action or (walker.plant_feet and rig.pose)
    found: dict[str, Clip | None] = {"idle": None} if is_blended else {}
    for role, field in _FIELDS.items():
        if action := getattr(walker, field):
            clip = clips.clip_of(action, rig)
            found[role] = clip
            if role != "idle" and not clip.frames > 0:
                raise SplineError(
                    rpt_("“{}” is not a cycle, as it has only one frame").format(action.name)
                )
    return found


def _keep_edits(walker: WalkerSettings, rig: Object) -> None:
    """Turns a strip's copy that the user has edited into an action of the user's."""
    for role, strip in strips.by_role(rig).items():
        if not copies.is_edited(copy := required(strip.action)):
            continue
        original = getattr(walker, _FIELDS[role]) if role in _FIELDS else None
        name = rpt_("{} Edited").format(original.name if original else role.title())
        edited = copies.as_users_action(copy, name)
        text = rpt_("The feet are calculated again at each change. Your edits are kept in “{}”")
        if role in _FIELDS:
            text = rpt_("Your edits of the strip are in “{}”, which now plays instead")
            undoing.point(walker, _FIELDS[role], edited)
        if original:
            original.use_fake_user = True
        if role == "walk":
            walker.stride_measured = 0  # The copy has no root motion left to measure.
        walker.stride_note = text.format(edited.name)


def _find_legs(walker: WalkerSettings, rig: Object, cycle: Clip) -> None:
    is_known = walker.legs_source in (CHOSEN_LEGS, walker.stride_source)
    if rig.pose and not is_known and readiness.is_evaluated(rig):
        with figures.figure_of(walker, rig) as figure:
            leg_bones.find(walker, figure, cycle)
        walker.legs_source = walker.stride_source


def _strips(
    walker: WalkerSettings, rig: Object, played: dict[str, Clip | None], source: str
) -> dict[str, NlaStrip]:
    """Gives a strip for each clip, and makes them all anew if any is out of date or shared."""
    own = strips.by_role(rig)
    actions = [required(strip.action) for strip in own.values()]
    is_current = all(each[copies.SOURCE] == source and each.users == 1 for each in actions)
    if is_current and own.keys() - {"feet"} == played.keys():
        return own
    strips.remove(rig)
    holder = clips.holder_of(rig, walker.stride_action)
    strips.add(holder, copies.of_clips(played, source, holder, walker.id_data))
    return strips.by_role(rig)


def _walked(walk: Walk, frames: Array) -> Array:
    # Upward often just makes up for an origin that is above the feet.
    return travel.distance(walk.chain.without(steps.Lift), walk.influence)(frames)


def _play_alone(walk: Walk, strip: NlaStrip, cycle: Clip, first: float, last: float) -> None:
    frames = np.arange(first, last + _PLAIN_SPACING, _PLAIN_SPACING)
    plays = strides.plays(_walked(walk, frames), stride_lengths.stored(walk.walker))
    strips.play(strip, cycle.frames, frames, plays, None)


def _blend(
    walk: Walk, rig: Object, study: Study, played: dict[str, Clip | None], span: tuple[float, float]
) -> None:
    start = walk.journey.first_frame
    scene_start = following.scene_start(walk.walker)
    # One that is under way on the scene's first frame is in full stride there.
    first = max(span[0], start) if start <= scene_start * walk.pace.clock.step else span[0]
    frames = np.arange(first, span[1] + _SPACING, _SPACING)
    gaits = study.gaits
    slopes = planted_feet.slopes_of(walk, frames) if study.anatomy else np.zeros(len(frames))
    factors = study.anatomy.factors if study.anatomy else [1.0] * len(gaits)
    walking, *running = (
        g.pacing._replace(factor=f) for g, f in zip(gaits.values(), factors, strict=True)
    )
    pacings = walking, running[0] if running else None
    planned = cadence.plan(_walked(walk, frames), slopes, _SPACING, *pacings, bool(study.anatomy))
    lengths = {role: max(clip.frames, 1e-2) if clip else 1.0 for role, clip in played.items()}
    plays: dict[str, Array] = {
        role: (planned.cycles + gait.lag) / gait.cycles for role, gait in gaits.items()
    }
    plays = {"idle": frames / lengths["idle"], **plays}
    influences = {"idle": np.ones(len(frames)), "walk": planned.walking, "run": planned.running}
    # A strip that the next one covers gets no influence, so that Blender need not evaluate it.
    covers = {"idle": planned.walking, "walk": planned.running, "run": 0 * frames}
    own = strips.by_role(rig)
    for role in played:
        shown = influences[role] * filters.widened(1.0 * (covers[role] < 1), 1)
        strips.play(own[role], lengths[role], frames, plays.get(role, 0 * frames), shown)
    strips.remove(rig, "feet")
    if study.anatomy:
        source = required(own["walk"].action)[copies.SOURCE]
        action = copies.new("Feet", "feet", source, rig)
        layers = [
            (number, each, influences[role]) for number, (role, each) in enumerate(plays.items())
        ]
        cycle = gaits["walk"].pacing.frames / _SPACING
        planted_feet.write(action, walk, rig, study.anatomy, frames, planned, layers, cycle)
        copies.seal(action)
        strips.add(rig, {"feet": action})
        strips.play_once(strips.by_role(rig)["feet"], frames)

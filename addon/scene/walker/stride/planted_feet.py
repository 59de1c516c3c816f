"""Solves a figure's posture and legs along its walk, as values for its bones' channels."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Object

from ....core.characters import planting, postures
from ....core.characters.anatomies import Anatomy
from ....core.characters.bones import ancestors
from ....core.characters.cadence import Cadence, Going
from ....core.characters.footsteps import Way
from ....core.characters.layers import Layer
from ....core.characters.postures import Passage
from ....core.numeric import rotations
from ....core.numeric.vectors import Array, running_total
from ....core.poses import steps
from ....core.translation import rpt_
from ...blender import animation
from ...models import bone_channels
from ...models.bone_channels import Keying
from ..reading import stances, ways
from ..reading.walks import Walk
from . import studies

# Slopes are measured over this share of the path's length to each side, well above rounding.
_NUDGE = 1e-5
# A figure that moves by less than this share of its height in a moment is at rest.
_AT_REST = 1e-3
# A stretch of the walk with fewer moments than this has no room for a step.
_FEWEST_MOMENTS = 5


def obstacle(walk: Walk) -> str:
    """Gives a note with the reason why this walker's bones cannot be solved, if there is one."""
    walker = walk.walker
    lost = rpt_("its feet are not planted" if walker.plant_feet else "its body does not bend")
    if walker.bone:
        return rpt_("A bone walks, so {}. Let the armature walk instead").format(lost)
    if walk.target or walk.views or not walker.look_forward:
        return rpt_("It does not face along the path, so {}").format(lost)
    if walk.settings.is_blended or walk.playback.deforms:
        return rpt_("With an Influence under 1, or on a path that deforms, {}").format(lost)
    if walker.own_motion and animation.is_animated(walker.id_data, ("location", "rotation")):
        return rpt_("Its own location or rotation is animated, so {}").format(lost)
    return ""


def slopes_of(walk: Walk, frames: Array) -> Array:
    """Gives how steeply the figure climbs, as seen from its own chassis."""
    nudge = _NUDGE * walk.scaled.spline.length
    before = walk.chain.poses(frames, -nudge)
    after = walk.chain.poses(frames, nudge)
    ahead, _, up = rotations.within(before.axes, after.position - before.position)
    return up / np.maximum(np.abs(ahead), np.abs(up)).clip(min=np.finfo(float).tiny)


def turns_of(walk: Walk, frames: Array) -> Array:
    """Gives the radians by which a walker has turned to its left, leaving out any jumps."""
    axes = walk.chain.without(steps.Lean).poses(frames).axes
    angles = rotations.twist_between(axes[0, :, :-1], axes[0, :, 1:], axes[2, :, 1:])
    angles[jumps_in(walk, frames) - 1] = 0
    return running_total(angles)


def jumps_in(walk: Walk, frames: Array) -> Array:
    """Gives the index of the first frame after each jump. Turning round with steps is none."""
    if walk.walker.turn_time and walk.journey.motion.turns:
        return np.zeros(0, int)
    return np.flatnonzero(np.diff(walk.journey.jump_count(walk.pace.clock.rendered(frames)))) + 1


def _way(walk: Walk, anatomy: Anatomy, frames: Array, advance: Array) -> Way:
    own = stances.own_motion_on_chassis(walk.walker)
    poses = walk.chain.poses(frames)
    tilted = ways.matrices(walk.chain.without(steps.Level).without(steps.Lean).poses(frames))
    floor = anatomy.floor + own[2, 3]
    on_ground = walk.on_ground
    ups = np.tile(on_ground.ground.vertical.T, (len(frames), 1)) if on_ground else tilted[:, :3, 2]
    lifts = poses.value(walk.settings.read("upward")) + np.full(len(frames), floor)

    def heights(points: Array, moments: Array) -> Array:
        """Where there is no ground, the path is taken to lie in the floor."""
        normals = tilted[moments, None, :3, 2]
        origins = tilted[moments, None, :3, 3]
        over_path = ((points - origins) * normals).sum(axis=-1) - floor
        if not on_ground:
            return over_path
        ground = on_ground.ground.heights(points.reshape(-1, 3).T).reshape(over_path.shape)
        over_ground = points @ ups[0] - ground - lifts[moments, None]
        return np.where(np.isnan(over_ground), over_path, over_ground)

    is_slow = np.ptp(walk.journey.travelled(frames[:2])) < _AT_REST * anatomy.trunk.height
    steps_off = bool(walk.walker.step_off and is_slow)
    return Way(ways.matrices(poses) @ own, ups, heights, advance, steps_off)


def _passage(walk: Walk, anatomy: Anatomy, going: Going) -> Passage:
    frames = going.frames
    distances = postures.stations_of(anatomy.trunk)
    stations = np.zeros((len(frames), len(distances), 3))
    if len(distances) and walk.walker.bend:
        stations = ways.around(walk, frames, distances)[..., :3, 3]
    turned = turns_of(walk, frames) if going.turned is None else going.turned
    rate = walk.pace.clock.rate / (frames[1] - frames[0])
    return Passage(rate, going.walked, turned, going.slopes, stations)


def solved_keys(
    walk: Walk,
    rig: Object,
    anatomy: Anatomy,
    going: Going,
    cadence: Cadence,
    layers: Sequence[Layer],
    cycle: float,
) -> dict[str, Array]:
    """Gives (frame, index) values by data path. A walk takes cycle moments a cycle."""
    frames = going.frames
    amounts = studies.amounts_of(walk.walker)
    poses = anatomy.skeleton.posed(layers)
    passage = _passage(walk, anatomy, going) if any(amounts) else None
    advance = running_total(np.abs(np.diff(cadence.cycles)))
    plays = [layer.plays for layer in layers if layer.clip in anatomy.factors]
    downs = [planting.is_down(limb, plays, cadence.running) for limb in anatomy.limbs]
    # Each stretch between two jumps back to the start is solved on its own.
    for part in np.split(np.arange(len(frames)), jumps_in(walk, frames)):
        if len(part) < _FEWEST_MOMENTS:
            continue
        if passage:
            own = passage.during(part)
            parents = anatomy.skeleton.parents
            poses[part] = postures.posed(parents, poses[part], anatomy.trunk, own, amounts)
        if not anatomy.limbs and anatomy.hips < 0:
            continue
        way = _way(walk, anatomy, frames[part], advance[part])
        if not anatomy.limbs:
            poses[part] = anatomy.grounded(poses[part], way, cadence.running[part])
            continue
        own_downs = [each[part] for each in downs]
        solved = planting.solve(
            anatomy.limbs, anatomy.underside, poses[part], anatomy.from_rest, way, own_downs, cycle
        )
        poses[part] = anatomy.with_legs(poses[part], solved)
    return bone_channels.values_of(rig, anatomy.bones, poses, _keyed(anatomy, bool(passage)))


def _keyed(anatomy: Anatomy, has_posture: bool) -> dict[int, Keying]:
    """Gives the bones that get keys."""
    moved = {anatomy.hips, *anatomy.pegs, *(anatomy.trunk.moved if has_posture else ())}
    turned = anatomy.trunk.turned if has_posture else set()
    for foot, shin, thigh, pole in anatomy.controls:
        moved.add(pole)
        turned |= {foot, shin, thigh}
        if foot != shin and shin not in ancestors(anatomy.skeleton.parents, foot):
            moved.add(foot)
    return {b: Keying(b in moved, b in turned) for b in sorted(moved | turned) if b >= 0}

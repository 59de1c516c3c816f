"""Lists the layers of clips that a walker plays, and plans how each is played on each frame.

The strips, the planted feet and the bake all take this list, and know no layer by its name.
"""

from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ....core import SplineError
from ....core.characters import cadence
from ....core.characters.cadence import Cadence, Going
from ....core.characters.layers import Layer
from ....core.numeric.vectors import Array, running_total
from ....core.poses import steps, travel
from ....core.translation import rpt_
from ...models import clips
from ...models.clips import Clip
from ...settings.walker_settings import WalkerSettings
from ..reading.walks import Walk
from . import planted_feet, studies
from .studies import Study

# The setting that holds each layer's action, from the bottom up.
FIELDS = {"idle": "idle_action", "walk": "stride_action", "run": "run_action"}
# A clip of one key counts as this many frames long, so that it can be divided by.
_SHORTEST_CLIP = 0.01


class Blend(NamedTuple):
    layers: list[Layer]
    going: Going
    cadence: Cadence
    # The frames that one cycle of the walk takes at its own speed.
    cycle_frames: float


def clips_of(walker: WalkerSettings, rig: Object) -> dict[str, Clip | None]:
    """Gives the clips by role. A figure that blends and has no idle stands in its mean pose."""
    is_solved = rig.pose and (walker.plant_feet or any(studies.amounts_of(walker)))
    is_blended = walker.idle_action or walker.run_action or is_solved
    found: dict[str, Clip | None] = {"idle": None} if is_blended else {}
    for role, field in FIELDS.items():
        if action := getattr(walker, field):
            clip = clips.clip_of(action, rig)
            found[role] = clip
            if role != "idle" and not clip.frames > 0:
                text = rpt_("“{}” is not a cycle, as it has only one frame")
                raise SplineError(text.format(action.name))
    return found


def length_of(clip: Clip | None) -> float:
    """Gives the frames that a layer's copy takes."""
    return max(clip.frames, _SHORTEST_CLIP) if clip else 1.0


def walked(walk: Walk, frames: Array, cycle: Clip | None) -> Array:
    """Gives the distance by which the cycle is played. With a Least Pace, time counts too."""
    # Upward often just makes up for an origin that is above the feet.
    distance = travel.distance(walk.chain.without(steps.Lift), walk.influence)(frames)
    walker = walk.walker
    if not (share := walker.least_pace):
        return distance
    clock = walk.pace.clock
    cycles = clock.seconds(frames) * (walker.stride_rate or clock.rate) / length_of(cycle)
    gone = running_total(np.abs(np.diff(distance)))
    return (1 - share) * gone + share * cycles * walker.stride_length


def plan(walk: Walk, study: Study, played: dict[str, Clip | None], frames: Array) -> Blend:
    """Gives a layer for each of the played clips."""
    rate = walk.pace.clock.rate
    # A clip keeps its seconds when the scene's frame rate changes.
    stretch = rate / (walk.walker.stride_rate or rate)
    anatomy = study.anatomy
    pacings = {}
    for role, gait in study.gaits.items():
        factor = anatomy.factors.get(role, 1.0) if anatomy else 1.0
        pacings[role] = gait.pacing._replace(frames=gait.pacing.frames * stretch, factor=factor)
    slopes = planted_feet.slopes_of(walk, frames) if anatomy else np.zeros(len(frames))
    steps_to_turn = walk.walker.turn_time and not walk.walker.least_pace
    turned = planted_feet.turns_of(walk, frames) if steps_to_turn else None
    going = Going(
        frames, walked(walk, frames, played["walk"]), slopes, walk.journey.stops(frames[-1]), turned
    )
    planned = cadence.plan(going, pacings["walk"], pacings.get("run"), study.is_planted)
    if anatomy and anatomy.limbs and walk.walker.step_off:
        # It steps off as one foot passes the other, which is the pose that is nearest to a stand.
        contact = anatomy.limbs[0].contacts[0]
        passing = contact.argmax() / (len(contact) - 1) * study.gaits["walk"].cycles
        planned = planned._replace(cycles=planned.cycles + passing)

    # The idle is where it would be in a walk that starts on frame 1.
    idling = (frames - walk.journey.first_frame + 1) / (length_of(played["idle"]) * stretch)
    layers = [Layer("idle", idling, np.ones(len(frames)))]
    for role, weights in (("walk", planned.walking), ("run", planned.running)):
        if role in played:
            timing = study.gaits.get(role, study.gaits["walk"])
            layers.append(Layer(role, timing.plays(planned.cycles), weights))
    return Blend(layers, going, planned, pacings["walk"].frames)

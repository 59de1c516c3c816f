"""Sets aside the action that would play over a stride, and gives that back."""

from bpy.types import ID, Action, FCurve, Object

from ...blender import actions, animation, compat, own_values
from ...models import clips
from ...models.clips import Clip
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..reading import keyed_settings


def displace(walker: WalkerSettings, rig: ID, cycle: Clip) -> None:
    """Sets the active action aside if it would play over the strip. The walker's own keys stay."""
    curves = compat.keyed_curves(rig)
    action = compat.action_of(rig)
    wanted = {(each.data_path, each.array_index) for each in cycle.curves}
    if not action or wanted.isdisjoint((each.data_path, each.array_index) for each in curves):
        return
    own = keyed_settings.curves_in(curves)
    holding = compat.ensure_channels(rig)
    walker.displaced_action = action
    walker.displaced_slot = compat.slot_played_by(compat.animation_of(rig))[0]
    # Blender leaves each channel as it was last played. The walker's own place is its own motion.
    kept = ("splinewalk.", *animation.TRANSFORM) if rig == walker.id_data else ("splinewalk.",)
    resting = own_values.of_curves(rig, (c for c in curves if not c.data_path.startswith(kept)))
    compat.ensure_animation(rig).action = None
    own_values.put(rig, resting)
    is_played_by_others = any(
        compat.action_of(each) == action
        for each in session.objects.find_all(key.uid for key in session.inputs)
    )
    for curve in own:
        actions.copy_into(rig, curve)
        if not (is_played_by_others or action.library):
            holding.remove(curve)


def make_active(rig: Object, action: Action, slot: int) -> None:
    """Makes an action the active one. Keys that were set meanwhile go on playing, from the NLA."""
    holder = clips.holder_of(rig, action)
    data = compat.ensure_animation(holder)
    if compat.keyed_curves(holder) and (later := data.action):
        strip = data.nla_tracks.new().strips.new(later.name, int(later.frame_range[0]), later)
        compat.choose_first_slot(strip)
    compat.play(holder, action, slot or clips.slot_for(action, rig).handle)


def curves_of(walker: WalkerSettings, holder: ID) -> list[FCurve]:
    """Gives the F-curves that the rig played in the action that was set aside."""
    if not (action := walker.displaced_action):
        return []
    slots = compat.slots_of(action)
    own = [slot for slot in slots if slot.handle == walker.displaced_slot]
    best = max(own or slots, key=lambda slot: clips.fit_of(slot.curves, holder), default=None)
    return best.curves if best else []

"""Makes a figure's stride a part of its walker."""

from collections.abc import Callable

from bpy.types import ID

from ....core.characters.strides import Stride
from ....core.numeric.vectors import Array
from ...settings.walker_settings import WalkerSettings
from ..part import WalkerPart
from ..reading.walks import Walk
from . import bake_stride, clip_layers, displacing, stride_lengths, stride_notes, strides, strips


class StridePart(WalkerPart):
    """Its strips stay when the walker is switched off, as a plain stride is not baked to keys."""

    def belongs_to(self, walker: WalkerSettings) -> bool:
        return bool(walker.stride_rig or walker.stride_action)

    def inputs(self, walker: WalkerSettings) -> list[ID | None]:
        rig = walker.stride_rig
        sources = (getattr(walker, field) for field in clip_layers.FIELDS.values())
        played = (strip.action for strip in strips.by_role(rig).values())
        return [*sources, *played, rig.data if rig else None]

    def owned(self, walker: WalkerSettings) -> list[ID | None]:
        return [walker.stride_rig]

    def measure(self, walker: WalkerSettings) -> None:
        if not walker.is_property_set("kind"):
            walker.kind = "CHARACTER"
        strides.measure(walker)

    def update(self, walk: Walk) -> None:
        strides.update(walk)

    def notes(self, walker: WalkerSettings) -> list[str]:
        return stride_notes.notes_of(walker)

    def sample_for_bake(self, walk: Walk, frames: Array) -> Callable[[], None] | None:
        return bake_stride.sample(walk, frames)

    def forget(self, walker: WalkerSettings) -> None:
        take_away(walker, keeps_strip=walker.is_baked)


def take_away(walker: WalkerSettings, keeps_strip: bool = False) -> None:
    """Takes the stride away, and gives back the action that it displaced."""
    bake_stride.forget(walker)
    if (rig := walker.stride_rig) and not keeps_strip:
        strips.remove(rig)
        if walker.displaced_action:
            displacing.make_active(rig, walker.displaced_action, walker.displaced_slot)
    elif walker.displaced_action:
        walker.displaced_action.use_fake_user = True  # Nothing else may hold it.
    walker.stride_action = None
    walker.stride_rig = None
    walker.displaced_action = None
    walker.idle_action = None
    walker.run_action = None
    walker.stride_source = ""
    walker.stride_slot = ""
    walker.stride_note = ""
    walker.feet_note = ""
    walker.legs_source = ""
    walker.plant_feet = False
    walker.legs.clear()
    stride_lengths.store(walker, Stride(walker.stride_length), is_measured=False)

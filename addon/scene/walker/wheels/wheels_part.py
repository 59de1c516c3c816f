"""Makes a vehicle's wheels a part of its walker."""

from collections.abc import Callable

from bpy.types import ID

from ....core.numeric.vectors import Array
from ...session.follower import Pointer
from ...settings.walker_settings import WalkerSettings
from ...settings.wheel_settings import PartSettings
from ..part import WalkerPart
from ..playback import baked_keys
from ..reading.walks import Walk
from . import bake_wheels, spinners, wheel_notes, wheel_seats


def _entries(walker: WalkerSettings) -> list[PartSettings]:
    return [*walker.wheels, *walker.wheel_parts]


class WheelsPart(WalkerPart):
    def belongs_to(self, walker: WalkerSettings) -> bool:
        is_listed = walker.wheels or walker.wheel_parts
        return bool(is_listed or walker.chassis or walker.towed_by or walker.model_note)

    def owned(self, walker: WalkerSettings) -> list[ID | None]:
        turned = (entry.object for entry in _entries(walker))
        return [walker.chassis, *spinners.helpers_of(walker), *turned]

    def pointers(self, walker: WalkerSettings) -> list[Pointer]:
        return [(entry, "object") for entry in _entries(walker)]

    def measure(self, walker: WalkerSettings) -> None:
        if walker.wheels and not walker.is_property_set("kind"):
            walker.kind = "RAIL" if walker.on_rails else "VEHICLE"
        if walker.wheels:
            wheel_seats.update(walker)

    def update(self, walk: Walk) -> None:
        spinners.update(walk)

    def notes(self, walker: WalkerSettings) -> list[str]:
        return wheel_notes.notes_of(walker)

    def sample_for_bake(self, walk: Walk, frames: Array) -> Callable[[], None] | None:
        return bake_wheels.sample(walk, frames)

    def release(self, walker: WalkerSettings) -> None:
        spinners.remove(walker)

    def forget(self, walker: WalkerSettings) -> None:
        for entry in _entries(walker):
            baked_keys.forget(entry)
            entry.object = None

"""Makes the walker's own object a part, which every walker has."""

from bpy.types import ID

from ...blender import transforms
from ...followers import following, grounds
from ...session import helpers
from ...settings.walker_settings import WalkerSettings
from ..part import WalkerPart
from ..playback import baked_keys, carriers, constraint_stack, pose_tables
from ..reading import convoys, keyed_settings, pins, stances
from ..reading.walks import Walk
from . import body_notes, placing


class BodyPart(WalkerPart):
    def belongs_to(self, walker: WalkerSettings) -> bool:
        return True

    def inputs(self, walker: WalkerSettings) -> list[ID | None]:
        aimed_at = transforms.dependencies(walker.target) if walker.target else ()
        above = transforms.lineage(walker.id_data.parent)
        path = following.inputs(convoys.path_of(walker))
        return [*path, walker.leader, *aimed_at, *grounds.inputs(walker), *above]

    def owned(self, walker: WalkerSettings) -> list[ID | None]:
        table = pose_tables.action_of(walker)
        if not walker.carrier:
            return [table]
        return [table, *helpers.with_their_data([getattr(walker, f) for f in carriers.HELPERS])]

    def measure(self, walker: WalkerSettings) -> None:
        if not walker.signature:
            baked_keys.give_back(walker, stances.owner_of(walker))
            walker.bake_note = ""
            walker.is_baked = False
        stances.capture(walker)

    def update(self, walk: Walk) -> None:
        placing.put_on_path(walk)

    def notes(self, walker: WalkerSettings) -> list[str]:
        return body_notes.notes_of(walker)

    def release(self, walker: WalkerSettings) -> None:
        carriers.remove(walker)
        constraint_stack.strip(walker.id_data)

    def forget(self, walker: WalkerSettings) -> None:
        pins.write(walker, [])
        baked_keys.forget(walker)
        keyed_settings.remove_keys(walker.id_data)

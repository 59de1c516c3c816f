"""Makes walkers a kind of follower."""

from bpy.types import ID, Object

from ...blender import constraints
from ...session import lookup
from ...session.follower import Follower, Pointer
from ...settings.declaring import Role
from ...settings.walker_settings import WalkerSettings
from ..playback import channels, pose_tables
from ..reading import hitches
from . import build as building
from . import notes as noting
from . import overrides, separating
from .parts import parts_of


class WalkerFollower(Follower):
    NAME = "WALKER"

    def settings_of(self, obj: Object) -> WalkerSettings | None:
        """Gives the settings. Those of an override that has lost them are empty until migrate()."""
        if walker := lookup.walker_of(obj):
            return walker
        return lookup.object_settings(obj).walker if overrides.keeper_of(obj) else None

    def inputs(self, obj: Object) -> list[ID | None]:
        walker = _settings(obj)
        if not walker.towed_by:
            return _own_inputs(walker)
        train = walker, *hitches.train_ahead(walker)
        return [each for member in train for each in (member.towed_by, *_own_inputs(member))]

    def shared_inputs(self, obj: Object) -> list[ID | None]:
        """Gives the leader, as a member's place sets the convoy's length and so where all start."""
        return [_settings(obj).leader]

    def pointers(self, obj: Object) -> list[Pointer]:
        walker = _settings(obj)
        groups = [walker, overrides.kept_settings(walker.keeper)] if walker.keeper else [walker]
        names = walker.fields_with(Role.SOURCE)
        found: list[Pointer] = [(group, name) for group in groups for name in names]
        for group in groups:
            found += [each for part in parts_of(group) for each in part.pointers(group)]
        return found

    def owned(self, obj: Object) -> list[ID | None]:
        walker = _settings(obj)
        return [obj, *(each for part in parts_of(walker) for each in part.owned(walker))]

    def digest(self, obj: Object) -> object:
        walker = _settings(obj)
        mount = walker.mount and (
            walker.mount.session_uid,
            walker.mount.matrix_parent_inverse.copy(),
        )
        return (
            walker.signature,
            walker.get(channels.STAMP),
            pose_tables.digest_of(pose_tables.action_of(walker)),
            mount,
        )

    def notes(self, obj: Object) -> list[str]:
        return noting.notes_of(_settings(obj))

    def migrate(self, obj: Object, version: int) -> None:
        """Restores an override's settings, or labels the constraints that format 1 knew by name."""
        if keeper := overrides.keeper_of(obj):
            overrides.restore(obj, keeper)
        elif version < 2:
            constraints.label(obj)

    def build(self, obj: Object, draft: bool) -> None:
        if source := separating.source_of(_settings(obj)):
            separating.make_part(_settings(obj), source)
            return
        building.build(_settings(obj), draft)
        overrides.save(_settings(obj))

    def release(self, obj: Object) -> None:
        """Takes a walker off its path until its problem is fixed."""
        building.release(_settings(obj))
        overrides.save(_settings(obj))


def _settings(obj: Object) -> WalkerSettings:
    return lookup.object_settings(obj).walker


def _own_inputs(walker: WalkerSettings) -> list[ID | None]:
    found: list[ID | None] = [walker.keeper]
    for part in parts_of(walker):
        found += part.inputs(walker)
        found += part.owned(walker)
    return found

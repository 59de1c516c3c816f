"""Makes walkers a kind of follower."""

from bpy.types import ID, Object

from ...blender import constraints, transforms
from ...followers import following, grounds
from ...session import helpers, lookup
from ...session.follower import Follower, Pointer
from ...settings.declaring import Role
from ...settings.walker_settings import WalkerSettings
from ..playback import carriers, channels, pose_tables
from ..reading import convoys, hitches
from ..stride import strips
from ..wheels import spinners
from . import build as building
from . import notes as noting
from . import overrides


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
        parts = [
            (entry, "object") for each in groups for entry in (*each.wheels, *each.wheel_parts)
        ]
        return [*((group, name) for group in groups for name in names), *parts]

    def owned(self, obj: Object) -> list[ID | None]:
        walker = _settings(obj)
        return [
            obj,
            pose_tables.action_of(walker),
            *_parts(walker),
            *helpers.with_their_data(_helpers(walker)),
        ]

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
        building.build(_settings(obj), draft)
        overrides.save(_settings(obj))

    def release(self, obj: Object) -> None:
        """Takes a walker off its path until its problem is fixed."""
        building.release(_settings(obj))
        overrides.save(_settings(obj))


def _settings(obj: Object) -> WalkerSettings:
    return lookup.object_settings(obj).walker


def _helpers(walker: WalkerSettings) -> list[Object | None]:
    found = [getattr(walker, field) for field in carriers.HELPERS] if walker.carrier else []
    return [*found, walker.chassis, *spinners.helpers_of(walker)] if walker.chassis else found


def _parts(walker: WalkerSettings) -> list[ID | None]:
    """Gives the other data that a walker animates."""
    camera = walker.id_data.data if walker.use_views else None
    return [
        camera,
        walker.stride_rig,
        *(each.object for each in (*walker.wheels, *walker.wheel_parts)),
    ]


def _own_inputs(walker: WalkerSettings) -> list[ID | None]:
    obj = walker.id_data
    aimed_at = transforms.dependencies(walker.target) if walker.target else ()
    own: list[ID | None] = [pose_tables.action_of(walker), walker.keeper, *_helpers(walker)]
    own += [*_parts(walker), *_actions(walker), *grounds.inputs(walker)]
    above = transforms.lineage(obj.parent)
    return [*following.inputs(convoys.path_of(walker)), walker.leader, *aimed_at, *own, *above]


def _actions(walker: WalkerSettings) -> list[ID | None]:
    if not walker.stride_rig:
        return []
    own = [strip.action for strip in strips.by_role(walker.stride_rig).values()]
    return [
        walker.stride_action,
        walker.idle_action,
        walker.run_action,
        *own,
        walker.stride_rig.data,
    ]

"""Finds the walkers that trail a leader, and picks the next leader when one goes."""

from bpy.types import Object

from ...blender import rna
from ...session import lookup, membership
from ...session.state import session
from ...settings.declaring import Role
from ...settings.walker_settings import WalkerSettings
from . import hitches, pace_keys
from .keyed_settings import KeyedSettings


@session.once_per_batch
def trailing(leader: Object) -> list[WalkerSettings]:
    """Gives the walkers that name this leader, nearest first."""
    readers = filter(None, map(lookup.walker_of, session.objects_reading(leader, "WALKER")))
    present = (w for w in readers if w.leader == leader and not membership.is_missing(w.id_data))
    return sorted(present, key=lambda walker: (walker.chases, walker.place))


def head_of(walker: WalkerSettings) -> WalkerSettings:
    """Gives the settings that hold a walker's path and timing: its leader's, or its own.

    While the leader is missing, the first in line stands in for it. A trailer goes by its vehicle.
    """
    if walker.towed_by:
        walker = [walker, *hitches.train_ahead(walker)][-1]
    if not (leader := lookup.walker_of(walker.leader)):
        return walker
    if membership.is_missing(leader.id_data):
        return next(iter(trailing(leader.id_data)), walker)
    return leader


def path_of(walker: WalkerSettings) -> Object | None:
    return head_of(walker).path


def distance_behind(walker: WalkerSettings, head: WalkerSettings) -> float:
    if head == walker:
        return 0.0
    if walker.chases:
        return walker.chase_distance
    is_stand_in = head.id_data != walker.leader
    return (walker.place - (head.place if is_stand_in else 0.0)) * head.gap


def distances(head: WalkerSettings) -> tuple[float, ...]:
    """Gives how far behind the head of a convoy it and each member that it waits for are."""
    is_stand_in = membership.is_missing(head.leader)
    line = trailing(head.leader if head.leader and is_stand_in else head.id_data)
    return 0.0, *(
        distance_behind(each, head) for each in line if each != head and each.affects_leader
    )


def length(head: WalkerSettings) -> float:
    return distances(head)[-1]


def copy_from_head(walker: WalkerSettings) -> None:
    """Keeps a copy of the leader's settings, as Blender can delete the leader unannounced."""
    if (head := head_of(walker)) != walker:
        theirs = KeyedSettings(head)
        own = KeyedSettings(walker)
        rna.assign(walker, **{name: getattr(head, name) for name in head.fields_with(Role.CONVOY)})
        if walker.chases and head.ground:
            rna.assign(walker, ground=head.ground)
        for name in pace_keys.FIELDS.values():
            if name not in own.keys and name not in own.unreadable:
                rna.assign(walker, **{name: theirs.steady(name)})
    elif leader := lookup.walker_of(walker.leader):
        pace_keys.copy_pace_keys_to_next_leader(leader, walker)
    if walker.leader:
        rna.assign(walker, led_by=walker.leader.name)


def is_orphan(walker: WalkerSettings) -> bool:
    """Tells whether a walker's leader has been removed from the file, or walks no more."""
    return bool(walker.led_by and not lookup.walker_of(walker.leader))


def hand_over(orphan: WalkerSettings) -> None:
    """Makes the first in line the new leader of an orphan's convoy."""
    known = session.objects.find_all(key.uid for key in session.inputs if key.kind == "WALKER")
    line = [
        walker
        for walker in filter(None, map(lookup.walker_of, known))
        if is_orphan(walker) and walker.led_by == orphan.led_by
        if not lookup.locked_message(walker)
    ]
    heir, *rest = sorted(
        line, key=lambda each: (membership.is_missing(each.id_data), each.chases, each.place)
    )
    for walker in rest:
        walker.leader = heir.id_data
        walker.place = walker.place - heir.place
    heir.leader = None
    heir.place = 1
    heir.led_by = ""

"""Walkers that follow a leader, and what happens when the leader goes."""

from collections import defaultdict
from typing import Any

from . import access, constraints, plans

# What a follower takes from its leader.
_SHARED = (
    *("path", "timing", "duration", "mode", "start_frame", "offset", "reverse", "pacing"),
    *("ease", "ease_amount", "turn_around", "braking", "gap"),
)
_SHARED_UNLESS_KEYED = ("speed", "progress")


def followers(walker: Any) -> list[Any]:
    obj = walker.id_data
    # Each follower's pointer counts as a user, which spares most walkers the search.
    return [each for each in access.all_walkers() if each.leader == obj] if obj.users > 1 else []


def members(walker: Any) -> list[Any]:
    head = plans.head_of(walker)
    return [head, *followers(head)]


def length(head: Any) -> float:
    return max(map(plans.behind, followers(head)), default=0.0)


def remember_leader(walker: Any) -> None:
    """A follower keeps a copy of its leader's settings, as Blender can delete that unannounced."""
    if (head := plans.head_of(walker)) != walker:
        keyed = plans.keys_fingerprint(head)
        names = _SHARED if keyed else _SHARED + _SHARED_UNLESS_KEYED
        constraints.assign(walker, **{name: getattr(head, name) for name in names})
        constraints.assign(walker, led_by=head.id_data.name)


def hand_over() -> list[Any]:
    """Where a leader is gone, the next in line takes its place. Gives the walkers concerned."""
    orphans: defaultdict[str, list[Any]] = defaultdict(list)
    for walker in access.all_walkers():
        if walker.led_by and not access.walker_of(walker.leader):
            orphans[walker.led_by].append(walker)
    concerned = []
    for convoy in orphans.values():
        line = [each for each in convoy if not access.locked_message(each)]
        line.sort(key=lambda each: (access.is_deleted(each.id_data), each.place))
        for follower in line[1:]:
            follower.leader, follower.place = line[0].id_data, follower.place - line[0].place
        for heir in line[:1]:
            heir.leader, heir.place, heir.led_by = None, 1, ""
        concerned += line
    return concerned

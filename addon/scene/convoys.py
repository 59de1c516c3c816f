"""Walkers that follow a leader, and what happens when the leader goes."""

from collections import defaultdict
from typing import Any

from . import access, outliner, pace_keys, rna

# What a follower takes from its leader.
_SHARED = (
    *("path", "timing", "duration", "mode", "start_frame", "offset", "reverse", "pacing"),
    *("ease", "ease_amount", "turn_around", "braking", "gap"),
)
_SHARED_UNLESS_KEYED = ("speed", "progress")


def head_of(walker: Any) -> Any:
    """The settings that give this walker its path and timing: its leader's, or its own."""
    return access.walker_of(walker.leader) or walker


def behind(walker: Any) -> float:
    return float(walker.place * head.gap) if (head := head_of(walker)) != walker else 0.0


def _followers(walker: Any) -> list[Any]:
    obj = walker.id_data
    # Each follower's pointer counts as a user, which spares most walkers the search.
    if obj.users < 2 and outliner.has_had_a_place(obj):
        return []
    return [each for each in access.all_walkers() if each.leader == obj]


def members(*walkers: Any) -> list[Any]:
    """Everyone in the convoys of these walkers, each once."""
    heads = {head.id_data: head for head in map(head_of, walkers)}.values()
    return list(
        {each.id_data: each for head in heads for each in (head, *_followers(head))}.values()
    )


def length(head: Any) -> float:
    return max(map(behind, _followers(head)), default=0.0)


def remember_leader(walker: Any) -> None:
    """A follower keeps a copy of its leader's settings, as Blender can delete that unannounced."""
    if (head := head_of(walker)) != walker:
        keyed = pace_keys.fingerprint(head)
        names = _SHARED if keyed else _SHARED + _SHARED_UNLESS_KEYED
        rna.assign(walker, **{name: getattr(head, name) for name in names})
        rna.assign(walker, led_by=head.id_data.name)


def hand_over() -> list[Any]:
    """Where a leader is gone, the next in line takes its place. Gives the walkers concerned."""
    orphans: defaultdict[str, list[Any]] = defaultdict(list)
    for walker in access.all_walkers():
        if walker.led_by and not access.walker_of(walker.leader):
            orphans[walker.led_by].append(walker)
    concerned = []
    for convoy in orphans.values():
        line = [each for each in convoy if not access.locked_message(each)]
        line.sort(key=lambda each: (outliner.is_deleted(each.id_data), each.place))
        for follower in line[1:]:
            follower.leader, follower.place = line[0].id_data, follower.place - line[0].place
        for heir in line[:1]:
            heir.leader, heir.place, heir.led_by = None, 1, ""
        concerned += line
    return concerned

"""Finds objects and their children without going through every object in the file."""

from collections import defaultdict
from collections.abc import Iterable

import bpy
from bpy.types import ID, Object

# Up to this many lost objects are looked up by name. Each such search goes through the file too,
# but some thirty times faster than Python does.
_MOST_BY_NAME = 30


def is_alive(data: ID) -> bool:
    """Tells whether a reference to a datablock is still valid.

    Blender invalidates a reference when it frees the datablock, or when undo reloads it.
    """
    try:
        return bool(data.session_uid)
    except ReferenceError:
        return False


class ObjectIndex:
    """Finds objects by their session_uid, and children by their parent."""

    def __init__(self) -> None:
        # The name is only a hint at where to look once the reference has been invalidated.
        self._known: dict[int, tuple[Object, str]] = {}
        self._absent: set[int] = set()
        # By parent. Former children stay listed, as undo may give them back.
        self._children: defaultdict[int, set[int]] = defaultdict(set)
        self.newest_uid = 0

    def add(self, obj: Object) -> None:
        uid = obj.session_uid
        self._known[uid] = obj, obj.name
        self._absent.discard(uid)

    def note_parent(self, obj: Object) -> None:
        if parent := obj.parent:
            self.add(obj)
            self._children[parent.session_uid].add(obj.session_uid)

    def find_all(self, uids: Iterable[int]) -> list[Object]:
        """Gives the objects with these session_uids that still exist, oldest first."""
        wanted = sorted(uid for uid in uids if uid in self._known and uid not in self._absent)
        if lost := [uid for uid in wanted if not is_alive(self._known[uid][0])]:
            self._look_up(set(lost))
        return [self._known[uid][0] for uid in wanted if uid not in self._absent]

    def _look_up(self, lost: set[int]) -> None:
        """Finds the objects with these session_uids again, or else notes that they are absent."""
        if len(lost) <= _MOST_BY_NAME:
            for uid in list(lost):
                _, name = self._known[uid]
                obj = bpy.data.objects.get(name)
                if obj and obj.session_uid == uid:
                    self.add(obj)
                    lost.remove(uid)
        if not lost:
            return
        for obj in bpy.data.objects:
            if obj.session_uid in lost:
                self.add(obj)
                lost.remove(obj.session_uid)
                if not lost:
                    return
        self._absent |= lost

    def expect_returns(self) -> None:
        """Makes find_all() look again for objects that were gone, as an undo may restore them."""
        self._absent.clear()

    def descendants(self, obj: Object) -> list[Object]:
        """Gives Object.children_recursive, without its search of every object in the file."""
        listed = self.find_all(self._children.get(obj.session_uid, ()))
        children = sorted((each for each in listed if each.parent == obj), key=_name_order)
        return [each for child in children for each in (child, *self.descendants(child))]


def _name_order(obj: Object) -> str:
    return obj.name.lower()

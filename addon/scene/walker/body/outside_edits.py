"""Keeps a walker's shot the same through commands that leave a plain model looking the same.

Apply, Set Origin and Parent write the place that an object is shown at into its channels, or move
its data against them. On a walker that would count as own motion, and a wheel would keep its spin.
Such a change is told from a move by the user, because something else changes in the same step.
"""

import bpy
import numpy as np
from bpy.types import Object

from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ...blender import constraints, spaces, transforms
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..reading import hitches, stances
from ..reading.keyed_settings import KeyedSettings
from ..reading.stances import Placing
from . import snapshots
from .snapshots import ModelSnapshot, Snapshot

_SAME = np.eye(4)
# Channels are float32, so a change within this share, plus this amount, is no move.
_MOVE_SHARE = 1e-6
_MOVE_AMOUNT = 1e-7
# A scale that changes by no more than this share has only been rounded, and not resized.
_RESIZE_SHARE = 1e-5


def follow(walker: WalkerSettings, path: Object | None) -> None:
    """Undoes the side effects of the last command on the walker and its parts, if it had any."""
    body = walker.id_data
    before = snapshots.load(walker)
    if body.parent and not walker.bone:
        stances.follow_parent_scale(walker)
    parts = session.objects.descendants(body)
    if session.is_dragging and before:
        # A drag that moves nothing but parts is looked at when it ends.
        own = _take(walker, path, [])
        if own.path == before.path and own.objects[""] == before.objects[""]:
            return
    if (now := _take(walker, path, parts)) == before:
        return
    if before:
        if not session.is_evaluated:
            raise lookup.NotEvaluatedError("The scene has not been evaluated yet")
        if _mend(walker, parts, before, now):
            now = _take(walker, path, parts)
    snapshots.store(walker, now)


def _take(walker: WalkerSettings, path: Object | None, parts: list[Object]) -> ModelSnapshot:
    body = walker.id_data
    space = None
    if body.parent:
        space = _space_in_parent(body) if walker.bone else stances.channel_space(walker)
    objects = {each.name: snapshots.take(each, _space_in_parent(each)) for each in parts}
    place = snapshots.digest_of_place(path) if path else ""
    return ModelSnapshot(place, {"": snapshots.take(body, space), **objects})


def _space_in_parent(obj: Object) -> Array:
    space = spaces.space_of(obj)
    return space.to_object @ space.from_channels


class _Change:
    """Compares two snapshots of one object. Animated channels count as unchanged."""

    def __init__(self, obj: Object, before: Snapshot, now: Snapshot) -> None:
        self.obj = obj
        self.before = before
        self.now = now
        present = np.array(snapshots.channels_of(obj))
        is_animated = np.isnan(now.channels)
        self.old_channels = np.where(
            is_animated | np.isnan(before.channels), present, before.channels
        )
        self.is_animated = bool(is_animated.any())
        self.old = Placing(
            before.space, *snapshots.compose(self.old_channels, before.rotation_mode)
        )
        self.new = Placing(now.space, *snapshots.compose(present, now.rotation_mode))
        self.has_moved = not np.allclose(
            _basis(self.old), _basis(self.new), rtol=_MOVE_SHARE, atol=_MOVE_AMOUNT
        )
        self.is_reseated = not np.array_equal(before.parent_inverse, now.parent_inverse)
        self.has_new_data = not np.array_equal(before.landmarks, now.landmarks)

    @property
    def by_channels(self) -> Array:
        """The change of data that would keep the object's look, were it not constrained."""
        return np.linalg.pinv(self.old.space @ _basis(self.old)) @ self.new.space @ _basis(self.new)

    def earlier_parent(self) -> Object | None:
        name, _, bone = self.before.parent.rpartition("/")
        return None if bone else bpy.data.objects.get(name)

    def data_change(self) -> Array | None:
        """Gives the map from the object's space to its old one, if its data took a transform."""
        old = self.before.landmarks
        new = self.now.landmarks
        is_edit_alone = not (self.has_moved or self.is_reseated)
        if not self.has_new_data or is_edit_alone or old.shape != new.shape:
            return None
        if len(new) < 3 or affine.maps(self.by_channels, new, old):
            return self.by_channels
        return affine.fit(new, old)

    def took_shown_place(self) -> bool:
        """Tells whether the object's channels now hold the place that its constraints gave it."""
        if not (self.has_moved and constraints.parts_of(self.obj)):
            return False
        shown = np.array(self.obj.matrix_local, np.float64)
        old = self.now.parent_inverse @ _basis(self.old)
        new = self.now.parent_inverse @ _basis(self.new)
        if constraints.replaces_place(self.obj):
            return affine.are_close(new, shown)
        return self.agrees(new, shown @ np.linalg.pinv(new) @ old)

    def agrees(self, matrix: Array, expected: Array) -> bool:
        """Compares two of the object's matrices, as far as its channels are not animated."""
        is_keyed = np.isnan(self.now.channels)
        if not is_keyed.any():
            return affine.are_close(matrix, expected)
        if not _have_same_axes(self.old.pose, self.new.pose):
            return _have_same_axes(matrix, expected)
        place = np.where(is_keyed[:3], 0.0, matrix[:3, 3])
        expected_place = np.where(is_keyed[:3], 0.0, expected[:3, 3])
        return _are_same_place(place, expected_place)

    def was_parented_in_place(self) -> bool:
        """Tells whether Blender has set the parent inverse from where the parent is shown."""
        shown = self.obj.matrix_world @ self.obj.matrix_local.inverted_safe()
        from_parent = np.linalg.pinv(np.array(shown, np.float64))
        return self.is_reseated and affine.are_close(from_parent, self.now.parent_inverse)


def _basis(placing: Placing) -> Array:
    return placing.pose @ affine.from_parts(np.diag(placing.scale))


def _have_same_axes(first: Array, second: Array) -> bool:
    return affine.are_close(affine.from_parts(first[:3, :3]), affine.from_parts(second[:3, :3]))


def _are_same_place(first: Array, second: Array) -> bool:
    return affine.are_close(affine.from_parts(shift=first), affine.from_parts(shift=second))


def _mend(
    walker: WalkerSettings, parts: list[Object], before: ModelSnapshot, now: ModelSnapshot
) -> bool:
    """Changes the stance and the parts as needed, and tells whether an object was changed."""
    body = _Change(walker.id_data, before.objects[""], now.objects[""])
    changes = []
    for part in parts:
        old = before.objects.get(part.name)
        new = now.objects[part.name]
        if old is None or old.parent != new.parent:
            continue
        if old != new and not lookup.linked_message(part):
            changes.append(_Change(part, old, new))
    # An empty has no data, so only its children show that its transform was applied.
    applied = {each.obj.parent for each in changes if each.is_reseated}
    body_change = body.data_change()
    is_applied = body.obj in applied and body.has_moved and not body.is_reseated
    if body_change is None and is_applied and not len(body.now.landmarks):
        body_change = body.by_channels
    if not walker.bone:
        if body_change is not None:
            hitches.follow_data_change(walker, body_change)
        body_change = _mend_body(walker, body, body_change, before.path != now.path)
    # These are the objects that Blender showed at a wrong place while it worked on their children.
    disturbed = {} if body_change is None else {body.obj: body_change}
    for change in changes:
        if (own := _mend_part(change, disturbed, change.obj in applied)) is not None:
            disturbed[change.obj] = own
    return bool(disturbed)


def _mend_body(
    walker: WalkerSettings, body: _Change, data_change: Array | None, has_path_moved: bool
) -> Array | None:
    """Gives the map from the body's own space to what that was, unless the user alone moved it."""
    has_new_parent = body.is_reseated or body.before.parent != body.now.parent
    is_side_effect = has_new_parent or has_path_moved or body.has_new_data
    if data_change is not None:
        return stances.keep_look(walker, body.old, body.new, data_change)
    is_moved_by_command = body.has_moved and (is_side_effect or _took_shown_place(walker, body))
    if not is_moved_by_command:
        _, old_scale = body.old.split()
        _, new_scale = body.new.split()
        if not np.allclose(old_scale, new_scale, rtol=_RESIZE_SHARE, atol=0):
            stances.follow_resize(walker, old_scale, new_scale)
        return None
    is_blended = KeyedSettings(walker).is_blended
    blends_with_old_place = is_blended and not has_path_moved
    has_first_parent = has_new_parent and not body.before.parent
    has_no_parent = not body.now.parent
    if has_no_parent and not body.is_animated and (parent := body.earlier_parent()):
        # Clear Parent took the shown place, where a plain object would have got this one.
        own = transforms.world_matrix(parent) @ body.before.parent_inverse @ _basis(body.old)
        body.obj.matrix_basis = transforms.as_matrix(own)
        body = _Change(body.obj, body.before, snapshots.take(body.obj, None))
    elif body.is_animated or blends_with_old_place or has_first_parent:
        # Its keys go on playing in the old axes, and Influence blends with its old place.
        snapshots.restore_channels(
            body.obj, snapshots.with_present_scale(body.obj, body.old_channels)
        )
        return _SAME
    change = stances.keep_look(walker, body.old, body.new, _SAME)
    if has_path_moved and not has_new_parent:
        stances.turn_with_path(walker, body.old, body.new)
        stances.follow_resize(walker, body.old.split()[1], body.new.split()[1])
        return None
    return change


def _took_shown_place(walker: WalkerSettings, body: _Change) -> bool:
    """Tells whether the body's channels took its shown place, even if it is blended or aimed."""
    parts = constraints.parts_of(body.obj)
    tie = parts.get("Ride") or parts.get("Place")
    if not (walker.mount and tie):
        return body.took_shown_place()
    is_blended_or_aimed = tie.influence != 1 or "Own Turn" in parts
    if not is_blended_or_aimed:
        return body.took_shown_place()
    above = body.obj.matrix_world @ body.obj.matrix_local.inverted_safe()
    mount = np.array(above.inverted_safe() @ walker.mount.matrix_world, np.float64)
    old = body.now.parent_inverse @ _basis(body.old)[:, 3]
    new = body.now.parent_inverse @ _basis(body.new)[:, 3]
    on_path = mount @ old if "Ride" in parts else mount[:, 3]
    expected = old + tie.influence * (on_path - old)
    return _are_same_place(new[:3], expected[:3])


def _mend_part(part: _Change, disturbed: dict[Object, Array], is_applied: bool) -> Array | None:
    """Puts a part back in its place on the model. Gives the change of its own space, if any."""
    obj = part.obj
    own = part.data_change()
    is_displaced = part.is_reseated and (obj.parent in disturbed or part.was_parented_in_place())
    if own is None:
        needs_mending = is_displaced or part.took_shown_place()
    else:
        # With shared data, Apply works out the other users' channels from their shown places.
        needs_mending = is_displaced or not affine.are_close(own, part.by_channels)
    if not needs_mending:
        is_applied_empty = is_applied and part.has_moved and not len(part.now.landmarks)
        return part.by_channels if is_applied_empty else own
    above = disturbed.get(obj.parent, _SAME) if obj.parent else _SAME
    wanted = np.linalg.pinv(above) @ part.old.space @ _basis(part.old)
    if own is None:
        snapshots.restore_channels(obj, part.old_channels)
        space = wanted @ np.linalg.pinv(_basis(part.old))
    else:
        space = wanted @ own @ np.linalg.pinv(_basis(part.new))
    inverse = part.now.parent_inverse @ np.linalg.pinv(part.new.space) @ space
    obj.matrix_parent_inverse = transforms.as_matrix(inverse)
    obj.update_tag(refresh={"OBJECT"})
    return _SAME if own is None else own

"""Makes the bend of a model with no bones a part of its walker."""

from collections.abc import Callable
from functools import partial

import bpy
import numpy as np
from bpy.types import NodeTree, Object

from ....core.numeric import affine
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...blender import digests, modifiers, nodes, rna
from ...blender.context import required
from ...models import shapes
from ...models.reading import Reading
from ...session import lookup
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..part import WalkerPart
from ..reading import stances, ways
from ..reading.walks import Walk
from ..stride import planted_feet, stride_notes, strides
from . import bend_nodes
from .bend_nodes import Grid

# The custom property of a tree that holds its table.
_TABLE = "splinewalk_table"
_STATIONS = 33
# The stations reach this share of the model's length beyond its ends, for its own animation.
_MARGIN = 0.05


class BendPart(WalkerPart):
    """Bends a model that has no bones with modifiers. They play by frame, so a bake keeps them."""

    def belongs_to(self, walker: WalkerSettings) -> bool:
        return walker.is_bent or _is_wanted(walker)

    def update(self, walk: Walk) -> None:
        walker = walk.walker
        if not _is_wanted(walker):
            straighten(walker)
            return
        walker.feet_note = planted_feet.obstacle(walk)
        if walker.feet_note:
            straighten(walker)
        elif not (walker.is_bent and (session.is_dragging or not session.is_evaluated)):
            _bend(walk)

    def notes(self, walker: WalkerSettings) -> list[str]:
        if walker.stride_rig or not _is_wanted(walker):
            return []
        ended = rpt_("It bends only up to the scene's End. Raise End to see that on this frame")
        return [
            *filter(None, [walker.feet_note]),
            *([ended] if stride_notes.has_ended(walker) else []),
        ]

    def sample_for_bake(self, walk: Walk, frames: Array) -> Callable[[], None] | None:
        return partial(_bend, walk) if walk.walker.is_bent else None

    def release(self, walker: WalkerSettings) -> None:
        if not walker.is_baked:
            straighten(walker)

    def forget(self, walker: WalkerSettings) -> None:
        self.release(walker)


def _is_wanted(walker: WalkerSettings) -> bool:
    return bool(
        walker.bend and not (walker.wheels or (walker.stride_rig and walker.stride_rig.pose))
    )


def _objects(walker: WalkerSettings) -> list[Object]:
    seen = shapes.seen_among(shapes.family(walker.id_data))
    return [each for each in seen if each.type != "META" and not lookup.linked_message(each)]


def _bend(walk: Walk) -> None:
    walker = walk.walker
    matrices = {obj: stances.rig_to_chassis(walker, obj) for obj in _objects(walker)}
    span = strides.span_of(walker, walk.journey.first_frame, walk.pace.clock.step)
    placing = [(np.round(matrix, 5) + 0.0).tolist() for matrix in matrices.values()]
    digest = digests.digest_of(
        walk.digest, span, walker.bend, placing, [*map(shapes.stored_size_of, matrices)]
    )
    if all(rna.custom(_tree_of(obj), shapes.BEND) == digest for obj in matrices):
        return
    ahead = _extent(walker)
    if not np.ptp(ahead):
        return
    margin = _MARGIN * np.ptp(ahead)
    stations = np.linspace(ahead.min() - margin, ahead.max() + margin, _STATIONS)
    frames = np.arange(span[0], span[1] + 1)
    table = bend_nodes.table(ways.around(walk, frames, stations))
    grid = Grid(frames / walk.pace.clock.step, stations)
    for obj, matrix in matrices.items():
        tree = bend_nodes.tree(table, grid, matrix, walker.bend)
        tree[shapes.BEND] = digest
        tree[_TABLE] = table
        if modifier := modifiers.find_nodes(obj, shapes.BEND):
            before = required(modifier.node_group)
            modifier.node_group = tree
            _discard(before)
        else:
            modifiers.add_nodes(obj, rpt_("Bend"), tree)
    walker.is_bent = True


def _extent(walker: WalkerSettings) -> Array:
    """Gives how far ahead the points of the model are, while it is straight."""
    placed = Reading(walker.id_data).placed(stances.rig_to_chassis(walker, walker.id_data))
    points = [affine.apply(each.matrix, each.model.parts[each.part].points) for each in placed]
    return -np.concatenate([np.zeros((1, 3)), *points])[:, 1]


def _tree_of(obj: Object) -> NodeTree | None:
    modifier = modifiers.find_nodes(obj, shapes.BEND)
    return modifier.node_group if modifier else None


def _discard(tree: NodeTree) -> None:
    table = rna.custom(tree, _TABLE)
    nodes.discard(tree)
    if table and not table.users:
        bpy.data.batch_remove([table, table.data])


def straighten(walker: WalkerSettings) -> None:
    for obj in _objects(walker) if walker.is_bent else ():
        if modifier := modifiers.find_nodes(obj, shapes.BEND):
            tree = required(modifier.node_group)
            obj.modifiers.remove(modifier)
            _discard(tree)
    walker.is_bent = False

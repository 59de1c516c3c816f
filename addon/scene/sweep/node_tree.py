"""Builds the geometry nodes of a sweep whose ends are animated, or whose path deforms."""

from typing import NamedTuple

from bpy.types import NodesModifier, NodeSocket, NodeTree, Object

from ..blender import digests, modifiers, nodes, rna
from ..blender.nodes import Builder, Inputs
from ..deformation import rides
from ..deformation.rides import Ride
from ..session import lookup, undoing
from . import mesh

NAME = "Splinewalk Sweep"
_KEY = "splinewalk_sweep"
# The tree reads its counts from here, so that it need not be made again when they change.
_COUNTS = "Counts"
# In Blender's units. Vertices that were moved onto the same cut differ only by rounding.
_MERGE_DISTANCE = 1e-6
# As a share of the path. If Start and End are nearer than this, nothing of the sweep is shown.
_LEAST_SPAN = 1e-7


class Counts(NamedTuple):
    """Holds the numbers of a sweep's vertices in one ring (`width`), its rings and its quads."""

    width: int
    rings: int
    quads: int


def modifier_of(obj: Object) -> NodesModifier | None:
    return modifiers.find_nodes(obj, _KEY)


def tree_of(obj: Object) -> NodeTree | None:
    modifier = modifier_of(obj)
    return modifier.node_group if modifier else None


def write(obj: Object, clock: Object | None, spine: Object | None) -> None:
    """Updates the sweep's modifier, or removes it if there is neither a clock nor a spine.

    `clock` is the helper whose X and Y are Start and End.
    """
    modifier = modifier_of(obj)
    if not (clock or spine):
        if modifier:
            remove(obj)
        return
    if not (modifier and (tree := modifier.node_group)):
        tree = nodes.new_tree(NAME)
        modifier = modifiers.add_nodes(obj, NAME, tree)
        tree[_KEY] = ""
        undoing.note_new(modifier, "node_group")
        obj.modifiers.move(len(obj.modifiers) - 1, 0)
    elif tree.users > 1:
        tree = tree.copy()
        undoing.point(modifier, "node_group", tree)
    if tree[_KEY] != (layout := digests.digest_of(bool(clock), bool(spine))):
        _build(Builder(tree), bool(clock), spine)
        tree[_KEY] = layout
    for name, source in (("Clock", clock), ("Spine", spine)):
        if source:
            undoing.point(tree.nodes[name].inputs[0], "default_value", source)
    rna.assign(tree.nodes[_COUNTS], vector=tuple(rna.custom(obj.data, _KEY, (1, 1, 1))))


def store_counts(obj: Object, counts: Counts) -> None:
    lookup.mesh_of(obj)[_KEY] = counts


def remove(obj: Object) -> None:
    modifier = modifier_of(obj)
    assert modifier and modifier.node_group
    tree = modifier.node_group
    obj.modifiers.remove(modifier)
    nodes.discard(tree)


def _build(build: Builder, is_trimmed: bool, spine: Object | None) -> None:
    counts = build.node(
        "ShaderNodeSeparateXYZ", {0: build.out("FunctionNodeInputVector", name=_COUNTS)}
    )
    surface = _trimmed(build, *counts.outputs) if is_trimmed else build.geometry
    if spine:
        line = build.node("GeometryNodeObjectInfo", name="Spine").outputs["Geometry"]
        frame = rides.frame_nodes(build, line, Ride(spine), build.attribute(mesh.SHARE, "FLOAT"))
        surface = build.set_position(
            surface, rides.offset_in_frame(build, build.position(), *frame)
        )
    for name in (mesh.SHARE, mesh.ALONG):
        surface = build.out("GeometryNodeRemoveAttribute", {"Geometry": surface, "Name": name})
    build.finish(surface)


def _trimmed(build: Builder, width: NodeSocket, rings: NodeSocket, quads: NodeSocket) -> NodeSocket:
    """Adds nodes that trim the mesh to Start and End.

    They move every ring and cap that is beyond an end onto that end, and merge the vertices there.
    """
    whole = build.geometry
    index = build.out("GeometryNodeInputIndex")
    clock = build.node("GeometryNodeObjectInfo", name="Clock").outputs["Location"]
    ends = build.node("ShaderNodeSeparateXYZ", {0: clock}).outputs
    start = build.out("ShaderNodeClamp", {0: ends[0]})
    end = build.out("ShaderNodeClamp", {0: ends[1]})
    share = build.attribute(mesh.SHARE, "FLOAT")
    along = build.attribute(mesh.ALONG, "FLOAT")
    kept = build.math("MINIMUM", build.math("MAXIMUM", share, start), end)
    is_outer = build.math(
        "SUBTRACT",
        1,
        build.math(
            "MULTIPLY",
            build.math("GREATER_THAN", share, start),
            build.math("LESS_THAN", share, end),
        ),
    )

    def ring_before(value: NodeSocket) -> NodeSocket:
        ring = build.math("FLOOR", build.math("DIVIDE", build.math("ADD", index, 0.5), width))
        inputs: Inputs = {
            "Geometry": whole,
            "Selection": build.math("LESS_THAN", share, value),
            "Attribute": ring,
        }
        found = build.node("GeometryNodeAttributeStatistic", inputs).outputs["Max"]
        return build.math("MINIMUM", found, build.math("SUBTRACT", rings, 2))

    is_early = build.math("LESS_THAN", share, end)
    ring = build.mix(ring_before(end), ring_before(start), is_early, "FLOAT")
    before = build.math("MULTIPLY_ADD", ring, width, build.math("MODULO", index, width))
    after = build.math("ADD", before, width)
    low = build.sample(whole, share, "FLOAT", before)
    high = build.sample(whole, share, "FLOAT", after)
    between = build.math(
        "DIVIDE", build.math("SUBTRACT", kept, low), build.math("SUBTRACT", high, low)
    )

    def at_the_cut(value: NodeSocket, kind: str) -> NodeSocket:
        first = build.sample(whole, value, kind, before)
        second = build.sample(whole, value, kind, after)
        return build.mix(value, build.mix(first, second, between, kind), is_outer, kind)

    slide = build.math("SUBTRACT", at_the_cut(along, "FLOAT"), along)
    slide = build.out("GeometryNodeFieldOnDomain", {0: slide}, domain="POINT")
    is_quad = build.out(
        "GeometryNodeFieldOnDomain", {0: build.math("LESS_THAN", index, quads)}, domain="FACE"
    )
    shift = build.out("ShaderNodeCombineXYZ", {1: build.math("MULTIPLY", slide, is_quad)})
    uv = build.vector("ADD", build.attribute(mesh.UV_MAP, "FLOAT_VECTOR"), shift)
    cut = build.store(whole, mesh.UV_MAP, "FLOAT2", uv, "CORNER")
    cut = build.set_position(cut, at_the_cut(build.position(), "FLOAT_VECTOR"))
    cut = build.store(cut, mesh.SHARE, "FLOAT", kept)
    cut = build.out(
        "GeometryNodeMergeByDistance",
        {"Geometry": cut, "Selection": is_outer, "Distance": _MERGE_DISTANCE},
    )
    is_empty = build.math("LESS_THAN", build.math("SUBTRACT", end, start), _LEAST_SPAN)
    return build.out("GeometryNodeDeleteGeometry", {"Geometry": cut, "Selection": is_empty})

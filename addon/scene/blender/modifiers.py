"""Adds and finds Geometry Nodes modifiers."""

from bpy.types import NodesModifier, NodeTree, Object

from . import rna


def add_nodes(obj: Object, name: str, tree: NodeTree) -> NodesModifier:
    """Adds a Geometry Nodes modifier with this tree at the end of the object's stack."""
    modifier = obj.modifiers.new(name, "NODES")
    assert isinstance(modifier, NodesModifier)
    modifier.node_group = tree
    return modifier


def find_nodes(obj: Object, key: str) -> NodesModifier | None:
    """Gives the first Geometry Nodes modifier whose tree has this custom property."""
    found = (each for each in obj.modifiers if isinstance(each, NodesModifier))
    return next((each for each in found if rna.custom(each.node_group, key) is not None), None)


def first_tree(obj: Object) -> NodeTree:
    """Gives the node tree of the object's first modifier, which must have one."""
    modifier = obj.modifiers[0]
    assert isinstance(modifier, NodesModifier) and modifier.node_group
    return modifier.node_group

"""Implements the follower protocol for decorators."""

from bpy.types import ID, Object

from ...core.translation import rpt_
from ..blender import constraints, transforms
from ..followers import following, grounds
from ..path import storage
from ..session import distances, helpers, lookup
from ..session.follower import Follower, Pointer
from ..session.state import session
from ..settings.declaring import Role
from ..settings.decorator_settings import DecoratorSettings
from . import build as building
from . import item_sizes, items, node_tree, point_mesh


class DecoratorFollower(Follower):
    NAME = "DECORATOR"
    READS_CHILDREN = True

    def settings_of(self, obj: Object) -> DecoratorSettings | None:
        return lookup.decorator_of(obj)

    def inputs(self, obj: Object) -> list[ID | None]:
        decorator = lookup.require_decorator(obj)
        sources = list(map(items.source_of, items.entries(decorator)))
        roots = [each for each in sources if isinstance(each, Object)]
        children = [child for root in roots for child in session.objects.descendants(root)]
        parents = [parent for root in roots for parent in transforms.lineage(root.parent)]
        shown = items.contents([*sources, *children])
        return [
            *following.inputs(decorator.path),
            *grounds.inputs(decorator),
            *distances.inputs(decorator.geared_to),
            decorator.rail,
            decorator.clock,
            *shown,
            *parents,
            obj.data,
            point_mesh.tree_of(obj),
        ]

    def pointers(self, obj: Object) -> list[Pointer]:
        decorator = lookup.require_decorator(obj)
        own = [(decorator, name) for name in decorator.fields_with(Role.SOURCE)]
        return [*own, *((entry, "object") for entry in items.entries(decorator))]

    def owned(self, obj: Object) -> list[ID | None]:
        decorator = lookup.require_decorator(obj)
        own = helpers.with_their_data([decorator.rail, decorator.clock])
        return [obj, obj.data, point_mesh.tree_of(obj), *own]

    def digest(self, obj: Object) -> object:
        tree = point_mesh.tree_of(obj)
        shown = [each and each.session_uid for each in node_tree.sources_in(tree)] if tree else []
        return (
            lookup.require_decorator(obj).signature,
            obj.data and point_mesh.digest_of(obj),
            shown,
        )

    def notes(self, obj: Object) -> list[str]:
        decorator = lookup.require_decorator(obj)
        lost = [
            rpt_("The item “{}” was deleted. Choose another, or remove it").format(name)
            for name in items.lost_names(decorator)
        ]
        found = [*lost, *following.notes(decorator.path), *item_sizes.notes(decorator)]
        found += [*grounds.notes(decorator, decorator.path), *item_sizes.stiffness_notes(decorator)]
        if decorator.bend and decorator.method == "END_TO_END":
            shown = (obj for piece in items.pieces(decorator) for obj in items.objects_in(piece))
            if light := next((obj for obj in shown if obj.type == "LIGHT"), None):
                found.append(
                    rpt_(
                        "The light “{}” cannot bend, so it is not in the copies. Give it a "
                        "decorator of its own"
                    ).format(light.name)
                )
        spline = lookup.spline_of(decorator.path)
        if decorator.method == "KNOTS" and spline and storage.is_nurbs(spline.id_data):
            found.append("A NURBS curve has no knots. To choose the places, use Convert to Spline")
        is_rigid = decorator.method == "END_TO_END" and not decorator.bend
        if is_rigid and decorator.path and following.spine_of(decorator.path):
            found.append("Copies meet end to end on the path's shape before it deforms")
        return found

    def migrate(self, obj: Object, version: int) -> None:
        """Labels the decorator's constraints, which format 1 identified by name."""
        constraints.label(obj)

    def build(self, obj: Object, draft: bool) -> None:
        building.build(lookup.require_decorator(obj))

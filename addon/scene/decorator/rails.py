"""Builds the helpers of copies that move or bend: the rail that carries them, and their clock."""

import bpy
import numpy as np
from bpy.types import Object

from ...core.placing.riders import Rail
from ..blender import attributes, context, fcurves, modifiers, nodes, rna
from ..deformation import rides
from ..followers import following
from ..session import distances, helpers, lookup, membership
from ..settings.decorator_settings import DecoratorSettings

_DIGEST = "splinewalk_signature"


def ensure(decorator: DecoratorSettings) -> Object:
    return helpers.ensure(decorator, "rail", _new)


def _new() -> Object:
    rail = helpers.new("Rail", bpy.data.meshes.new(".Splinewalk Rail"))
    build = nodes.Builder(nodes.new_tree(rail.name))
    points = build.out("GeometryNodeMeshToPoints", {0: build.geometry})
    curves = build.out("GeometryNodePointsToCurves", {0: points, 1: build.attribute("side", "INT")})
    is_closed = build.attribute("is_closed", "BOOLEAN")
    build.finish(build.out("GeometryNodeSetSplineCyclic", {0: curves, "Cyclic": is_closed}))
    modifiers.add_nodes(rail, "Rail", build.tree)
    return rail


def digest_of(rail: Object) -> str | None:
    return rna.custom(rail.data, _DIGEST)


def write(rail: Object, lines: list[Rail], is_closed: bool, digest: str) -> None:
    mesh = lookup.mesh_of(rail)
    # A closed rail's last point repeats its first, and the nodes close the curve themselves.
    kept = slice(-1) if is_closed else slice(None)
    points = [each.points[:, kept] for each in lines]
    ups = [each.ups[:, kept] for each in lines]
    sides = np.repeat(np.arange(len(lines)), [each.shape[1] for each in points])
    attributes.write_points(mesh, np.hstack(points).T)
    attributes.write(mesh, rides.UP, "FLOAT_VECTOR", np.hstack(ups).T)
    attributes.write(mesh, "side", "INT", sides)
    attributes.write(mesh, "is_closed", "BOOLEAN", np.full(len(sides), is_closed))
    mesh.update()
    mesh[_DIGEST] = digest


def drive(clock: Object, decorator: DecoratorSettings, length: float) -> None:
    """Drives the clock's X location with the laps that the copies have gone, each `length` long.

    The driver wraps after two laps, in double precision, so nodes can still tell odd laps from even
    ones.
    """
    scene = membership.scene_of(decorator.id_data)
    terms = []
    variables = {}
    if decorator.speed:
        each_frame = decorator.speed / context.frame_rate(scene) / length
        terms.append(f"(frame-{following.scene_start(decorator)})*{each_frame:.12g}")
    if decorator.geared_to:
        variables["d"] = distances.variable(decorator.geared_to)
        terms.append(f"d*{decorator.gear_ratio / length:.12g}")
    fcurves.set_variables(
        fcurves.driver(clock, "location", f"fmod({'+'.join(terms)},2)"), variables
    )

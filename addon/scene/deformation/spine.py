"""Builds a deforming path's spine: a dense line with up vectors, which nodes can follow.

The spine is a helper whose mesh holds samples of the path's steady shape. Its nodes move those
points to where Blender has deformed the path, and compute the up vectors again.
"""

import bpy
import numpy as np
from bpy.types import Mesh, Object

from ...core import Spline
from ...core.numeric import rotations
from ..blender import attributes, digests, modifiers, nodes, rna
from ..blender.nodes import Builder, Inputs
from ..path import scaled_path, storage
from ..session import helpers, lookup, undoing
from . import bare_copy, rides

_DIGEST = "splinewalk_signature"
_SOURCE = "Source"
_IS_LEVEL = "is_level"
# The samples of a whole spine, and the limits on those of one curve. They are enough for a chord to
# stay within 5e-5 of the path's length from its arc.
_SAMPLES = 4096
_MIN_CURVE_SAMPLES = 16
_MAX_CURVE_SAMPLES = 256
# Unit up vectors that differ from level ones by less than this differ only by rounding.
_LEVEL_TOLERANCE = 1e-6


def spine_of(path: Object) -> Object | None:
    """Gives the spine that this path's followers must ride on, or None if there is none."""
    settings = lookup.spline_of(path)
    is_followed = settings and settings.follow_deformation and path.is_property_set("splinewalk")
    return lookup.object_settings(path).spine if is_followed else None


def update(path: Object) -> None:
    """Creates the path's spine, or brings its points and its nodes up to date."""
    scaled = scaled_path.read(path)
    settings = lookup.object_settings(path)
    spline = scaled.spline
    curve = lookup.curve_of(path)
    native = storage.require_main_spline(curve)
    resolution = int(
        np.clip(_SAMPLES // spline.curve_count, _MIN_CURVE_SAMPLES, _MAX_CURVE_SAMPLES)
    )
    if bare_copy.is_needed(path):
        source = bare_copy.ensure(path, resolution)
    else:
        source = path
        helpers.remove(settings, "twin")
    is_mesh = bare_copy.becomes_a_mesh(path)
    if is_mesh and native.type == "POLY":
        resolution = 1
    spine = helpers.ensure(settings, "spine", _new)
    scaled.anchor(spine, path)

    mesh = lookup.mesh_of(spine)
    if rna.custom(mesh, _DIGEST) != (digest := digests.digest_of(scaled.digest, resolution)):
        _write_points(mesh, spline, resolution)
        mesh[_DIGEST] = digest

    tree = modifiers.first_tree(spine)
    number = list(curve.splines).index(native)
    is_level = bool(mesh[_IS_LEVEL])
    layout = resolution, spline.loop, is_mesh, number, is_level, scaled.is_mirrored
    if rna.custom(tree, _DIGEST) != digests.digest_of(layout):
        _build(Builder(tree), *layout)
        tree[_DIGEST] = digests.digest_of(layout)
    undoing.point(tree.nodes[_SOURCE].inputs[0], "default_value", source)


def remove(path: Object) -> None:
    if path.is_property_set("splinewalk"):
        for field in ("spine", "twin"):
            helpers.remove(lookup.object_settings(path), field)


def digest(path: Object) -> object:
    spine = spine_of(path)
    return (spine.session_uid, rna.custom(spine.data, _DIGEST)) if spine else None


def _new() -> Object:
    spine = helpers.new("Spine", bpy.data.meshes.new(".Splinewalk Spine"))
    modifiers.add_nodes(spine, "Spine", nodes.new_tree(spine.name))
    return spine


def _write_points(mesh: Mesh, spline: Spline, resolution: int) -> None:
    count = spline.curve_count * resolution
    t = np.arange(count if spline.loop else count + 1) / count
    rolls = spline.values("roll")
    roll = np.interp(t * spline.curve_count, np.arange(len(rolls) + 1), np.append(rolls, rolls[0]))
    forward, _, up = spline.frames(t).transpose(2, 1, 0)
    attributes.write_points(mesh, spline.position(t))
    attributes.write(mesh, "roll", "FLOAT", roll)
    unrolled = rotations.twist(up, forward, -roll)
    attributes.write(mesh, "unrolled_up", "FLOAT_VECTOR", unrolled.T)
    level = rotations.flatten(np.array([[0.0], [0.0], [1.0]]), forward)
    mesh[_IS_LEVEL] = spline.shape.up != "MINIMAL" and bool(
        np.abs(unrolled - level).max() < _LEVEL_TOLERANCE
    )
    mesh.update()


def _build(
    build: Builder,
    resolution: int,
    loop: bool,
    is_mesh: bool,
    number: int,
    is_level: bool,
    is_mirrored: bool,
) -> None:
    reader = build.node("GeometryNodeObjectInfo", transform_space="RELATIVE", name=_SOURCE)
    index = build.out("GeometryNodeInputIndex")
    deformed = reader.outputs["Geometry"]
    which = build.out("GeometryNodeInputMeshIsland") if is_mesh else index
    deformed = build.out(
        "GeometryNodeSeparateGeometry",
        {0: deformed, 1: build.math("COMPARE", which, number, 0.5)},
        domain="POINT" if is_mesh else "CURVE",
    )
    roll = build.attribute("roll", "FLOAT")
    if not is_mesh:
        deformed = build.out("GeometryNodeSubdivideCurve", {0: deformed, "Cuts": resolution - 1})
        tilt = build.sample(deformed, build.out("GeometryNodeInputCurveTilt"), "FLOAT", index)
        roll = build.math("MULTIPLY", tilt, -1 if is_mirrored else 1)

    points = build.out("GeometryNodeMeshToPoints", {0: build.geometry})
    steady = build.out("GeometryNodePointsToCurves", {0: points})
    steady = build.out("GeometryNodeSetSplineCyclic", {0: steady, "Cyclic": loop})
    line = build.set_position(
        steady, build.sample(deformed, build.position(), "FLOAT_VECTOR", index)
    )
    tangent = build.out("GeometryNodeInputTangent")
    if is_level:
        up = build.vector(
            "CROSS_PRODUCT", tangent, build.vector("CROSS_PRODUCT", (0, 0, 1), tangent)
        )
    else:
        # The normal twists least. Up keeps the angle to it that it has on the steady shape.
        up = build.out("GeometryNodeInputNormal")
        true_up = build.attribute("unrolled_up", "FLOAT_VECTOR")
        sine = build.vector("DOT_PRODUCT", build.vector("CROSS_PRODUCT", up, true_up), tangent)
        angle = build.math("ARCTAN2", sine, build.vector("DOT_PRODUCT", up, true_up))
        roll = build.math("ADD", roll, build.sample(steady, angle, "FLOAT", index))
    turned: Inputs = {"Vector": build.vector("NORMALIZE", up), "Axis": tangent, "Angle": roll}
    rolled = build.out("ShaderNodeVectorRotate", turned, rotation_type="AXIS_ANGLE")
    build.finish(build.store(line, rides.UP, "FLOAT_VECTOR", rolled))

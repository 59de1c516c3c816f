"""Checks that every spline, walker and copy in the scene is what the core says it should be."""

from contextlib import contextmanager
from dataclasses import replace

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree
from numpy.testing import assert_allclose
from samples import Reference, degrees_between
from splinewalk import api
from splinewalk.core import Spline
from splinewalk.core.numeric import rotations
from splinewalk.core.placing import placement
from splinewalk.core.placing.lanes import Lanes
from splinewalk.core.poses import steps, turns
from splinewalk.core.poses.chain import Moments, run_steps
from splinewalk.core.timing import planner
from splinewalk.scene.blender import animation, compat, fcurves, rna, transforms
from splinewalk.scene.decorator import layout as decorators
from splinewalk.scene.path import storage
from splinewalk.scene.session import lookup, membership
from splinewalk.scene.session.state import session
from splinewalk.scene.sync import problems
from splinewalk.scene.walker.reading import pins, stances, walks
from staging import evaluated_points, instances, matrix_at

PLAYED = (
    "splinewalk_distance",
    "speed",
    "progress",
    "sideways",
    "upward",
    "arrival",
    "splinewalk_within_lap",
    "splinewalk_jumps",
)
# By their contents alone, so none can be stale.
_worlds = {}


@contextmanager
def only_looking():
    """Nothing is flushed meanwhile, and whatever the session learns is forgotten again."""
    known = {name: dict(cache) for name, cache in session._caches.items()}
    try:
        with session.refresh_suspended():
            yield
    finally:
        session._caches.clear()
        session._caches.update(known)


def local_spline(path):
    return storage.read(path.data).spline


def world_spline(path):
    shape = local_spline(path).shape
    rest = shape.kind, shape.loop, shape.up, shape.alpha, shape.ends, shape.tcb
    matrix = np.array(_world_matrix(path), float)
    contents = shape.slots.tobytes(), shape.values.tobytes(), rest, matrix.tobytes()
    if contents not in _worlds:
        _worlds[contents] = Spline(shape).transformed(matrix)
    return _worlds[contents]


def _world_matrix(obj):
    """Blender may not have evaluated what is outside the scene."""
    if bpy.context.scene in obj.users_scene:
        return obj.matrix_world
    above = _world_matrix(obj.parent) @ obj.matrix_parent_inverse if obj.parent else None
    return above @ obj.matrix_basis if above else obj.matrix_basis


def check_scene(frame=40.5, linked=True):
    """Gives the number of followers that were checked.

    It works from the path in world space, by a route that shares no cache with the extension.
    The current frame comes first, because a frame change would hide a stale result.
    """
    bpy.context.view_layer.update()
    with only_looking():
        scene, walkers, checked = bpy.context.scene, [], 0
        for obj in bpy.context.view_layer.objects:
            if any(not (linked and "library" in error) for error in problems.errors(obj)):
                continue
            if obj.library and not linked:
                continue
            if any(each.name.startswith("OVERRIDE_HIDDEN") for each in obj.users_collection):
                continue  # Blender does not evaluate these.
            if lookup.spline_of(obj):
                _check_native_points(obj)
                _check_ties(obj)
            if (walker := lookup.walker_of(obj)) and walker.enabled:
                _check_walker(obj, walker, scene.frame_current_final)
                walkers.append(walker)
            if sweep := lookup.sweep_of(obj):
                _check_sweep(obj, sweep)
                checked += 1
            if decorator := lookup.decorator_of(obj):
                _check_copies(obj, decorator)
                checked += 1
        scene.frame_set(int(frame), subframe=frame % 1)
        for walker in walkers:
            _check_walker(walker.id_data, walker, frame)
        for walker in filter(_is_on_its_pose, walkers):
            if walker.wheels:
                _check_tyres(walker.id_data, walker, frame)
            if walker.use_views:
                _check_views(walker.id_data, walker, _convoy(walker)[0])
        scene.frame_set(int(frame), subframe=frame % 1)
    return checked + len(walkers)


def check_nothing_is_overdue():
    """A full refresh finds the same problems, and nothing to write."""

    def state():
        shown = bpy.context.view_layer.objects
        data = stored_data(lambda each: isinstance(each, bpy.types.Object))
        return {obj.name_full: (api.problems(obj), data[obj.name_full]) for obj in shown}

    before = state()
    api.update()
    for name, now in state().items():
        assert now == before[name], name


def _check_ties(path):
    """Some user of a tied curve has its knots on the objects."""
    shape = local_spline(path).shape
    users = [obj for obj in bpy.data.objects if obj.data == path.data]
    if any(abs(_world_matrix(obj).determinant()) < 1e-6 for obj in users):
        return
    for link in path.data.splinewalk.links:
        obj, knot = link.object, shape.knots[shape.values["tag"] == link.tag]
        if not obj.users_collection or any(animation.moves(obj, each) for each in users):
            continue
        places = [np.array(_world_matrix(each), float) @ (*knot[0], 1) for each in users]
        assert np.abs(np.array(places) - _world_matrix(obj).col[3]).max(axis=1).min() < 1e-3


def _convoy(walker):
    """Its head, how far behind that it is, and the convoy's length; from the file alone."""
    leader = walker.leader if lookup.walker_of(walker.leader) else walker.id_data
    everyone = filter(None, map(lookup.walker_of, bpy.data.objects))
    line = [w for w in everyone if w.leader == leader and not membership.is_missing(w.id_data)]
    line = [each for each in line if not each.chases]
    line.sort(key=lambda each: (each.place, each.id_data.session_uid))
    head, first = leader.splinewalk.walker, 0
    if membership.is_missing(leader):
        head, first = line[0], line[0].place
    behind = 0 if head == walker else (walker.place - first) * head.gap
    return head, behind, (line[-1].place - first) * head.gap if line else 0


def _check_native_points(path):
    spline, native = local_spline(path), storage.main_spline(path.data)
    if native.type != "BEZIER":
        return
    slots = np.array([(p.handle_left, p.co, p.handle_right) for p in native.bezier_points], float)
    size = 1e-5 * max(np.abs(slots).max(), 1)
    assert_allclose(slots[: spline.curve_count, 1:], spline.control_points[:, :2], atol=size)
    for (arriving, knot, leaving), mode in zip(slots, spline.modes, strict=True):
        a, b = knot - arriving, leaving - knot
        if mode == "MIRRORED":
            assert_allclose(a, b, atol=size)
        elif mode == "ALIGNED" and min(np.linalg.norm(a), np.linalg.norm(b)) > 1e3 * size:
            assert degrees_between(a, b) < 0.1


def _check_walker(obj, walker, frame):
    if walker.towed_by and walker.towed_by.users_scene:
        _check_coupling(obj, walker, frame)
        return
    if walker.chases and walker.leader:
        _check_chase(obj, walker)
        return
    head, behind, length = _convoy(walker)
    walk = walks.read(walker)
    spline, timing = world_spline(head.path), walk.pace.timing
    if not _is_on_its_pose(walker):
        return
    if walker.ground or head.ground or walk.chassis or walk.views or walk.pace.gears:
        if walker.ground and not walk.chassis:
            _check_height(obj, walker, head)
        return
    if head.timing == "DRIVE" and timing.route and animation.moves(head.path):
        return
    if head.timing == "GRAVITY":
        if animation.moves(head.path):
            return
        units = membership.scene_of(obj).unit_settings.scale_length
        timing = replace(timing, pull=tuple(np.array(bpy.context.scene.gravity) / units))
    pace = walk.pace._replace(timing=timing, convoy_length=length, behind=behind)
    journey = planner.journey(spline, pace)
    # Within a frame of a jump it waits for the shutter.
    if np.ptp(journey.jump_count(frame + np.array([-1, 1]))):
        return
    distance, heading = journey.place(np.array([frame]))
    around = distance + spline.length * np.array([0, -2e-6, 2e-6])
    faces, level = walker.look_forward and not walk.target, None
    if walker.level:
        level = tuple(spline.shape.zenith) if animation.moves(head.path) else (0, 0, 1)
    chain = [
        steps.Aim(walker.wheelbase, walker.look_ahead * faces),
        *(each for each in walk.steps if isinstance(each, turns.RoundCorners | turns.TurnAtPauses)),
        steps.Lane(_keyed_value(walker, "sideways", frame), level),
        *([steps.Level(level)] if level else []),
        steps.Lift(_keyed_value(walker, "upward", frame)),
        steps.FaceHeading(-1 if walker.backwards else 1),
        *(each for each in walk.steps if isinstance(each, turns.TurnRound)),
    ]
    moments = Moments(journey, np.full(3, frame), np.inf)
    poses = run_steps(spline, chain, around, np.repeat(heading, 3), moments)
    position, frames = poses.position, poses.axes
    matrix = _chassis_in_world(walker)
    if degrees_between(frames[0, :, 1], frames[0, :, 2]) < 0.05:
        # A deforming path is followed along a polyline.
        loose = 300 if walk.playback.deforms else 1
        slack = loose * 1e-5 * spline.length + 1e-6 * np.abs(position).max()
        assert np.linalg.norm(matrix[:3, 3] - position[:, 0]) < slack, obj.name
        forward = matrix[:3, :3] @ rotations.axis_vector(walk.playback.axes[0])
        assert not faces or degrees_between(forward, frames[0, :, 0]) < loose * 0.1, obj.name


def _check_chase(obj, walker):
    """A chase camera looks at its target."""
    if _is_on_its_pose(walker) and walker.target and not (api.problems(obj) or walker.level):
        sight = np.array(walker.target.matrix_world.translation - obj.matrix_world.translation)
        forward = _chassis_in_world(walker)[:3, :3] @ rotations.axis_vector(
            stances.axes_of(walker)[0]
        )
        assert np.linalg.norm(sight) < 1e-3 or degrees_between(forward, sight) < 0.5, obj.name


def _check_coupling(obj, walker, frame):
    tractor = walker.towed_by.splinewalk.walker
    journey = walks.read(walker).journey
    is_plain = (
        _is_on_its_pose(walker) and walker.look_forward and not (walker.target or walker.bone)
    )
    is_plain &= tractor.enabled and not (tractor.bone or tractor.id_data.parent or obj.parent)
    if not is_plain or api.problems(obj) or api.problems(tractor.id_data):
        return
    if not np.ptp(journey.jump_count(frame + np.array([-1, 1]))):
        gap = tractor.id_data.matrix_world @ tractor.hitch - obj.matrix_world @ walker.coupling
        assert gap.length < 0.05, obj.name


def _keyed_value(walker, name, frame):
    curve = fcurves.keyed(walker.id_data, f"splinewalk.walker.{name}")
    return curve.evaluate(frame) if curve else getattr(walker, name)


def _is_on_its_pose(walker):
    """Whether nothing that the user did moves it off the path."""
    is_moved = np.abs(stances.own_motion(walker) - np.eye(4)).max() > 1e-5
    return walker.influence == 1 and not is_moved


def _chassis_in_world(walker):
    """Its axes and the point of it that is on the path, from the matrix that Blender shows."""
    obj = walker.id_data
    owner = obj.pose.bones[walker.bone] if walker.bone else obj
    matrix = np.array(obj.matrix_world @ owner.matrix if walker.bone else obj.matrix_world, float)
    signed = transforms.split(matrix * (*transforms.scale_signs(owner), 1))[0]
    if not (walker.look_forward or walker.target or walker.use_views):
        return signed - np.outer((*walker.origin_shift, 0), (0, 0, 0, 1))
    return signed @ np.linalg.inv(stances.stand_matrix(walker))


def _ground_under(ground, point):
    """The heights of a mesh above and below a point, by Blender's own rays."""
    shown = ground.evaluated_get(bpy.context.evaluated_depsgraph_get())
    faces = [face.vertices[:] for face in shown.data.loop_triangles]
    tree = BVHTree.FromPolygons(evaluated_points(ground).tolist(), faces)
    return tree.ray_cast((*point[:2], 1e3), (0, 0, -1))[0]


def _check_height(obj, walker, head):
    """A walker with a ground stands on it, where it has one under it."""
    is_usable = walker.ground.users_scene and not any("ground" in n for n in api.problems(obj))
    place = _chassis_in_world(walker)[:3, 3]
    if not is_usable or walker.target or not (hit := _ground_under(walker.ground, place)):
        return
    lift = abs(_keyed_value(walker, "upward", bpy.context.scene.frame_current_final))
    assert abs(place[2] - hit.z) <= lift + 0.1 + 0.2 * walker.wheelbase, obj.name


def _check_tyres(obj, walker, frame):
    """Fixed wheels roll as far as they move, where the vehicle neither jumps nor slides."""
    is_even = np.ptp(np.abs(obj.matrix_world.to_scale())) < 1e-3 or obj.name.startswith("Car")
    is_tilted = walker.bank or walker.level or walker.ground or walker.suspension or walker.towed_by
    if api.problems(obj) or is_tilted or not is_even:
        return
    for entry in walker.wheels:
        if entry.radius != entry.measured_radius or walker.on_rails or entry.steers:
            continue
        matrices = [matrix_at(entry.object, frame + step) for step in (-0.02, 0.02)]
        bodies = [matrix_at(obj, frame + step) for step in (-0.02, 0.02)]
        points = evaluated_points(entry.object)
        hub = np.append(points.mean(axis=0), 1)
        axle = np.linalg.svd(points - hub[:3])[2][2]
        radii = np.linalg.norm(np.cross(points - hub[:3], axle), axis=1)
        back, carried = (each[0] @ np.linalg.inv(each[1]) for each in (matrices, bodies))
        spin = np.linalg.inv(carried) @ back
        angle = np.linalg.norm((spin - spin.T)[[2, 0, 1], [1, 2, 0]]) / 2
        down = -_chassis_in_world(walker)[:3, :3] @ rotations.axis_vector(
            stances.axes_of(walker)[1]
        )
        contact = hub + np.append(down * radii.max(), 0)
        went = np.linalg.norm(np.cross((carried @ contact - contact)[:3], axle))
        is_smooth = np.abs(carried[:3, :3] - np.eye(3)).max() < 0.01 and angle < 0.3
        if is_smooth and radii.min() > 0.99 * radii.max():
            assert abs(angle * radii.max() - went) < 0.05 * went + 1e-3, obj.name


def _check_views(obj, walker, head):
    """A camera that is pinned to its views has each view's direction and lens on that frame."""
    spline = world_spline(head.path)
    if head.timing != "ARRIVALS" or head != walker or walker.target or walker.level:
        return
    if api.problems(obj) or walker.mode != "ONCE" or walker.bank:
        return
    for knot, frame in pins.on_knots(pins.read(head), spline):
        if view := spline.view(knot):
            matrix_at(obj, frame)
            forward = _chassis_in_world(walker)[:3, :3] @ rotations.axis_vector(
                stances.axes_of(walker)[0]
            )
            assert degrees_between(forward, view.forward) < 0.1, obj.name
            assert obj.type != "CAMERA" or abs(obj.data.lens - view.focal_length) < 0.01, obj.name


def _check_moving_copies(obj, decorator):
    """Each copy is on the path, wherever it has got to."""
    is_plain = not (decorator.ground or decorator.bend or decorator.sideways or decorator.upward)
    if is_plain and not any(each.children for each in decorators.read(decorator)[1]):
        spline, points = world_spline(decorator.path), instances(obj)[1][:, :3, 3]
        gaps = np.linalg.norm(spline.position(spline.nearest(points)) - points, axis=1)
        assert gaps.max(initial=0) < 5e-3 * spline.length, obj.name


def _check_sweep(obj, sweep):
    is_moved = sweep.ground or sweep.sideways or sweep.upward or obj.modifiers
    if sweep.enabled and sweep.profile != "CURVE" and not is_moved:
        spline, points = world_spline(sweep.path), evaluated_points(obj)
        reach = (
            np.hypot(sweep.width, sweep.height) * sweep.mitre_limit * spline.values("radius").max()
        )
        assert (
            np.linalg.norm(spline.position(spline.nearest(points)) - points, axis=1).max(initial=0)
            < reach
        )
        if sweep.profile == "ROAD" and not sweep.thickness and len(points):
            middles = points.reshape(-1, 2, 3).mean(axis=1)
            gaps = np.linalg.norm(spline.position(spline.nearest(middles)) - middles, axis=1)
            assert gaps.max() < 2 * sweep.tolerance + 1e-4 * spline.length, obj.name


def _check_copies(obj, decorator):
    layout, pieces = decorators.read(decorator)
    spline = world_spline(decorator.path)
    if layout.moves or layout.bend or decorator.ground:
        _check_moving_copies(obj, decorator)
        return
    expected = placement.place(Lanes(spline, layout))
    names, matrices = instances(obj)
    if all(isinstance(each.source, bpy.types.Object) and not each.children for each in pieces):
        assert names == [pieces[item].source.name for item in expected.item], obj.name
        slack = 2e-5 * spline.length + 1e-6 * np.abs(expected.position).max(initial=0)
        assert_allclose(matrices[:, :3, 3], expected.position.T, 0, slack, err_msg=obj.name)
    assert len(obj.data.vertices) == len(expected.item)


def stored_data(wanted=lambda datablock: True):
    """Everything that Splinewalk writes, for showing that nothing was written."""

    def keys(curves):
        fields = ("co", "handle_left")
        return [
            (
                curve.data_path,
                [rna.get(curve.keyframe_points, name, 2).tobytes() for name in fields],
            )
            for curve in curves
        ]

    def raw(owner):
        system = getattr(owner, "bl_system_properties_get", lambda: None)() or {}
        values = {**dict(owner.items()), **dict(system.items())}
        return repr(plain(values))

    def plain(value):
        """Less what playing changes, and the empty groups that Blender makes on a mere look."""
        if isinstance(value, bpy.types.ID):
            return value.name
        if isinstance(value, list):
            return list(map(plain, value))
        if not hasattr(value, "items"):
            return value.to_list() if hasattr(value, "to_list") else value
        kept = {name: plain(each) for name, each in value.items() if name not in PLAYED}
        return {name: each for name, each in kept.items() if each not in ({}, [], None)}

    actions = filter(wanted, bpy.data.actions)
    data = {each.name_full: keys(compat.channels(each) or ()) for each in actions}
    for obj in filter(wanted, bpy.data.objects):
        drivers = obj.animation_data.drivers if obj.animation_data else ()
        data[obj.name_full] = [raw(obj), keys(drivers), [each.name for each in obj.constraints]]
        if obj.type == "CURVE":
            points = [point for each in obj.data.splines for point in each.bezier_points]
            data[obj.name_full] += [
                raw(obj.data),
                [(*p.co, *p.handle_left, p.weight_softbody) for p in points],
            ]
        elif obj.type == "MESH":
            data[obj.name_full].append(rna.get(obj.data.vertices, "co", 3).tobytes())
    return data


def in_world(path):
    """The path as SciPy sees it, from its matrix as Blender evaluated it."""
    bpy.context.view_layer.update()
    matrix = np.array(path.matrix_world, float)
    return Reference(api.read(path).control_points @ matrix[:3, :3].T + matrix[:3, 3])

"""Walkers and moving copies as they play, beside Blender's own."""

import itertools

import bpy
import numpy as np
from measure import Row, chain_of_nodes, editor, ms, route, seconds
from samples import Reference, degrees_between
from splinewalk import api
from staging import box, empty

RUN = 30


def rows():
    for count in (30, 300, 1000):
        bpy.ops.wm.read_homefile(use_empty=True)
        yield from walkers(count)
    for count in (1000, 10_000, 100_000):
        bpy.ops.wm.read_homefile(use_empty=True)
        yield moving_copies(count)


def in_new_scene():
    bpy.context.window.scene = scene = bpy.data.scenes.new("Scene")
    return scene


def frame_times(*scenes):
    """For one frame of each, over runs of frames."""
    starts = itertools.cycle(range(1, 200, RUN))

    def play(scene):
        for frame in range(first := next(starts), first + RUN):
            scene.frame_set(frame)

    return seconds(*(lambda scene=scene: play(scene) for scene in scenes)) / RUN


def follow_path(obj, path, duration):
    constraint = obj.constraints.new("FOLLOW_PATH")
    constraint.target, constraint.forward_axis = path, "TRACK_NEGATIVE_Y"
    constraint.use_curve_follow = constraint.use_fixed_location = True
    for frame, share in ((1, 0), (1 + 24 * duration, 1)):
        constraint.offset_factor = share
        constraint.keyframe_insert("offset_factor", frame=frame)


def crowd(count, add):
    """A scene of walkers that each have a duration of their own."""
    scene, path = in_new_scene(), api.create(route(21))
    path.data.resolution_u = 12
    for number, obj in enumerate(objects := [empty() for _ in range(count)]):
        add(obj, path, 20 + number / 50)
    bpy.context.view_layer.update()
    return scene, path, objects[0]


def errors(scene, obj, is_keyed):
    truth, worst = Reference(route(21).control_points), np.zeros(2)
    if is_keyed:
        obj.animation_data_clear()
    for frame in np.linspace(1, 480, 200):
        if is_keyed:
            obj.constraints[0].offset_factor = (frame - 1) / 480
        scene.frame_set(int(frame), subframe=frame % 1)
        t, matrix = truth.t_at((frame - 1) / 480 * truth.length), np.array(obj.matrix_world)
        off = np.linalg.norm(matrix[:3, 3] - truth.position(t)) / truth.length
        worst = np.maximum(worst, (off, degrees_between(-matrix[:3, 1], truth.direction(t))))
    return worst


def walkers(count):
    peer, _, follower = crowd(count, follow_path)
    scene, path, walker = crowd(count, lambda *given: api.add_walker(*given, mode="LOOP"))
    theirs, ours = frame_times(peer, scene)
    error = ""
    if count == 30:
        both = [errors(scene, walker, False)]
        bpy.context.window.scene = peer
        both.append(errors(peer, follower, True))
        error = "{:.0e}, {:.0e}; heading {:.2g}°, {:.2g}°".format(*np.transpose(both).ravel())
    figure = f"{ms(ours)}, {ours / theirs:.2f}×"
    yield Row(
        f"{count:,} walkers, one frame",
        figure,
        "",
        None,
        f"Follow Path {ms(theirs)}",
        error,
    )
    as_pressed, pressed_path, _ = crowd(count, add_as_the_button_does)
    theirs, ours = frame_times(peer, as_pressed)
    yield Row(
        "The same with As It Stands and Own Motion",
        f"{ms(ours)}, {ours / theirs:.2f}×",
        "",
        None,
        f"Follow Path {ms(theirs)}",
    )
    if count == 1000:
        for name, shown, edited in (
            ("", scene, path),
            (", from the button,", as_pressed, pressed_path),
        ):
            bpy.context.window.scene = shown
            (time,) = seconds(editor(edited), rounds=3)
            yield Row(f"1,000 walkers{name} settle after an edit", ms(time), "≤ 1 s", time <= 1)


def add_as_the_button_does(obj, path, duration):
    """The object is turned as the glTF importer turns a model."""
    obj.rotation_mode, obj.rotation_quaternion = "QUATERNION", (0.5**0.5, 0.5**0.5, 0, 0)
    api.add_walker(obj, path, duration, "LOOP", as_it_stands=True, own_motion=True)


def sample_curve(path, item, count):
    """Points that take their places and directions from the curve, at a share that grows."""
    tree, (_, instancer, _) = chain_of_nodes(owner := box(), "GeometryNodeInstanceOnPoints")

    def node(kind, *inputs, **settings):
        made = tree.nodes.new(kind)
        for name, value in settings.items():
            setattr(made, name, value)
        for key, value in inputs:
            if isinstance(value, bpy.types.NodeSocket):
                tree.links.new(value, made.inputs[key])
            else:
                made.inputs[key].default_value = value
        return made.outputs

    gone = node(
        "ShaderNodeMath",
        (0, node("GeometryNodeInputSceneTime")[0]),
        (1, 0.01),
        operation="MULTIPLY",
    )[0]
    index = node("GeometryNodeInputIndex")[0]
    share = node("ShaderNodeMath", (0, index), (1, 1 / count), (2, gone), operation="MULTIPLY_ADD")[
        0
    ]
    share = node("ShaderNodeMath", (0, share), operation="FRACT")[0]
    curve = node("GeometryNodeObjectInfo", (0, path))["Geometry"]
    sample = node("GeometryNodeSampleCurve", ("Curves", curve), ("Factor", share))
    turn = node("FunctionNodeAxesToRotation", (0, sample["Tangent"]), (1, sample["Normal"]))[0]
    points = node("GeometryNodePoints", ("Count", count), ("Position", sample["Position"]))[0]
    shown = node("GeometryNodeObjectInfo", (0, item), ("As Instance", True))["Geometry"]
    for socket, name in ((points, "Points"), (shown, "Instance"), (turn, "Rotation")):
        tree.links.new(socket, instancer.inputs[name])
    return owner


def moving_copies(count):
    peer = in_new_scene()
    sample_curve(api.create(route(100)), box(), count)
    scene = in_new_scene()
    api.add_decorator(api.create(route(100)), [box()], frequency=count, speed=3)
    theirs, ours = frame_times(peer, scene)
    target = ("≤ 2×", ours <= 2 * theirs) if count == 10_000 else ("", None)
    return Row(
        f"{count:,} moving copies, one frame",
        f"{ms(ours)}, {ours / theirs:.2f}×",
        *target,
        f"Sample Curve {ms(theirs)}",
    )

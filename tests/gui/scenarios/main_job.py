import tempfile
from pathlib import Path

import bpy
import numpy as np
from driver import PACKAGE
from props import bent, choose, copies, cube, edit, named, near, points, selected, spline
from splinewalk import api


def test_add_shape_walk_and_decorate(ui):
    bpy.context.scene.cursor.location = (0, 1, 0)
    yield from ui.key("A", shift=True)
    yield from ui.type("splinewalk b")
    yield from ui.key("RET")
    near(points(), [(x, 1, 0) for x in (1, 2, 3, 4)], 0)
    yield from ui.open_sidebar()
    yield from ui.press_button("add_curve", 0.8)
    yield from ui.drag((4, 1, 0), (4, -1, 0))
    near(points()[2:5], [(3, -1, 0), (4, -1, 0), (5, -1, 0)])
    assert named().data.splinewalk.point_position[:] == tuple(spline().points[3])
    yield from ui.press_button("loop", 0.15)
    assert spline().loop

    choose(cube(ui, "Car", size=0.4), named())
    yield from ui.press_button("add_walker")
    with ui.in_view():
        bpy.ops.screen.animation_play()
        yield 0.5
        bpy.ops.screen.animation_cancel(restore_frame=False)
    path, frame = spline(world=True), bpy.context.scene.frame_current
    assert frame > 1
    near(
        named("Car").matrix_world.translation,
        path.position(path.t_at(path.length * (frame - 1) / 120)),
        1e-4,
    )

    choose(cube(ui, "Post", size=0.2), named())
    yield from ui.checkpoint()
    yield from ui.press_button("add_decorator")
    near(copies(), path.position(path.t_at(np.arange(10) / 10 * path.length)), 1e-4)
    yield from ui.move((500, 300))
    yield from ui.undo()
    assert not len(copies())
    yield from ui.undo(redo=True)
    assert len(copies()) == 10


def test_walkers_and_copies_follow_a_drag_live_and_are_exact_after_it(ui):
    yield from edit(ui, bent())
    api.add_walker(cube(ui, size=0.2), named(), duration=1)
    api.add_decorator(named(), [cube(ui, "Post", size=0.1, location=(0, -3, 0))], frequency=2)
    choose(named())
    bpy.context.scene.frame_set(99)
    yield from ui.drag((5, 2, 0), (3, 2, 0), release=False)
    near([named("Cube").matrix_world.translation, copies()[1]], [(3, 2, 0)] * 2)
    draft = named("Cube").splinewalk.walker.signature
    ui.event("LEFTMOUSE", "RELEASE")
    yield from ui.settle()
    final = named("Cube").splinewalk.walker.signature
    api.update()
    assert draft != final == named("Cube").splinewalk.walker.signature


def test_a_drag_marks_the_file_as_changed(ui):
    yield from edit(ui, bent(), 4)
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/a.blend")
        yield from ui.settle()
        assert not bpy.data.is_dirty
        yield from ui.drag((3, -1, 0), (3, 1, 0))
        assert bpy.data.is_dirty


def test_revert_in_the_middle_of_a_drag(ui):
    yield from edit(ui, bent())
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/a.blend")
        yield from ui.move((600, 200))
        before = ui.patch((3, 0, 0), 200)
        yield from ui.drag((3, -1, 0), (3, 1, 0), release=False)
        with ui.in_view():
            bpy.ops.wm.revert_mainfile()
        yield from ui.move((600, 200))
        ui.event("LEFTMOUSE", "RELEASE")
        yield from ui.settle()
    near(points(), bent().points, 0)
    assert not ui.window.modal_operators and not selected()
    # A second overlay would show in the half-clear edge of the curve.
    assert np.abs(ui.patch((3, 0, 0), 200) - before).max() < 8


def test_undo_and_redo_through_every_operator(ui):
    yield from edit(ui, bent("ALIGNED").add_curve().add_curve(), 4)
    cube(ui, "Car", size=0.3, location=(0, 3, 0))
    cube(ui, "Post", size=0.1, location=(1, 3, 0))
    cube(ui, "Ground", size=40, location=(0, 0, -21))
    with ui.in_view():
        bpy.ops.curve.primitive_nurbs_circle_add()
    bpy.context.view_layer.objects.active.name = "Native"
    bpy.context.scene.frame_set(20)
    bpy.context.scene.frame_end = 30
    folder = tempfile.mkdtemp()
    api.export_file([named()], f"{folder}/a.json")
    script = [
        ("Car Spline", "add_walker", {}),
        ("Post Spline", "add_decorator", {}),
        ("Spline", "transform", {"mode": "MOVE", "offset": (0, -1, 0)}),
        ("Spline", "set_mode", {"mode": "MIRRORED"}),
        ("Spline", "smooth", {}),
        ("Spline", "set_logical_length", {"curve": 0, "length": 9}),
        ("Spline", "insert_knot", {}),
        ("Spline", "dissolve_knots", {}),
        ("Spline", "add_curve", {}),
        ("Spline", "delete_knots", {}),
        ("Spline", "extend", {"location": (9, 9, 0)}),
        ("Spline", "drop_to_surface", {}),
        ("Spline", "reverse", {}),
        ("Spline", "insert_knot", {"t": 0.5}),
        ("Spline", "split", {}),
        ("Spline.001 Spline", "join", {}),
        ("Spline", "weld_ends", {}),
        ("Spline", "set_start", {}),
        ("Spline", "set_kind", {"kind": "CATMULL_ROM"}),
        ("Spline", "select_all", {}),
        ("Decorator", "edit_items", {"action": "ADD"}),
        ("Decorator", "make_real", {}),
        ("Decorator", "remove_decorator", {}),
        ("Car", "mark_arrivals", {}),
        ("Car", "bake_walker", {}),
        ("Car", "remove_walker", {}),
        ("Native", "convert", {}),
        ("Post Ground", "from_objects", {}),
        ("Spline.001", "unlink_objects", {}),
        ("Spline", "add", {"kind": "WAYPOINTS"}),
        ("Spline", "import_file", {"filepath": f"{folder}/a.json"}),
    ]

    def state():
        curves = [obj for obj in bpy.data.objects if obj.type == "CURVE" and obj.name != "Native"]
        shapes = [api.read(obj).shape for obj in curves]
        return (
            sorted(obj.name for obj in bpy.context.scene.objects),
            [(each.kind, each.slots.tobytes(), each.values.tobytes()) for each in shapes],
            np.round(named("Car").matrix_world, 4).tolist(),
            copies().round(4).tolist(),
            len(bpy.context.scene.timeline_markers),
        )

    yield from ui.checkpoint()
    states = [state()]
    for names, operator, arguments in script:
        choose(*map(named, names.split()))
        with ui.in_view():
            assert getattr(bpy.ops.splinewalk, operator)("EXEC_DEFAULT", True, **arguments) == {
                "FINISHED"
            }
        yield from ui.settle()
        states.append(state())
    for _ in range(2):
        for step in reversed(range(len(script))):
            yield from ui.undo()
            assert state() == states[step], f"Undoing {script[step][1]}"
        for step in range(len(script)):
            yield from ui.undo(redo=True)
            assert state() == states[step + 1], f"Redoing {script[step][1]}"


def test_every_panel_and_menu_draws(ui):
    yield from edit(ui, bent(), 4)
    api.add_convoy([cube(ui, "Car", size=0.3), cube(ui, "Trailer", size=0.3)], named(), gap=1)
    api.add_decorator(named(), [cube(ui, "Post", size=0.1)])
    yield from ui.open_sidebar()
    pictures = set()
    for name in ("Car", "Trailer", "Decorator", "Spline"):
        choose(named(name))
        yield from ui.open_sections()
        pictures.add(ui.patch((ui.region("UI").x + 120, 500), 100).tobytes())
    properties = next(area for area in ui.window.screen.areas if area.type == "PROPERTIES")
    properties.spaces.active.context = "DATA"
    for kind in ("LINE", "QUADRATIC", "CATMULL_ROM", "KOCHANEK_BARTELS", "WAYPOINTS"):
        named().data.splinewalk.kind = kind
        yield from ui.settle()
    for menu in ("add", "kind", "mode", "edit"):
        yield from ui.move((500, 600))
        with ui.in_view():
            bpy.ops.wm.call_menu(name=f"SPLINEWALK_MT_{menu}")
        yield from ui.settle()
        pictures.add(ui.patch((500, 580), 60).tobytes())
        yield from ui.key("ESC")
    assert len(pictures) == 8


def test_native_edits_made_during_playback_are_followed(ui):
    yield from edit(ui, bent())
    api.add_decorator(named(), [cube(ui, "Post", size=0.1)], spacing=1)
    choose(named())
    bpy.context.scene.render.fps = 240
    yield from ui.key("SPACE")
    for factor in (2, 4, 8):
        yield from ui.type("s2")
        yield from ui.key("RET")
        yield 0.6
        assert len(copies()) == int(factor * bent().length) + 1
    yield from ui.key("SPACE")


def test_deleting_the_path_and_undoing_that(ui):
    yield from edit(ui, bent())
    api.add_walker(cube(ui, size=0.2), named(), duration=1)
    api.add_decorator(named(), [cube(ui, "Post", size=0.1)], frequency=2)
    choose(named())
    bpy.context.scene.frame_set(99)
    yield from ui.checkpoint()
    yield from ui.key("A")
    yield from ui.key("DEL")
    assert "deleted" in api.problems(named("Cube"))[0]
    for _ in range(2):
        yield from ui.undo()
        near([named("Cube").matrix_world.translation, copies()[1]], [(5, 2, 0)] * 2, 1e-4)
        assert not api.problems(named("Decorator"))


def test_a_convoy_is_back_in_place_each_time_that_deleting_its_leader_is_undone(ui):
    yield from edit(ui, bent())
    api.add_convoy([cube(ui, name, size=0.2) for name in "ABC"], named(), gap=1)
    bpy.context.scene.frame_set(40)
    places = [named(name).matrix_world.translation.copy() for name in "ABC"]
    for _ in range(3):
        choose(named("A"))
        yield from ui.checkpoint()
        yield from ui.key("DEL")
        assert (named("B").matrix_world.translation - places[1]).length > 0.1
        yield from ui.undo()
        near([named(name).matrix_world.translation for name in "ABC"], places, 1e-5)


def test_undoing_a_duplicated_child_of_an_item(ui):
    yield from edit(ui, bent())
    cube(ui, "Bulb", size=0.1, location=(0, 0, 1)).parent = cube(ui, "Lamp", size=0.2)
    api.add_decorator(named(), [named("Lamp")], frequency=2)
    for name in ("Lamp", "Bulb"):
        choose(named(name))
        yield from ui.checkpoint()
    before = copies()
    yield from ui.key("D", shift=True)
    yield from ui.key("RET")
    assert len(copies()) > len(before)
    yield from ui.undo()
    near(copies(), before, 0)


def test_a_file_whose_sizes_need_evaluating_opens_as_it_was_saved(ui):
    yield from edit(ui, bent(), scale=(2, 2, 2))
    named().constraints.new("LIMIT_LOCATION")
    array = cube(ui, "Panel", size=0.4).modifiers.new("Array", "ARRAY")
    array.relative_offset_displace = (0, 1, 0)
    api.add_decorator(named(), [named("Panel")], method="END_TO_END")
    before = copies()
    assert abs(len(before) - 2 * bent().length / 0.8) < 1.5
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/a.blend")
        bpy.ops.wm.open_mainfile(filepath=f"{folder}/a.blend")
    yield from ui.settle()
    near(copies(), before, 0)
    yield from ui.click((300, 200))
    near(copies(), before, 0)


def test_a_scale_changed_without_the_extension_is_followed_as_soon_as_the_file_opens(ui):
    yield from edit(ui, bent())
    named().constraints.new("LIMIT_LOCATION")
    api.add_decorator(named(), [cube(ui, "Post", size=0.1)], spacing=1)
    with ui.in_view():
        bpy.ops.preferences.addon_disable(module=PACKAGE)
    named().scale = (2, 2, 2)
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/a.blend")
        with ui.in_view():
            bpy.ops.preferences.addon_enable(module=PACKAGE)
        bpy.ops.wm.open_mainfile(filepath=f"{folder}/a.blend")
    yield from ui.settle()
    assert len(copies()) == int(2 * bent().length) + 1


def test_a_dropped_file_is_imported(ui):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "route.csv").write_text("x;y\n0;0\n1,5;2")
        with ui.in_view():
            bpy.ops.wm.drop_import_file(
                "INVOKE_DEFAULT", directory=folder, files=[{"name": "route.csv"}]
            )
        yield from ui.settle()
        yield from ui.key("RET")
    near(api.read(named("route")).points, [(0, 0, 0), (1.5, 2, 0)], 0)

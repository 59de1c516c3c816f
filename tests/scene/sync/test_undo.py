"""Undo after Blender's own operators, whose steps are saved before Splinewalk hears of them."""

import os
import random

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracle import check_scene
from samples import random_spline
from splinewalk import api
from splinewalk.scene.session import lookup
from splinewalk.scene.session.state import session
from staging import box, copy_places, empty, select

objects = bpy.ops.object


@pytest.fixture(autouse=True)
def no_dangling_pointers(scene):
    """Freed data often still reads well, so look for it before Splinewalk mends anything."""
    dangling = []

    def look(*_):
        trees = bpy.data.node_groups[:]
        alive = (*bpy.data.objects, *bpy.data.meshes, *bpy.data.actions, *trees)
        addresses = {each.as_pointer() for each in alive}
        readers = [node for tree in trees for node in tree.nodes if "order" in node]
        used = [node.inputs[0].default_value for node in readers]
        for obj in filter(lookup.decorator_of, bpy.data.objects):
            used += [obj.data, obj.modifiers[0].node_group]
        used += [getattr(c, "action", None) for obj in bpy.data.objects for c in obj.constraints]
        dangling.extend(each for each in used if each and each.as_pointer() not in addresses)

    bpy.app.handlers.undo_post.insert(0, look)
    yield
    bpy.app.handlers.undo_post.remove(look)
    assert not len(dangling)


@pytest.fixture(autouse=True)
def set_(scene):
    path = api.create(random_spline(1))
    api.add_convoy([empty(f"Car {n}") for n in range(3)], path, gap=1, duration=9)
    api.add_decorator(path, [box("Post"), box("Lamp")], frequency=2)
    marks = [empty(f"Mark {n}", location=(3 * n, n % 2, 0)) for n in range(4)]
    api.add_walker(empty("Watcher"), api.from_objects(marks, name="Tied"), target=empty("Target"))
    scene.frame_set(40)
    bpy.ops.ed.undo_push()


def outcome():
    """With no frame change, which would hide a stale result."""
    bpy.context.view_layer.update()
    shown = {}
    for obj in bpy.context.scene.objects:
        if lookup.walker_of(obj):
            shown[obj.name] = np.array(obj.matrix_world)
        elif lookup.decorator_of(obj):
            shown[obj.name] = copy_places(obj)
        elif lookup.spline_of(obj):
            shown[obj.name] = api.read(obj, world=True).points
    return shown


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        assert_allclose(found[name], values, atol=1e-4, err_msg=name)


EACH_DELETION = pytest.mark.parametrize(
    "name", ["Spline", "Post", "Car 0", "Car 2", "Mark 1", "Target", "Decorator"]
)


@EACH_DELETION
def test_deleting_and_undoing_again_and_again(name):
    before = outcome()
    for _ in range(3):
        select(bpy.data.objects[name])
        bpy.ops.ed.undo_push()
        objects.delete("EXEC_DEFAULT", True)
        bpy.ops.ed.undo()
        assert_same(outcome(), before)


@EACH_DELETION
def test_undoing_a_deletion_brings_every_tie_back(name):
    select(bpy.data.objects[name])
    before = outcome()
    bpy.ops.ed.undo_push()
    objects.delete("EXEC_DEFAULT", True)
    after = outcome()
    for _ in range(2):
        bpy.ops.ed.undo()
        assert_same(outcome(), before)
        assert not any(map(api.problems, bpy.data.objects))
        bpy.ops.ed.redo()
        assert_same(outcome(), after)
    bpy.ops.ed.undo()
    bpy.ops.ed.undo()
    assert_same(outcome(), before)


@pytest.mark.parametrize("seed", range(int(os.environ.get("RANDOM_USE_SEEDS", 6))))
def test_random_operators_undo_and_redo_exactly(seed):
    rng, history, now = random.Random(seed), [outcome()], 0
    operations = [
        lambda: objects.delete("EXEC_DEFAULT", True),
        lambda: objects.duplicate("EXEC_DEFAULT", True, linked=rng.random() < 0.5),
        lambda: objects.randomize_transform("EXEC_DEFAULT", True, scale=(2, 2, 2), loc=(2, 2, 0)),
        lambda: objects.scale_clear("EXEC_DEFAULT", True),
        lambda: objects.constraints_clear() and bpy.ops.ed.undo_push(),
    ]
    for _ in range(40):
        roll, present = rng.random(), sorted(bpy.context.scene.objects, key=lambda obj: obj.name)
        if roll < 0.35 and now:
            bpy.ops.ed.undo()
            now -= 1
        elif roll < 0.6 and now + 1 < len(history):
            bpy.ops.ed.redo()
            now += 1
        else:
            select(*rng.sample(present, min(len(present), 2)))
            assert rng.choice(operations)() == {"FINISHED"}
            history[now + 1 :] = [outcome()]
            now += 1
        assert_same(outcome(), history[now])
        check_scene(40)


def test_undoing_a_new_child_of_an_item():
    """The decorator's nodes take the child on after the step is saved, and undo then frees it."""
    select(box("Bulb", parent=bpy.data.objects["Lamp"]))
    before = outcome()
    for _ in range(2):
        bpy.ops.ed.undo_push()
    objects.duplicate("EXEC_DEFAULT", True)
    after = outcome()
    assert len(after["Decorator"]) == len(before["Decorator"]) + 2
    for _ in range(2):
        bpy.ops.ed.undo()
        assert_same(outcome(), before)
        bpy.ops.ed.redo()
        assert_same(outcome(), after)


@pytest.mark.parametrize("later_steps", [1, 2, 3])
def test_undoing_past_a_duplicate_getting_data_of_its_own(later_steps):
    """It gets that after its step is saved; here so late that undo finds the object unchanged."""
    with session.refresh_suspended():
        select(bpy.data.objects["Decorator"])
        objects.duplicate("EXEC_DEFAULT", True, linked=True)
        for _ in range(3):
            bpy.ops.ed.undo_push()
    api.update()
    expected = outcome()
    for _ in range(later_steps - 1):
        bpy.data.objects["Decorator.001"].data["note"] = "kept"
        bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    assert_same(outcome(), expected)
    first, second = (bpy.data.objects[name] for name in ("Decorator", "Decorator.001"))
    assert first.data != second.data and ("note" in second.data) == (later_steps == 3)
    assert first.modifiers[0].node_group != second.modifiers[0].node_group


def test_an_edit_and_an_undo_in_one_scene_reach_the_others():
    for _ in range(2):
        bpy.ops.scene.new("EXEC_DEFAULT", True, type="LINK_COPY")
        check_scene()
    api.write(bpy.data.objects["Spline"], random_spline(2))
    for _ in range(2):
        bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    for scene in bpy.data.scenes:
        bpy.context.window.scene = scene
        assert check_scene() == 5


def test_the_last_good_copies_keep_their_children_through_undo_and_redo():
    box("Bulb", parent=bpy.data.objects["Lamp"])
    select(bpy.data.objects["Spline"])
    count = len(outcome()["Decorator"])
    bpy.ops.ed.undo_push()
    objects.delete("EXEC_DEFAULT", True)
    for step in (bpy.ops.ed.undo, bpy.ops.ed.redo) * 2:
        step()
        assert len(outcome()["Decorator"]) == count == 6

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracle import in_world
from samples import degrees_between, on_x, random_spline, ring
from splinewalk import api
from splinewalk.core import Spline, SplineError
from staging import box, copy_places, empty, instances, inventory, select

pytestmark = pytest.mark.usefixtures("scene")


def ten():
    return api.create(Spline.line(on_x(0, 10)))


def collection_of(*objects):
    collection = bpy.data.collections.new("Set")
    bpy.context.scene.collection.children.link(collection)
    for obj in objects:
        collection.objects.link(obj)
    return collection


def test_copies_go_through_the_items_in_order_on_a_sheared_path():
    path = api.create(random_spline(1))
    path.parent = empty("Parent", scale=(1, -0.5, 2), location=(3, 2, 1))
    path.rotation_euler = (0.3, 0.2, 1)
    items = [box("C", scale=(1, -2, 3), location=(9, 9, 9)), box("A"), box("B")]
    names, matrices = instances(api.add_decorator(path, items, frequency=3))
    assert names == ["C", "A", "B"] * 3
    truth = in_world(path)
    t = [truth.t_at(share * truth.length) for share in np.linspace(0, 1, 9)]
    assert_allclose(matrices[:, :3, 3], truth.position(t), atol=1e-6 * truth.length)
    assert degrees_between(-matrices[1::3, :3, 1], truth.direction(t[1::3])).max() < 0.01
    assert_allclose(matrices[0, :3, :3].T @ matrices[0, :3, :3], np.diag([1, 4, 9]), atol=1e-4)
    assert np.linalg.det(matrices[0]) < 0 < np.linalg.det(matrices[1])


def test_several_decorators_follow_edits_of_the_path_and_its_transform():
    path, post = ten(), box()
    first, second = api.add_decorator(path, [post], 3), api.add_decorator(path, [post], spacing=5)
    path.data.splines[0].bezier_points[1].co.x = 20
    path.location.y = 2
    assert_allclose(copy_places(first), [(x, 2, 0) for x in (0, 10, 20)], atol=1e-5)
    assert_allclose(copy_places(second)[:, 0], [0, 5, 10, 15, 20], atol=1e-5)
    path.keyframe_insert("location", frame=1)
    path.location.y = 7
    path.keyframe_insert("location", frame=9)
    bpy.context.scene.frame_set(5)
    assert_allclose(copy_places(first)[:, 1], 4.5, atol=1e-5)


def test_no_items_or_no_frequency_places_nothing():
    decorator = api.add_decorator(ten(), [box()], frequency=0)
    assert not instances(decorator)[0] and not instances(api.add_decorator(ten(), []))[0]
    decorator.splinewalk.decorator.frequency = 2
    assert len(instances(decorator)[0]) == 2 and not api.problems(decorator)


def test_an_item_comes_whole_and_follows_its_edits():
    post = box("Post", location=(5, 5, 0), rotation_euler=(0, 0, 1), scale=(2, 2, 2))
    box("Lamp", parent=post, location=(0, -1, 3))
    group = collection_of(box("Rock", location=(0, 0, 1)))
    decorator = api.add_decorator(ten(), [post, group], frequency=1)
    names, matrices = instances(decorator)
    assert names == ["Post", "Lamp", "Rock"]
    assert_allclose(matrices[:, :3, 3], [(0, 0, 0), (2, 0, 6), (10, 0, 1)], atol=1e-5)
    post.scale = (1, 1, 1)
    box("Sign", parent=post, location=(0, 0, 1))
    bpy.context.view_layer.update()
    assert_allclose(copy_places(decorator)[1:3], [(1, 0, 3), (0, 0, 1)], atol=1e-5)


def test_end_to_end_follows_the_items_scale_and_modifiers():
    panel = box(scale=(0.5, 0.5, 0.5))
    decorator = api.add_decorator(ten(), [panel], method="END_TO_END")
    assert_allclose(copy_places(decorator)[:, 0], np.arange(20) / 2 + 0.25, atol=1e-5)
    panel.modifiers.new("Array", "ARRAY").relative_offset_displace = (0, 1, 0)
    assert len(copy_places(decorator)) == 10


def test_start_and_end_items():
    decorator = api.add_decorator(ten(), [box("A")], 4, start_item=box("S"), end_item=box("E"))
    assert instances(decorator)[0] == ["S", "A", "A", "E"]


def test_make_real_gives_the_same_copies_as_linked_duplicates():
    path, post = api.create(ring(3.0)), box("Post", scale=(-1, 2, 1), delta_location=(1, 1, 1))
    path.location, path.scale = (1, 2, 3), (2, 1, 1)
    box("Lamp", parent=post, location=(0, -1, 3))
    post.keyframe_insert("location")
    decorator = api.add_decorator(path, [post], frequency=12, random_rotation=(1, 1, 1))
    _, expected = instances(decorator)
    made = api.make_real(decorator)
    bpy.context.scene.frame_set(3)
    found = [each.matrix_world for obj in made for each in (obj, *obj.children)]
    assert_allclose(np.array(found), expected, atol=1e-4)
    assert {obj.data for obj in made} == {post.data} and len(
        made[0].users_collection[0].objects
    ) == 24
    assert [obj.name for obj in made] == sorted(obj.name for obj in made)
    assert not instances(decorator)[0] and post.animation_data.action


def test_removing_leaves_nothing_behind():
    path, post = ten(), box()
    before = inventory()
    api.remove_decorator(api.add_decorator(path, [post]))
    assert inventory() == before and post.users == path.users == 1


def test_a_refusal_changes_nothing():
    path, post = ten(), box()
    before = inventory()
    for items, settings, message in [
        ([post], {"spacing": 0}, "spacing to be greater than zero"),
        ([post], {"frequency": 1_000_001}, "1,000,001 copies"),
        ([post], {"frequency": -1}, "frequency"),
        ([path.data], {}, "an object or a collection"),
        ([bpy.context.scene.collection], {}, "scene's own collection"),
    ]:
        with pytest.raises(SplineError, match=message):
            api.add_decorator(path, items, **settings)
        assert inventory() == before
    with pytest.raises(SplineError, match="Dot.* has no length"):
        api.add_decorator(path, [empty("Dot")], method="END_TO_END")
    with pytest.raises(SplineError, match="50,001 real objects"):
        api.make_real(api.add_decorator(path, [post], frequency=50_001))
    assert not bpy.data.collections


def test_the_last_good_result_stays_while_a_setting_is_refused():
    decorator = api.add_decorator(ten(), [box()], frequency=4)
    settings = decorator.splinewalk.decorator
    settings.frequency = 2_000_000
    assert len(copy_places(decorator)) == 4 and "2,000,000" in api.problems(decorator)[0]
    settings.frequency = 5
    settings.items[0].object = decorator
    assert (
        len(copy_places(decorator)) == 5 and "contains the decorator" in api.problems(decorator)[0]
    )


def test_a_collection_that_comes_to_hold_the_decorator_is_named():
    group = collection_of(box())
    decorator = api.add_decorator(ten(), [group], frequency=2)
    bpy.context.view_layer.update()
    group.objects.link(decorator)
    bpy.context.view_layer.update()
    assert "contains the decorator" in api.problems(decorator)[0]


@pytest.mark.parametrize("by_operator", [False, True])
def test_a_deleted_item_is_named_and_the_rest_carry_on(by_operator):
    doomed = box("Doomed")
    decorator = api.add_decorator(ten(), [box("Kept"), doomed], frequency=2)
    select(doomed)
    bpy.ops.object.delete() if by_operator else bpy.data.objects.remove(doomed)
    assert instances(decorator)[0] == ["Kept", "Kept"]
    assert api.problems(decorator) == [
        "The item “Doomed” was deleted. Choose another, or remove it"
    ]


def test_end_to_end_follows_an_item_that_is_edited_while_both_are_hidden():
    item = box()
    item.modifiers.new("Array", "ARRAY").relative_offset_displace = (0, 1, 0)
    decorator = api.add_decorator(ten(), [item], method="END_TO_END")
    for obj in (item, decorator):
        obj.hide_set(True)
    for count in (2, 5):
        item.modifiers[0].count = count
        bpy.context.view_layer.update()
        assert len(decorator.data.vertices) == 10 / count


def test_a_boolean_cutter_is_in_no_copy_and_stays_unrendered_when_made_real():
    item = box("Wall")
    cutter = box("Cutter", (1, 0.2, 0.2), parent=item, hide_render=True)
    item.modifiers.new("Hole", "BOOLEAN").object = cutter
    decorator = api.add_decorator(ten(), [item], frequency=2)
    assert instances(decorator)[0] == ["Wall", "Wall"]
    for copy in api.make_real(decorator):
        assert copy.children == (copy.modifiers[0].object,) and copy.children[0].hide_render


def test_a_disabled_helper_in_a_collection_is_not_measured():
    kit = bpy.data.collections.new("Kit")
    for obj in (box(), box("Helper", (6, 6, 6), hide_viewport=True, hide_render=True)):
        kit.objects.link(obj)
    assert len(copy_places(api.add_decorator(ten(), [kit], method="END_TO_END"))) == 10

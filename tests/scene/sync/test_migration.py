"""Files of format 1: migrated when they are local, and read as they are from a library."""

import bpy
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracle import check_scene, stored_data
from released import FIXTURES
from splinewalk import api
from splinewalk.scene.session import lookup
from staging import empty, matrix_at

pytestmark = pytest.mark.usefixtures("scene")
FILE = str(FIXTURES / "format_1/scene.blend")


def all_settings():
    readers = (lookup.spline_of, lookup.walker_of, lookup.decorator_of)
    return [found for obj in bpy.data.objects for read in readers if (found := read(obj))]


def bring_in(link):
    with bpy.data.libraries.load(FILE, link=link) as (offered, wanted):
        wanted.objects = offered.objects
    for obj in wanted.objects:
        bpy.context.scene.collection.objects.link(obj)
    bpy.context.view_layer.update()


@pytest.mark.parametrize("how", ["open", "append", "make local"])
def test_local_data_is_migrated(how):
    if how == "open":
        bpy.ops.wm.open_mainfile(filepath=FILE)
    else:
        bring_in(link=how == "make local")
        bpy.ops.object.make_local(type="ALL")
    assert check_scene() == 16
    assert {each.version for each in all_settings()} == {lookup.FORMAT_VERSION}
    stored = bpy.data.objects["LINE"].data.splinewalk
    assert "knots" not in stored and {"tag", "speed", "pause"} < set(stored["knot_values"])


def test_the_eased_distance_keys_of_a_plain_walker_are_replaced():
    bpy.ops.wm.open_mainfile(filepath=FILE)
    watcher, length = bpy.data.objects["Watcher"], api.read(bpy.data.objects["Tied"]).length
    matrix_at(watcher, 25)
    assert watcher["splinewalk_distance"] == pytest.approx(length / 5, abs=1e-4)


def test_linked_data_is_read_as_it_is():
    bring_in(link=True)
    data = stored_data(lambda each: each.library)
    path = bpy.data.objects["LINE"]
    assert_array_equal(api.read(path).values("speed") * 8, range(8, 14))
    assert_allclose(api.read(path).logical_lengths[1:], range(1, 5))
    api.add_walker(empty("Local"), path, pacing="LOGICAL")
    api.update()
    assert check_scene() == 17 and {
        each.version for each in all_settings() if each.id_data.library
    } == {1}
    assert stored_data(lambda each: each.library) == data

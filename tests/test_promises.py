"""Scripts and files from every release keep working."""

import json
import re

import bpy
import pytest
from numpy.testing import assert_allclose
from oracle import check_scene, stored_data
from public_names import public_names
from released import FIXTURES, describe
from splinewalk import api
from splinewalk.scene.session import lookup
from splinewalk.scene.sync import propagate

FORMATS = pytest.mark.parametrize("folder", sorted(FIXTURES.glob("format_*")), ids=lambda f: f.name)
# How many followers each set has, and how many splines.
COUNTS = {"format_1": (16, 7), "format_2": (30, 12), "format_3": (30, 12)}


def assert_as_released(folder):
    expected = json.loads((folder / "expected.txt").read_text())
    for obj in bpy.data.objects:
        assert all(re.search("are left out|edge loops|Raise End", n) for n in api.problems(obj))
        assert_allclose(describe(obj), expected[obj.name], atol=2e-3, err_msg=obj.name)


def test_public_names_are_pinned(scene):
    pinned = set((FIXTURES / "public_names.txt").read_text().splitlines())
    assert not pinned - public_names(), "Released names must stay"
    assert not public_names() - pinned, "Pin new names with `make fixtures`"


def test_the_current_format_has_its_fixtures():
    assert (FIXTURES / f"format_{lookup.FORMAT_VERSION}/scene.blend").exists()


@FORMATS
def test_a_released_blend_opens_whole_and_rebuilds_the_same(scene, folder):
    bpy.ops.wm.open_mainfile(filepath=str(folder / "scene.blend"))
    assert_as_released(folder)
    propagate.catch_up()
    data = stored_data()
    api.update()
    assert stored_data() == data
    for obj in bpy.data.objects:
        if (settings := lookup.follower_of(obj)) and settings.signature:
            settings.signature = "out of date"
    for table in (action for action in bpy.data.actions if "splinewalk_table" in action):
        table["splinewalk_table"] = "out of date"
    api.update()
    assert_as_released(folder)
    bpy.data.objects["Mark 1"].location.z = 2
    assert check_scene() == COUNTS[folder.name][0]
    assert api.read(bpy.data.objects["Tied"]).knots[1, 2] == 2


@FORMATS
def test_a_released_json_file_opens_whole(scene, folder):
    assert len(api.import_file(folder / "paths.json")) == COUNTS[folder.name][1]
    assert_as_released(folder)

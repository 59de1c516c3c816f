"""What importing and exporting do in the scene."""

import bpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import on_x
from splinewalk import api
from staging import places, reopen

pytestmark = pytest.mark.usefixtures("scene")


@pytest.mark.parametrize("tolerance", [0, 0.05])
def test_a_walker_replays_a_recording(scene, tmp_path, tolerance):
    seconds = np.arange(0, 20, 0.25)
    along = np.where(seconds < 8, seconds**2 / 4, 16) + np.clip(seconds - 11, 0, None) * 3
    points = np.c_[along, 3 * np.sin(along / 9), along / 10]
    np.savetxt(
        tmp_path / "a.csv",
        np.c_[seconds * 1000 + 50, points],
        "%.5f",
        ",",
        header="time (ms),x,y,z",
        comments="",
    )
    (path,) = api.import_file(tmp_path / "a.csv", walker=True, tolerance=tolerance)
    walker = bpy.data.objects["a Walker"]
    assert_allclose(places(walker, *(1 + 24 * seconds)), points, atol=2.5 * tolerance + 2e-4)
    assert len(api.read(path).knots) < (20 if tolerance else 70)
    assert scene.frame_end == 475 and not api.problems(walker)


def test_a_second_file_lines_up_with_the_first_after_reopening(tmp_path):
    (tmp_path / "a.csv").write_text("lat,lon,ele\n47,8,400\n47.001,8.001,410")
    (tmp_path / "b.csv").write_text("lat,lon,ele\n47.001,8.001,410\n47.002,8,420")
    end = api.read(api.import_file(tmp_path / "a.csv")[0], world=True).knots[1]
    reopen(tmp_path)
    assert_allclose(
        api.read(api.import_file(tmp_path / "b.csv")[0], world=True).knots[0], end, atol=1e-5
    )


def test_meters_go_by_the_scenes_unit_scale(scene, tmp_path):
    scene.unit_settings.scale_length = 0.01
    api.export_file(
        [api.create(api.Spline.line(on_x(0, 1000)))], tmp_path / "a.tres", "GODOT", meters=True
    )
    lengths = [
        api.read(api.import_file(tmp_path / "a.tres", meters=each)[0]).length
        for each in (False, True)
    ]
    assert_allclose(lengths, (10, 1000))


def test_the_operator_takes_columns_and_a_loop(tmp_path):
    (tmp_path / "a.txt").write_text("1 0 0 5\n2 4 0 5\n3 4 3 5")
    bpy.ops.splinewalk.import_file(
        filepath=str(tmp_path / "a.txt"), columns="- x y z", closing="ON", kind="LINE"
    )
    assert api.read(bpy.context.object).length == pytest.approx(12)

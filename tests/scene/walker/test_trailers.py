"""Trailers: the coupling stays closed, and the tyres do not slip."""

import bpy
import downloads
import models
import numpy as np
import pytest
from mathutils import Matrix
from models import RADIUS
from splinewalk import api
from splinewalk.api import Spline, SplineError
from staging import inventory, key, matrix_at, press, select, shot, without_the_extension

pytestmark = pytest.mark.usefixtures("scene")

BENDS = Spline.natural([(-20, -15, 0), (0, -10, 0), (15, 0, 0), (5, 15, 0), (-15, 18, 0)])


def towing(spline, length=4.0, **settings):
    (car, own), (trailer, wheels) = models.car(), models.trailer(length=length)
    api.add_walker(car, api.create(spline), **settings)
    api.add_wheels(car, own)
    api.add_trailer(car, trailer, wheels)
    return car, trailer, wheels


def opening(car, trailer, frame):
    hitch = matrix_at(car, frame) @ (*car.splinewalk.walker.hitch, 1)
    return np.linalg.norm(
        hitch - np.array(trailer.matrix_world) @ (*trailer.splinewalk.walker.coupling, 1)
    )


def test_the_points_are_found_where_the_two_touch():
    car, trailer, _ = towing(BENDS)
    assert np.allclose(car.matrix_basis @ car.splinewalk.walker.hitch, (0, 2, 0.5), atol=1e-4)
    assert np.allclose(
        trailer.matrix_basis @ trailer.splinewalk.walker.coupling, (0, 2, 0.5), atol=1e-4
    )


def test_a_trailer_of_6_on_a_circle_of_10_runs_on_8():
    (car, own), (trailer, wheels) = models.car(), models.trailer(nose=1.2, length=6)
    api.add_walker(car, api.create(Spline.circle(10)), speed=5, mode="LOOP")
    api.add_wheels(car, own)
    api.add_trailer(car, trailer, wheels, hitch=(0, 0.3, 0), coupling=(0, -4.8, 0))
    for frame in (1, 100, 302, 303, 2000):
        axle = np.mean([matrix_at(wheel, frame)[:2, 3] for wheel in wheels], axis=0)
        assert np.linalg.norm(axle) == pytest.approx(8, abs=0.005)
        assert opening(car, trailer, frame) < 1e-3


def lane_change(car):
    key(car.splinewalk.walker, "sideways", {20: 0, 90: 2}, "BEZIER")


@pytest.mark.parametrize(
    ("settings", "then"),
    [
        ({"speed": 5}, None),
        ({"speed": 5, "reverse": True}, None),
        ({"speed": 9, "mode": "PING_PONG"}, None),
        ({"speed": 9, "mode": "LOOP", "offset": 10}, None),
        ({"speed": 5, "backwards": True}, None),
        ({"timing": "DRIVE", "speed": 6, "suspension": True}, None),
        ({"speed": 5}, lane_change),
    ],
)
@pytest.mark.parametrize("is_hilly", [False, True])
def test_it_stays_coupled_and_on_the_ground_and_grips(settings, then, is_hilly):
    floor = models.hill_height if is_hilly else lambda x, y: 0 * x
    car, trailer, wheels = towing(
        BENDS, **settings, ground=models.terrain(count=240) if is_hilly else None
    )
    if then:
        then(car)
    for frame in np.arange(25, 330, 41.3):
        assert opening(car, trailer, frame) < 0.006
        for wheel in wheels:
            slip, height = models.tyre_slip(wheel, frame, floor)
            assert slip < 0.01 and abs(height) < 0.03 * RADIUS
    assert api.problems(trailer) == []


def test_a_trailer_tows_another_and_all_play_without_the_extension_and_bake(tmp_path):
    car, first, _ = towing(BENDS, timing="DRIVE", speed=6, suspension=True)
    second, wheels = models.trailer("Second", nose=6.6, length=3)
    api.add_trailer(first, second, wheels)
    assert opening(first, second, 150) < 0.003 and models.tyre_slip(wheels[0], 150)[0] < 0.01
    matrix_at(car, 1)
    frames, names = (1, 77, 140), [each.name for each in (car, first, second, *wheels)]
    live = shot([bpy.data.objects[name] for name in names], frames)
    with without_the_extension(tmp_path) as objects:
        assert np.allclose(shot([objects[name] for name in names], frames), live, atol=1e-4)
    api.update()
    api.bake_walker(bpy.data.objects[names[0]], 1, 140)
    bpy.data.objects.remove(bpy.data.objects["Spline"])
    assert np.allclose(shot([bpy.data.objects[name] for name in names], frames), live, atol=1e-3)


def test_the_panel_names_the_frame_of_a_jack_knife():
    points = [(0, 0, 0), (6, 0, 0), (12, 0, 0), (18, 0, 0), (10, 0, 0), (6, 5, 0), (6, 16, 0)]
    car, trailer, _ = towing(Spline.bezier(points, modes="FREE"), speed=3)
    (note,) = api.problems(trailer)
    frame = float(note.split("frame ")[1].split(".")[0])

    def fold(at):
        return np.degrees(np.arccos(matrix_at(car, at)[:3, 1] @ matrix_at(trailer, at)[:3, 1] / 4))

    assert fold(frame - 6) < 84 < fold(frame + 1) and fold(frame + 40) < 86


@pytest.mark.parametrize("turn", [0, 2.0])
def test_the_button_couples_a_trailer_that_stands_apart(turn):
    (car, _), (trailer, wheels) = models.car(), models.trailer()
    downloads.transform([trailer], Matrix.Translation((30, 5, 0)) @ Matrix.Rotation(turn, 4, "Z"))
    select(api.create(BENDS), car)
    press("add_walker")
    before = inventory()
    select(car, wheels[0])
    press("add_trailer")
    assert bpy.context.active_object == trailer and opening(car, trailer, 100) < 0.003
    assert max(models.tyre_slip(wheel, 100)[0] for wheel in wheels) < 0.01
    assert np.allclose(trailer.splinewalk.walker.coupling, (0, -3.2, 0), atol=1e-3)
    api.remove_walker(trailer)
    assert inventory() == before


def test_it_follows_edits_and_everyday_commands():
    car, trailer, wheels = towing(BENDS, speed=5, own_motion=True, as_it_stands=True)
    before = shot([car, trailer, *wheels])
    select(car, trailer)
    bpy.ops.object.transform_apply()
    assert np.allclose(shot([car, trailer, *wheels]), before, atol=1e-3)
    car.location.z += 0.1
    car.splinewalk.walker.speed = 7
    api.write(car.splinewalk.walker.path, BENDS.move_point(1, (0, -14, 0)))
    assert opening(car, trailer, 60) < 1e-3 and models.tyre_slip(wheels[0], 60)[0] < 0.01
    api.remove_walker(car)
    assert not trailer.constraints


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"coupling": (0, 0.8, 0)}, "axle"),
        ({"hitch": (1, 2)}, "x, y and z"),
        ({"wheels": ["None"]}, "no bone"),
    ],
)
def test_bad_input_changes_nothing(options, cause):
    (car, own), (trailer, wheels) = models.car(), models.trailer()
    api.add_walker(car, api.create(BENDS))
    api.add_wheels(car, own)
    before = inventory()
    with pytest.raises(SplineError, match=cause):
        api.add_trailer(car, trailer, **{"wheels": wheels} | options)
    with pytest.raises(SplineError, match="its own trailer"):
        api.add_trailer(car, car, own)
    assert inventory() == before and not trailer.constraints

"""What the button found is shown on the model, and is corrected with the mouse."""

import downloads
import numpy as np
from props import GREEN, choose
from splinewalk import api
from splinewalk.core import Spline
from staging import matrix_at


def test_a_car_shows_its_front_and_wheels_and_takes_corrections(ui):
    car = downloads.one_mesh_truck()
    choose(car, api.create(Spline.line([(0, 0, 0), (60, 0, 0)])))
    yield from ui.checkpoint()
    yield from ui.look((2.5, 0, 0.5), 11, (80, 0, 0))
    yield from ui.open_sidebar()
    yield from ui.press_button("add_walker")
    walker = car.splinewalk.walker
    hubs = [each.object.matrix_world.translation.copy() for each in walker.wheels]
    assert ui.count(GREEN, (4.9, 0, 0), 25) > 20
    assert all(ui.count(GREEN, (hub.x, hub.y, 0), 6) > 3 for hub in hubs if hub.y < 0)

    near_side = next(hub for hub in hubs if hub.y < 0)
    for count in (3, 4):
        yield from ui.press_button("pick_wheel")
        yield from ui.click((near_side.x, near_side.y - 0.14, 0.2))
        assert len(walker.wheels) == count
    yield from ui.press_button("flip_walker")
    assert np.allclose(matrix_at(car, 1)[:3, 1], (1, 0, 0), atol=0.01) and not api.problems(car)


def test_a_person_shows_its_feet(ui):
    with ui.in_view():
        rig, skin = downloads.person()
    choose(skin, api.create(Spline.line([(0, 0, 0), (9, 0, 0)])))
    yield from ui.checkpoint()
    yield from ui.look((0.6, 0, 0.7), 5, (65, 0, 20))
    yield from ui.open_sidebar()
    yield from ui.press_button("add_walker")
    assert len(rig.splinewalk.walker.legs) == 2
    assert ui.count(GREEN, (0, -0.265, 0.08), 8) > 3

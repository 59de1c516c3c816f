import json

import pytest
from numpy.testing import assert_allclose
from rides import car
from splinewalk.core.vehicles.chassis import Chassis, Wheel

# Two fixed axles and a steered one, off the middle, with the road 0.5 below the origin.
LORRY = tuple(Wheel((x, y, 0.0), 0.5, x > 0) for x in (-3.0, -1.0, 4.0) for y in (1.5, -0.5))


def test_a_steered_chassis_follows_the_path_with_the_middle_of_its_fixed_wheels():
    chassis = Chassis.steered(LORRY, 0.6)
    assert chassis.pivot == (-2, 0.5, -0.5)
    assert chassis.wheelbase == 7
    assert_allclose(chassis.footprint, [(x, y) for x in (-1, 1, 6) for y in (1, -1)])


def test_if_all_wheels_steer_the_rearmost_follow_the_path():
    wheels = tuple(wheel._replace(steers=True) for wheel in LORRY)
    assert Chassis.steered(wheels, 0.6).pivot == (-3, 0.5, -0.5)


@pytest.mark.parametrize(
    ("by_its_origin", "rests", "pivot"),
    [(False, True, (0.5, 0, -0.5)), (True, True, (0, 0, -0.5)), (False, False, (0.5, 0, 0))],
)
def test_on_rails_no_wheel_steers(by_its_origin, rests, pivot):
    chassis = Chassis.railed(LORRY, by_its_origin, rests)
    assert chassis.pivot == pivot
    assert chassis.on_rails and not any(wheel.steers for wheel in chassis.wheels)


def test_a_pivots_zero_keeps_the_sign_that_saved_digests_were_made_with():
    assert json.dumps(Chassis.railed(LORRY, True, False).pivot) == "[0.0, 0.0, -0.0]"


def test_a_wide_wheel_is_an_axle_with_a_tyre_at_each_end():
    wheels = Wheel((0, 0, 0.5), 0.5, False, width=2), Wheel((2, 0, 0.5), 0.5, True, width=0.9)
    trike = Chassis.steered(wheels, 0.6)
    points, numbers = trike.treads
    assert numbers.tolist() == [0, 0, 1]
    assert_allclose(points.T, [(0, -0.85, 0), (0, 0.85, 0), (2, 0, 0)])
    assert not trike.is_single_track


@pytest.mark.parametrize(("width", "section"), [(0.1, (0, 0.05)), (0.6, (0.2, 0.1))])
def test_a_bicycle_has_one_track_and_only_a_wide_tyre_has_a_flat_tread(width, section):
    bicycle = Chassis.steered(tuple(Wheel((x, 0, 0.5), 0.5, x > 0, width) for x in (0, 2)), 1)
    assert bicycle.is_single_track and not car().is_single_track
    assert_allclose(bicycle.tyre_section, section)

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import KINDS, Reference, degrees_between, random_spline, ring
from scipy.integrate import solve_ivp
from splinewalk.core import Spline

T = np.linspace(0, 1, 2001)
RULES = ["UPRIGHT", "MINIMAL"]


def largest_step(spline, t=T):
    up = spline.frames(t)[..., 2]
    return degrees_between(up[:-1], up[1:]).max()


def helix(rise, **options):
    angle = np.linspace(0, 6 * np.pi, 40)
    return Spline.catmull_rom(np.c_[np.cos(angle), np.sin(angle), rise * angle], **options)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("up", RULES)
def test_frames_are_rotations_that_depend_on_t_alone(kind, up):
    spline = random_spline(7, kind, up=up, loop=True, roll=0.3)
    frames = spline.frames(T)
    assert_allclose(frames @ frames.transpose(0, 2, 1), np.tile(np.eye(3), (2001, 1, 1)), 0, 1e-12)
    assert_allclose(np.linalg.det(frames), 1)
    assert_array_equal(frames[..., 0], spline.direction(T))
    fresh = random_spline(7, kind, up=up, loop=True, roll=0.3)
    assert_allclose(fresh.frames(T[777]), frames[777], atol=1e-14)


@pytest.mark.parametrize("up", RULES)
def test_vertical_circle_turns_evenly_and_is_upside_down_at_the_top(up):
    circle = ring(plane=((0, 0, -1), (1, 0, 0)), up=up)
    assert_allclose(circle.frames(T)[..., 2], -circle.position(T), atol=1e-5)


@pytest.mark.parametrize("start", range(0, 32, 4))
def test_vertical_circle_has_no_jump_wherever_it_starts(start):
    circle = ring(plane=((0, 0, -1), (1, 0, 0))).start_at(start)
    assert largest_step(circle, np.append(T, 0)) < 0.2


@pytest.mark.parametrize("drift", [0, 0.02, 0.1])
def test_a_coaster_loop_that_drifts_sideways_does_not_flip(drift):
    angle = np.linspace(0, 2 * np.pi, 17)
    spline = Spline.catmull_rom(np.c_[np.sin(angle), drift * angle, 1 - np.cos(angle)])
    assert largest_step(spline) < 0.5
    assert spline.frames(0.5)[2, 2] < -0.99 and spline.frames(1.0)[2, 2] > 0.9


@pytest.mark.parametrize("rise", [0.1, 1, 10])
def test_upright_helix_keeps_left_level(rise):
    frames = helix(rise).frames(T)
    assert_allclose(frames[:, 2, 1], 0, atol=1e-12)
    assert (frames[:, 2, 2] > 0).all()


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("up", RULES)
def test_up_never_jumps_on_a_smooth_steep_spline(seed, up):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(8, 3)) * [1, 0.2 * (seed % 3), 4]
    spline = Spline.catmull_rom(points, up=up, loop=seed % 2)
    t = np.linspace(0, 1, 40_001)
    frames = spline.frames(np.append(t, 0) if spline.loop else t)
    turned = degrees_between(frames[:-1, :, 0], frames[1:, :, 0])
    assert (degrees_between(frames[:-1, :, 2], frames[1:, :, 2]) < 1.5 + 60 * turned).all()


def test_minimal_follows_the_transport_equation():
    spline = helix(0.5, up="MINIMAL")
    reference = Reference(spline.control_points)

    def slope(t, up):
        turning = (reference.direction(t + 1e-7) - reference.direction(t - 1e-7)) / 2e-7
        return -(up @ turning) * reference.direction(t)

    start = helix(0.5).frames(0)[:, 2]
    solved = solve_ivp(slope, (0, 0.3), start, t_eval=T[:600:50], rtol=1e-8, atol=1e-9)
    assert degrees_between(solved.y.T, spline.frames(solved.t)[..., 2]).max() < 1e-3


def test_minimal_loop_has_no_jump_at_its_seam():
    points = [(0, 0, 0), (4, 0, 0), (4, 4, 0), (4, 4, 4)]
    spline = Spline.catmull_rom(points, alpha=0, loop=True, up="MINIMAL")
    assert_allclose(spline.frames(0), spline.frames(1), atol=1e-9)
    assert largest_step(spline) < 2


@pytest.mark.parametrize("up", RULES)
def test_a_straight_vertical_line_has_one_frame(up):
    frames = Spline.line([(0, 0, 0), (0, 0, 1), (0, 0, 5)], up=up).frames(T)
    assert_allclose(frames, np.tile([[0, 0, -1], [0, 1, 0], [1, 0, 0]], (2001, 1, 1)), atol=1e-12)


def test_roll_turns_left_towards_up():
    spline = Spline.line([(0, 0, 0), (1, 0, 0)], roll=[0, np.pi])
    assert_allclose(spline.frames(0.5)[:, 1], (0, 0, 1), atol=1e-12)


def test_frames_follow_a_rotation_and_a_mirror():
    spline = random_spline(2, roll=0.4)
    for linear in ([[1, 0, 0], [0, 0, 1], [0, -1, 0]], [[1, 0, 0], [0, 0, 1], [0, 1, 0]]):
        matrix = np.eye(4)
        matrix[:3, :3] = linear
        expected = spline.frames(T)[..., 2] @ matrix[:3, :3].T
        assert_allclose(spline.transformed(matrix).frames(T)[..., 2], expected, atol=1e-9)

import numpy as np
import pytest
from numpy.testing import assert_allclose
from splinewalk.core import names


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("frontWheel_L.001", ["front", "wheel", "l"]),
        ("FLWheel", ["fl", "wheel"]),
        ("mixamorig:LeftToeBase", ["mixamorig", "left", "toe", "base"]),
        ("007", []),
    ],
)
def test_words(name, words):
    assert names.words(name) == words


def test_a_word_counts_by_its_start_and_not_by_its_middle():
    assert names.has_word("FastRunning", "walk", "run")
    assert not names.has_word("Trunk", "run")


@pytest.mark.parametrize(
    ("kind", "best_first"),
    [
        ("walk", ["Walk", "Walk Slowly", "Stroll", "March", "Walk Back", "Crouch Walk Left"]),
        ("run", ["Running", "Jog", "Gallop", "Run_Jump"]),
        ("idle", ["Idle", "Standing", "Survey", "Sit Idle"]),
    ],
)
def test_plain_clips_rank_before_special_ones(kind, best_first):
    ranks = [names.rank(name, kind) for name in best_first]
    assert np.diff(ranks).min() > 0


def test_a_clip_of_another_kind_has_no_rank():
    assert names.rank("Run", "walk") is None


def test_a_rigs_name_before_the_bar_counts_only_if_the_rest_does_not_fit():
    assert names.rank("Gun Rig|Walk", "walk") == names.rank("Walk", "walk")
    assert names.rank("Walk|Take 001", "walk") > names.rank("Walk", "walk")
    assert names.is_variant("Rig|Sit Idle") and not names.is_variant("Gun Rig|Idle")


@pytest.mark.parametrize(
    ("name", "is_blank"),
    [("Take 001", True), ("mixamo.com", True), ("Jog", False), ("Death", False), ("Jump", False)],
)
def test_names_that_say_nothing(name, is_blank):
    assert names.says_nothing(name) == is_blank


def test_forward_is_from_the_rear_parts_to_the_front_ones():
    places = np.array([(4, 1, 0), (4, -1, 0), (-2, 0, 3), (0, 0, 9)], float)
    assert_allclose(names.forward_by_ends(["Wheel_FL", "Wheel_FR", "Tail", "Roof"], places), [6, 0])
    # With one end named, the middle of the model stands in for the other.
    assert_allclose(names.forward_by_ends(["a", "b", "Tail", "c"], places), [3, 0])
    assert_allclose(names.forward_by_ends(["a", "b", "c", "d"], places), [0, 0])


@pytest.mark.parametrize("seed", range(4))
def test_forward_has_the_left_parts_on_its_left_and_needs_both_sides(seed):
    forward = np.random.default_rng(seed).normal(size=2)
    left = np.cross((0, 0, 1), [*forward, 0])
    places = np.array([left, -left]) + (5, 6, 7)
    assert_allclose(names.forward_by_sides(["Hand.L", "RightHand"], places), 2 * forward)
    assert_allclose(names.forward_by_sides(["Hand.L", "Hand"], places), 0)

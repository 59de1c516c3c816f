"""Hundreds of operations in a random order, with the whole scene checked after each."""

import os

import bpy
import pytest
from oracle import check_nothing_is_overdue, check_scene, stored_data
from random_user import User
from splinewalk.core import SplineError

SEEDS = int(os.environ.get("RANDOM_USE_SEEDS", 3 if os.environ.get("CI") else 1))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_use(scene, tmp_path, seed):
    user, linked, checked, done = User(seed, tmp_path), {}, 0, 0
    names = [name for name in dir(user) if name.startswith("do_")]
    names += [name for name in names if name.endswith(("setting", "operator", "mode", "undo"))] * 2
    names += ["do_everyday_command", "do_add_car", "do_press_on_a_download"] * 2
    user.do_add()
    user.do_add()
    for step in range(70):
        bpy.ops.ed.undo_push()
        name = user.one_of(*names)
        print(step, name)
        try:
            getattr(user, name)()
            done += 1
        except (SplineError, RuntimeError) as refusal:
            assert "Traceback" not in str(refusal)
        # What is linked plays as its library saved it, whatever this file's frame rate.
        checked += check_scene(user.rng.uniform(1, 150), linked=False)
        check_nothing_is_overdue()
        for key, data in stored_data(lambda each: each.library).items():
            assert linked.setdefault(key, data) == data, key
    assert done > 35 and checked > 100

"""Edits to paths of thousands of knots, and the size of such a file."""

import tempfile
from pathlib import Path

import bpy
from measure import Row, editor, ms, route, seconds
from splinewalk import api
from staging import empty


def rows():
    with tempfile.TemporaryDirectory() as folder:
        for knots in (100, 1000, 10_000):
            bpy.ops.wm.read_homefile(use_empty=True)
            api.add_walker(empty(), path := api.create(route(knots)))
            (time,) = seconds(editor(path), rounds=3)
            bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/a.blend", compress=False)
            size = Path(folder, "a.blend").stat().st_size / 1e6
            yield Row(
                f"A walker on {knots:,} knots: an edit, and its file",
                f"{ms(time)}, {size:.1f} MB",
                "",
                None,
            )

"""Edits to paths of thousands of knots, beside the first release, and the size of such a file."""

import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import bpy
from measure import Row, editor, ms, route, seconds
from splinewalk import api
from staging import empty

HERE = Path(__file__).resolve().parent
FIRST_RELEASE = "a4c8519"
# Each version runs in a process of its own, as both register the same names.
EDIT = """
import importlib.util, os, sys
spec = importlib.util.spec_from_file_location("splinewalk", sys.argv[1] + "/addon/__init__.py")
spec.loader.exec_module(sys.modules.setdefault("splinewalk", importlib.util.module_from_spec(spec)))
import bpy, splinewalk
splinewalk.register()
from measure import api, editor, route, seconds
path = api.create(route(1000))
api.add_walker(bpy.data.objects["Light"], path)
api.add_decorator(path, [bpy.data.objects["Cube"]], frequency=100_000)
print("TOOK", seconds(editor(path), rounds=5)[0], flush=True)
os._exit(0)
"""


def edit_time(checkout):
    result = subprocess.run(
        [sys.executable, "-c", EDIT, checkout], cwd=HERE, capture_output=True, check=True
    )
    return float(result.stdout.split(b"TOOK")[1].split()[0])


def rows():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", FIRST_RELEASE, "addon"],
            cwd=HERE.parent,
            capture_output=True,
            check=True,
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        theirs, ours = map(
            min, zip(*((edit_time(folder), edit_time(HERE.parent)) for _ in range(2)), strict=True)
        )
        work = "Move one of 1,000 knots, until a walker and 100,000 copies are exact"
        yield Row(
            work,
            f"{ms(ours)}, {ours / theirs:.2f}×",
            "≤ 0.5×",
            ours <= theirs / 2,
            f"Splinewalk 0.1.0 {ms(theirs)}",
        )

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

"""Prints every speed target beside its peer. Arguments pick groups, such as maths."""

import importlib
import os
import platform
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path += [str(ROOT / "tools"), str(ROOT / "tests")]

import checkout  # noqa: E402

checkout.import_as_splinewalk()

import bpy  # noqa: E402
import numpy as np  # noqa: E402
import splinewalk  # noqa: E402

splinewalk.register()
print(
    f"Blender {bpy.app.version_string}, NumPy {np.__version__}, "
    f"{os.cpu_count()} {platform.machine()} cores\n"
)
print("| Work | Splinewalk | Peer | Error: ours, peer's | Target | Holds |\n" + "|---" * 6 + "|")
for group in sys.argv[1:] or (
    "maths",
    "editor",
    "playback",
    "models",
    "scene",
    "long_paths",
    "upkeep",
):
    for row in importlib.import_module(f"bench_{group}").rows():
        holds = "" if row.holds is None else "yes" if row.holds else "**no**"
        print(
            f"| {row.work} | {row.ours} | {row.peer} | {row.error} | {row.target} | {holds} |",
            flush=True,
        )

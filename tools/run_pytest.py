"""Runs pytest in this process, which is a Blender or a Python with the bpy wheel."""

import os
import sys

if folder := os.environ.get("TEST_PACKAGES"):
    # Last, so that Blender's own NumPy is the one under test.
    sys.path.append(folder)

import pytest  # noqa: E402

code = pytest.main(["-q", *sys.argv[sys.argv.index("--") + 1 :]])
sys.stdout.flush()
# Blender would exit with 0 whatever the result, and the wheel can hang while it shuts down.
os._exit(code)

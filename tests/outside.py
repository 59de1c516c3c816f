"""Programs that judge exported files. In CI a missing one is a failure, elsewhere a skip."""

import os
import shutil
import subprocess

import pytest


def run(program, *arguments, needs=None, **options):
    if not shutil.which(program) or (needs and not needs.exists()):
        complain = pytest.fail if os.environ.get("CI") else pytest.skip
        complain(f"{needs or program} is missing; .ci/run installs it")
    command = [program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60, **options)

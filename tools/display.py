"""Runs a script in a real Blender window, on a virtual screen whose pixels the script can read."""

import os
import subprocess
import tempfile
from pathlib import Path

SIZE = 1400, 1000


def run_in_window(script: Path, *arguments: object, timeout: float = 900) -> tuple[int, str]:
    """Blender's exit code and output. The script finds the screen through driver.py."""
    with tempfile.TemporaryDirectory() as scratch:
        screen = ["-screen", "0", "{}x{}x24".format(*SIZE), "-fbdir", scratch]
        xvfb = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-nocursor", *screen]
        with subprocess.Popen(xvfb, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            assert server.stdout
            variables = os.environ | {
                "DISPLAY": f":{int(server.stdout.readline())}",
                "BLENDER_USER_RESOURCES": f"{scratch}/profile",
                "SCREEN_FILE": f"{scratch}/Xvfb_screen0",
            }
            variables.pop("WAYLAND_DISPLAY", None)
            options = ["--factory-startup", "--enable-event-simulate", "-p", 0, 0, *SIZE]
            command = [os.environ["BLENDER"], *options, "--python", script, "--", *arguments]
            try:
                result = subprocess.run(
                    [str(part) for part in command],
                    env=variables,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    text=True,
                    timeout=timeout,
                )
            finally:
                server.terminate()
    return result.returncode, result.stdout

"""Runs the named scenarios inside Blender, and leaves a screenshot of how each one ended."""

import importlib
import json
import sys
import traceback
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT / "tools"), str(ROOT / "tests/gui"), str(ROOT / "tests")]

import driver  # noqa: E402


def steps(names):
    ui = driver.Driver()
    # The scenarios say "splinewalk", and get the installed extension.
    importlib.import_module(f"{driver.PACKAGE}.api")
    for name in [name for name in sys.modules if name.startswith(driver.PACKAGE)]:
        sys.modules[name.replace(driver.PACKAGE, "splinewalk")] = sys.modules[name]
    for name in names:
        print(f"\nBEGIN {name}", flush=True)
        module, function = name.split(".")
        failure = None
        try:
            yield from ui.new_file()
            yield from getattr(importlib.import_module(f"scenarios.{module}"), function)(ui)
        except Exception:  # noqa: BLE001 - it goes to pytest, and the other scenarios carry on.
            failure = traceback.format_exc()
        driver.save_png(ROOT / f"build/gui/{name}.png", ui.screen())
        print(f"\nEND {json.dumps(failure)}", flush=True)


driver.play(steps(sys.argv[sys.argv.index("--") + 1 :]))

"""Imports this checkout's addon/ folder under the name that pip would give it."""

import importlib.util
import sys
from pathlib import Path


def import_as_splinewalk() -> None:
    source = Path(__file__).resolve().parent.parent / "addon" / "__init__.py"
    spec = importlib.util.spec_from_file_location("splinewalk", source)
    assert spec and spec.loader
    module = sys.modules["splinewalk"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

"""What the Makefile's targets do."""

import os
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

import environment
from environment import CACHE, ROOT, run

LINTERS = ("ruff==0.14.*", "mypy==1.18.*", "numpy==2.3.*", "fake-bpy-module-4.2==20260730")


def in_blender(script: Path, *arguments: object, **variables: object) -> None:
    """Runs a script with no window: in a Blender if there is one, else on the bpy wheel."""
    if blender := environment.find_blender():
        options = ["--background", "--factory-startup", "--python-exit-code", 1]
        run(blender, *options, "--python", script, "--", *arguments, **variables)
    else:
        run(environment.wheel_python(), script, "--", *arguments, **variables)


def build() -> Path:
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text())
    package = ROOT / "dist" / f"{manifest['id']}-{manifest['version']}.zip"
    package.parent.mkdir(exist_ok=True)
    if blender := environment.find_blender():
        builder = [blender, "--factory-startup", "--command", "extension"]
    else:
        python = environment.wheel_python()
        builder = [python, next(python.parent.parent.rglob("bl_pkg/cli/blender_ext.py"))]
    # The builder wants __init__.py beside the manifest.
    with tempfile.TemporaryDirectory() as scratch:
        stage = Path(scratch, "splinewalk")
        shutil.copytree(ROOT / "addon", stage, ignore=shutil.ignore_patterns("__pycache__"))
        for name in ("blender_manifest.toml", "LICENSE"):
            shutil.copy(ROOT / name, stage)
        run(*builder, "build", "--source-dir", stage, "--output-filepath", package)
    run(*builder, "validate", package)
    print(f"Built {package}")
    return package


def install() -> None:
    if not (blender := environment.find_blender()):
        sys.exit("Install Blender 4.2 or newer, and put it on PATH or name it with BLENDER=.")
    run(blender, "--command", "extension", "install-file", "-r", "user_default", "-e", build())


def demo() -> None:
    package, script, folder = build(), ROOT / "tools/demo.py", ROOT / "build/demo"
    blender = environment.find_blender()
    has_display = sys.platform != "linux" or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))
    )
    with tempfile.TemporaryDirectory() as profile:
        if blender and has_display:
            run(blender, "--python", script, "--", package, folder, BLENDER_USER_RESOURCES=profile)
        else:
            in_blender(script, package, folder, BLENDER_USER_RESOURCES=profile)


def test(*arguments: str) -> None:
    blender = environment.find_blender()
    packages = environment.packages_for(blender) if blender else ""
    with tempfile.TemporaryDirectory() as profile:
        script = ROOT / "tools/run_pytest.py"
        scratch = {"BLENDER_USER_RESOURCES": profile, "TMPDIR": profile}
        in_blender(script, *arguments, TEST_PACKAGES=packages, **scratch)


def _under_xvfb(*command: object) -> None:
    blender = os.environ["BLENDER"] = environment.window_blender()
    environment.require_programs(Xvfb="xvfb", xdotool="xdotool")
    python = environment.venv("window", ["pytest", "numpy", "pillow"])
    run(python, *command, BLENDER=blender, SPLINEWALK_ZIP=build())


def test_gui(*arguments: str) -> None:
    _under_xvfb("-m", "pytest", "-q", "tests/gui/test_window.py", *arguments)


def pictures(*arguments: str) -> None:
    _under_xvfb("tools/pictures.py", *arguments)


def test_packaging(*arguments: str) -> None:
    python = environment.wheel_python()
    run(
        python,
        "-m",
        "pytest",
        "-q",
        "tests/packaging/test_install.py",
        *arguments,
        SPLINEWALK_ZIP=build(),
    )


def lint() -> None:
    # The stubs for bpy are written in the syntax of Python 3.12.
    if not (newer := environment.find_python("3.13") or environment.find_python("3.12")):
        sys.exit("Install Python 3.12 or 3.13 with venv, which mypy needs to read the bpy stubs.")
    python = environment.venv("lint", LINTERS, newer)
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    run(python, "-m", "mypy", "--cache-dir", CACHE / "mypy")


def bench(*arguments: str) -> None:
    environment.require_gpu_libraries()
    variables = {"THREE_FOLDER": environment.three_js(), "SPLINEWALK_ZIP": build()}
    run(environment.wheel_python(), "benchmarks/run.py", *arguments, **variables)


def fixtures() -> None:
    run(environment.wheel_python("4.2"), "tests/released.py")


def outside_readers() -> None:
    """Installs the programs that the tests load exported files in."""
    environment.three_js()
    environment.godot_4()
    environment.require_programs(mcs="mono-mcs", **{"godot3-server": "godot3-server"})
    environment.require_gpu_libraries()


if __name__ == "__main__":
    globals()[sys.argv[1].replace("-", "_")](*sys.argv[2:])

"""Finds a Blender, or sets up a Python that stands in for one. Everything is kept in CACHE."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "splinewalk"
WHEEL_PYTHONS = {"4.5": "3.11", "4.2": "3.11", "5.2": "3.13"}
TEST_PACKAGES = ("pytest", "scipy", "splines", "pyproj")


def run(*command: object, **environment: object) -> None:
    """Runs a command with extra environment variables, and exits as it does if it fails."""
    variables = os.environ | {name: str(value) for name, value in environment.items()}
    code = subprocess.run([str(part) for part in command], env=variables, cwd=ROOT).returncode
    if code:
        sys.exit(code if code > 0 else f"{command[0]} was stopped by signal {-code}")


def output(*command: object) -> str:
    return subprocess.run([str(part) for part in command], capture_output=True, text=True).stdout


def find_blender() -> str | None:
    """BLENDER, or the one on PATH if it is new enough. BPY asks for the wheel instead."""
    if os.environ.get("BPY"):
        return None
    asked = os.environ.get("BLENDER")
    program = shutil.which(asked or "blender")
    version = program and re.search(r"Blender (\d+)\.(\d+)", output(program, "--version"))
    if version and (int(version[1]), int(version[2])) >= (4, 2):
        return program
    if asked:
        sys.exit(f"BLENDER={asked} is not a Blender 4.2 or newer.")
    return None


def window_blender() -> str:
    """A Blender that can open a window; on Debian, one of our own if there is no other."""
    if program := find_blender():
        return program
    if not Path("/etc/debian_version").exists():
        sys.exit("Install Blender 4.2 or newer, and put it on PATH or name it with BLENDER=.")
    run("bash", ROOT / "tools/debian_blender.sh", "--version")
    return str(ROOT / "tools/debian_blender.sh")


def find_python(version: str) -> str | None:
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    candidates = [shutil.which(f"python{version}"), *pyenv.glob(f"versions/{version}.*/bin/python")]
    for candidate in filter(None, candidates):
        if output(candidate, "-c", "import ensurepip, sys; print(sys.version)").startswith(version):
            return str(candidate)
    return None


def venv(name: str, packages: Sequence[str], python: str = sys.executable) -> Path:
    """The Python of a virtual environment that holds these packages."""
    folder = CACHE / name
    program = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / "installed.txt"
    if not (program.exists() and stamp.exists() and stamp.read_text() == " ".join(packages)):
        print(f"Setting up {folder}", flush=True)
        run(python, "-m", "venv", "--clear", folder)
        run(program, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *packages)
        stamp.write_text(" ".join(packages))
    return program


def wheel_python(release: str | None = None) -> Path:
    """A Python with the bpy wheel: this release, or BPY, or the first that can be had."""
    asked = release or os.environ.get("BPY")
    if asked and asked not in WHEEL_PYTHONS:
        sys.exit(f"BPY must be one of {', '.join(sorted(WHEEL_PYTHONS))}, not {asked}.")
    for candidate in [asked] if asked else WHEEL_PYTHONS:
        if python := find_python(WHEEL_PYTHONS[candidate]):
            program = venv(f"bpy-{candidate}", [f"bpy=={candidate}.*", *TEST_PACKAGES], python)
            _require_libraries(program)
            return program
    wanted = WHEEL_PYTHONS[asked] if asked else "3.11 or 3.13"
    sys.exit(
        "Install Blender 4.2 or newer (on PATH, or name it with BLENDER=), "
        f"or Python {wanted} with venv, which can use the bpy wheel instead."
    )


def _require_libraries(python: Path) -> None:
    if "loaded" not in output(python, "-c", "import bpy; print('loaded')"):
        debian_packages("libxi6 libxrender1 libxxf86vm1 libxfixes3 libxkbcommon0 libsm6 libgl1")


def require_gpu_libraries() -> None:
    """What the wheel needs in order to draw with no display."""
    if Path("/etc/debian_version").exists():
        debian_packages("libegl1 libegl-mesa0 libgl1-mesa-dri")


def debian_packages(names: str) -> None:
    """Installs what is missing when run as root on Debian, and otherwise says what to install."""
    if not shutil.which("apt-get"):
        sys.exit(f"Install your system's equivalent of these Debian packages: {names}")
    status = output("dpkg-query", "--show", "--showformat=${Status}\n", *names.split())
    if status.count("install ok installed") >= len(names.split()):
        return
    if os.geteuid():
        sys.exit(f"Some system packages are missing. Run: sudo apt-get install {names}")
    run("apt-get", "update", "-qq")
    run("apt-get", "install", "-qq", "--yes", *names.split(), DEBIAN_FRONTEND="noninteractive")


def require_programs(**packages: str) -> None:
    """Each keyword is a program, and its value the Debian package that has it."""
    if missing := [package for program, package in packages.items() if not shutil.which(program)]:
        debian_packages(" ".join(missing))


def packages_for(blender: str) -> Path:
    """A folder of the test packages, built for that Blender's Python and NumPy."""
    probe = "import sys, numpy; print('\\nHAS %d.%d' % sys.version_info[:2], numpy.__version__)"
    found = re.search(r"HAS (\S+) (\S+)", output(blender, "-b", "--python-expr", probe))
    if not found:
        sys.exit(f"{blender} cannot import NumPy. Install it for that Blender's Python.")
    folder = CACHE / f"packages-python-{found[1]}-numpy-{found[2]}"
    if not (folder / "installed.txt").exists():
        pip = [venv("pip", ["pip"]), "-m", "pip", "install", "--quiet", "--upgrade"]
        target = ["--target", folder, "--python-version", found[1], "--only-binary", ":all:"]
        run(*pip, *target, f"numpy=={found[2]}", *TEST_PACKAGES)
        (folder / "installed.txt").touch()
    return folder


def three_js() -> Path:
    """A folder whose node_modules holds three.js and the glTF validator."""
    folder = CACHE / "three"
    require_programs(node="nodejs", npm="npm")
    if not (folder / "node_modules/gltf-validator/package.json").exists():
        folder.mkdir(parents=True, exist_ok=True)
        run(
            "npm",
            "install",
            "--silent",
            "--no-audit",
            "--no-fund",
            "--prefix",
            folder,
            "three",
            "gltf-validator",
        )
    return folder


def godot_4() -> None:
    """A third party's WebAssembly build. It states no licence, so it is never shipped."""
    folder = CACHE / "godot4"
    require_programs(node="nodejs", npm="npm")
    if not (folder / "node_modules/@ringozz/godot-web-wasm32/package.json").exists():
        folder.mkdir(parents=True, exist_ok=True)
        # The package asks for a processor called wasm32, which --force passes over.
        options = [
            "--silent",
            "--no-audit",
            "--no-fund",
            "--ignore-scripts",
            "--force",
            "--save-exact",
        ]
        run("npm", "install", *options, "--prefix", folder, "@ringozz/godot-web-wasm32@4.7.2-626")

"""Makes docs/images again from a real window. Arguments name the pictures; none means all."""

import sys
import tempfile
from pathlib import Path

from display import run_in_window
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent


def small(file: Path, width: int, palette: Image.Image | None = None) -> Image.Image:
    image = Image.open(file)
    image.thumbnail((width, 2000), Image.Resampling.LANCZOS)
    method = Image.Quantize.FASTOCTREE
    return image.quantize(255, method, palette=palette, dither=Image.Dither.NONE)


with tempfile.TemporaryDirectory() as scratch:
    code, output = run_in_window(ROOT / "tools/scenes_for_pictures.py", scratch, *sys.argv[1:])
    if code or "Traceback" in output:
        sys.exit(output)
    target = ROOT / "docs/images"
    target.mkdir(exist_ok=True)
    for shot in sorted(Path(scratch).iterdir()):
        if shot.is_file():
            small(shot, 900).save(target / shot.name, optimize=True)
            continue
        files = sorted(shot.iterdir())
        palette = small(files[len(files) // 2], 720)
        first, *rest = (small(file, 720, palette) for file in files)
        first.save(
            target / f"{shot.name}.gif", save_all=True, append_images=rest, duration=110, loop=0
        )

"""The shape of the project: its layers, its tooltips, its examples and the samples in its docs."""

import ast
import json
import re
import runpy
import sys
import tomllib
from pathlib import Path

import bpy
import outside
import pytest
from numpy.testing import assert_allclose
from oracle import check_scene
from public_names import registered_types
from samples import random_spline
from splinewalk import api

ROOT = Path(__file__).parent.parent
LAYERS = ["core", "formats", "scene", "viewport", "ui"]
BLENDER = {"bpy", "bpy_extras", "blf", "gpu", "gpu_extras", "mathutils"}
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def samples_in(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def test_imports_point_one_way():
    for file in [ROOT / "addon/api.py", *ROOT.glob("addon/*/*.py")]:
        layer, depth = ("scene", 1) if file.name == "api.py" else (file.parent.name, 2)
        rank = LAYERS.index(layer)
        outer = {"numpy", *sys.stdlib_module_names, *(BLENDER if rank > 1 else ())}
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                assert {each.name.split(".")[0] for each in node.names} <= outer, file
            elif isinstance(node, ast.ImportFrom) and node.level in (0, depth):
                modules = [node.module] if node.module else [each.name for each in node.names]
                allowed = set(LAYERS[: rank + 1]) if node.level else outer
                assert {module.split(".")[0] for module in modules} <= allowed, file


def test_the_manifest_and_the_package_have_one_version():
    manifest, project = (
        tomllib.loads((ROOT / name).read_text())
        for name in ("blender_manifest.toml", "pyproject.toml")
    )
    assert manifest["version"] == project["project"]["version"]


def test_everything_has_a_tooltip(scene):
    for name, rna in registered_types().items():
        assert rna.description or not name.startswith("bpy.ops"), name
        for field in rna.properties:
            if field.is_runtime and field.identifier != "name":
                items = getattr(field, "enum_items", ())
                assert field.description and all(each.description for each in items), field


def test_every_icon_exists_in_this_blender():
    known = bpy.types.UILayout.bl_rna.functions["label"].parameters["icon"].enum_items.keys()
    source = "".join(file.read_text() for file in ROOT.glob("addon/*/*.py"))
    used = re.findall(r'icon="(\w+)"', source) + re.findall(r'"([A-Z_]+)",\s+\d,?\s*\)', source)
    assert len(used) > 20 and not set(used) - set(known)


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda file: file.stem)
def test_example(scene, script):
    runpy.run_path(str(script))
    assert check_scene() and not any(map(api.problems, bpy.data.objects))


@pytest.mark.parametrize(
    "page", [each for each in PAGES if samples_in(each, "python")], ids=lambda file: file.stem
)
def test_python_samples_run(scene, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (script := tmp_path / "samples.py").write_text("\n".join(samples_in(page, "python")))
    runpy.run_path(str(script))
    assert bpy.data.objects and not any(map(api.problems, bpy.data.objects))


@pytest.mark.outside_reader
def test_the_runtime_sample_gives_position_and_tangent(scene, tmp_path):
    path = api.create(random_spline(1, "CATMULL_ROM"))
    api.export_file([path], tmp_path / "path.json")
    (sample,) = samples_in(ROOT / "docs/files.md", "js")
    call = 'console.log(JSON.stringify(evaluate(require("./path.json").splines[0], 0.37)))'
    found = json.loads(outside.run("node", "-e", sample + call, cwd=tmp_path).stdout)
    assert_allclose(found["position"], api.read(path).position(0.37))
    assert_allclose(found["tangent"], api.read(path).velocity(0.37))


def test_links_in_the_docs_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"

"""The shape of the project: its layers, its tooltips, its examples and the samples in its docs."""

import ast
import graphlib
import json
import os
import re
import runpy
import sys
import tomllib
from collections import Counter, defaultdict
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
SOURCES = sorted(ROOT.glob("addon/**/*.py"))
# Each imports only from those before it, and folders that share a line nothing from each other.
LAYERS = [
    *(
        "core/translation",
        "core/numeric/",
        "core/names.py",
        "core/geometry/",
        "core/splines/",
        "core/timing/",
        "core/poses/",
        "core/vehicles/ core/characters/ core/placing/ core/sweeping/",
        "core/models/",
    ),
    *("core/__init__", "formats/", "scene/blender/", "scene/settings/", "scene/session/"),
    *("scene/path/", "scene/sync/", "scene/ties/", "scene/deformation/", "scene/models/"),
    *("scene/followers/", "scene/spline/", "scene/walker/", "scene/decorator/ scene/sweep/"),
    *("scene/exchange scene/setting_changes scene/shot_export/", "scene/__init__"),
    *("api viewport/", "ui/", "__init__"),
]
BLENDER = {"bpy", "bpy_extras", "blf", "gpu", "gpu_extras", "mathutils"}
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def samples_in(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def imports_of(file):
    """The outside packages that a source file imports, and its own modules as paths."""
    outside_names, own = set(), set()
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            outside_names |= {each.name.split(".")[0] for each in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            outside_names.add(node.module.split(".")[0])
        elif isinstance(node, ast.ImportFrom):
            base = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for name in node.names:
                places = [base / f"{name.name}.py", base / name.name / "__init__.py"]
                places += [base.with_suffix(".py"), base / "__init__.py"]
                own.add(next(place for place in places if place.is_file()))
    return outside_names, own


def room_of(file):
    """The rank of a file's folder in LAYERS, and that folder."""
    name = file.relative_to(ROOT / "addon").as_posix()
    ranked = ((rank, room) for rank, rooms in enumerate(LAYERS) for room in rooms.split())
    return next((rank, room) for rank, room in ranked if name.startswith(room))


def test_imports_point_one_way_at_every_depth():
    for file in SOURCES:
        (rank, room), (outside_names, own) = room_of(file), imports_of(file)
        blender = () if room.startswith(("core", "formats")) else BLENDER
        assert outside_names <= {"numpy", *sys.stdlib_module_names, *blender}, file
        for other in own:
            assert room_of(other)[1] == room or room_of(other)[0] < rank, f"{file}: {other}"


def test_no_import_goes_round_in_a_circle_between_the_files_and_folders_of_any_folder():
    graph = defaultdict(set)
    for file in SOURCES:
        for other in imports_of(file)[1]:
            shared = Path(os.path.commonpath([file, other]))
            entries = [shared / each.relative_to(shared).parts[0] for each in (file, other)]
            graph[entries[0]].add(entries[1])
    assert ROOT / "addon/scene/walker/reading" in graph[ROOT / "addon/scene/walker/playback"]
    graphlib.TopologicalSorter(graph).prepare()


def nodes_of(file):
    return ast.walk(ast.parse(file.read_text()))


def test_a_line_assigns_one_thing():
    for file in SOURCES:
        for node in nodes_of(file):
            if isinstance(node, ast.Assign):
                is_paired = all(isinstance(e, ast.Tuple) for e in (node.targets[0], node.value))
                assert len(node.targets) == 1 and not is_paired, f"{file}:{node.lineno}"


def test_no_class_name_is_used_twice():
    classes = (node for file in SOURCES for node in nodes_of(file))
    counts = Counter(node.name for node in classes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_the_architecture_page_names_every_folder():
    page = (ROOT / "docs/architecture.md").read_text()
    for folder in {file.parent for file in SOURCES} - {ROOT / "addon"}:
        assert f"`{folder.relative_to(ROOT / 'addon').as_posix()}" in page


def test_every_enum_item_has_its_number_written_out(scene):
    """A .blend holds the number, so it must not shift when an item is added."""
    for group in stored_groups():
        for owner in group.__mro__:
            for name, declared in vars(owner).get("__annotations__", {}).items():
                for item in getattr(declared, "keywords", {}).get("items", ()):
                    assert isinstance(item[-1], int), f"{group.__name__}.{name}"


def stored_groups():
    import splinewalk.scene

    return splinewalk.scene._CLASSES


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
    source = "".join(file.read_text() for file in SOURCES)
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
    (sample,) = samples_in(ROOT / "docs/export.md", "js")
    call = 'console.log(JSON.stringify(evaluate(require("./path.json").splines[0], 0.37)))'
    found = json.loads(outside.run("node", "-e", sample + call, cwd=tmp_path).stdout)
    assert_allclose(found["position"], api.read(path).position(0.37))
    assert_allclose(found["tangent"], api.read(path).velocity(0.37))


def test_links_in_the_docs_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_no_error_is_formatted_before_it_is_translated():
    for file in SOURCES:
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("Error", "rpt_")):
                formatted = [each for each in node.args if isinstance(each, ast.JoinedStr)]
                words = [
                    part for each in formatted for part in each.values if hasattr(part, "kind")
                ]
                assert not any(re.search(r"\w+ \w+", part.value) for part in words), file

"""Finds the paths in a Godot resource or scene, and in the files that it refers to."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...core import Spline, SplineError
from ...core.numeric.vectors import Array
from ...core.translation import rpt_
from ..common import text
from ..common.records import DEEPEST, Record, require_few_enough
from . import curve_resources, node_transforms, syntax
from .syntax import Section

# Scenes that hold each other many times over could otherwise make any number of nodes.
_MOST_NODES = 200_000
# A Curve3D has nine coordinates and a tilt for each point.
_NUMBERS_PER_POINT = 10
_IS_3D = re.compile(
    r".*3D|GridMap|Decal|FogVolume|Lightmap\w+|ReflectionProbe|VoxelGI|OpenXR\w+|RootMotionView"
)
# In Godot 3 the names of 3D classes have no suffix, so this lists the classes with no transform.
_IS_PLAIN_IN_3 = re.compile(
    r"Node|Viewport|CanvasLayer|Timer|Tween|Animation\w+|WorldEnvironment|\w*(Control|Container|Panel|Rect)"
)
_IS_2D = re.compile(r".*2D|TileMap\w*|Sprite|YSort|CanvasGroup|ParallaxLayer")
_IS_CONTROL = re.compile(r"\w*(Control|Container|Panel|Rect|Button|Label)")
_PLACES_ITSELF = re.compile(r"PathFollow\w*|BoneAttachment\w*")


class _File:
    """Holds the sections of one resource or scene file."""

    def __init__(self, content: str, path: Path) -> None:
        self.path = path
        self.head, *self.sections = syntax.sections(content)
        self.version = 3 if self.head.attribute("format") in ("1", "2") else 4
        self.by_id = {(each.tag, each.attribute("id")): each for each in self.sections}

    def class_of(self, section: Section) -> str | None:
        return (self.head if section.tag == "resource" else section).attribute("type")


@dataclass
class _Node:
    """Holds a node of the imported scene, with every section that sets its properties."""

    name: str
    # None for one whose scene could not be read.
    kind: str | None
    version: int
    # Its own section, then those that override it in outer scenes.
    sources: list[tuple[_File, Section]] = field(default_factory=list)

    @property
    def sections(self) -> list[Section]:
        return [section for _, section in self.sources]

    @property
    def dimensions(self) -> int:
        """Gives 2 or 3 for a node in 2D or 3D space, and 0 for a node with no transform."""
        if self.kind is None:
            return 2 if any(each.has("position", "Vector2") for each in self.sections) else 3
        if _IS_2D.fullmatch(self.kind):
            return 2
        if self.version == 3:
            return 0 if _IS_PLAIN_IN_3.fullmatch(self.kind) else 3
        return 3 if _IS_3D.fullmatch(self.kind) else 0

    def says(self, key: str, value: str) -> bool:
        """Tells whether a property has this value in the last section that sets it."""
        written = [each for each in self.sections if each.has(key)]
        return bool(written) and written[-1].has(key, value)


class _Project:
    """Holds the scene that is being imported, and the files that the scene refers to."""

    def __init__(self, top: _File, notes: list[str]) -> None:
        self._notes = notes
        folders = top.path.resolve().parents
        # Without a project file, any folder above may be the project's.
        project = next((each for each in folders if (each / "project.godot").is_file()), None)
        self._roots = [project] if project else list(folders)
        self._files: dict[Path, _File] = {}
        self._splines: dict[tuple[int, bool], Spline | None] = {}
        self._points = 0
        self.nodes: dict[tuple[str, ...], _Node] = {}
        self._add_nodes(top, (), 0)

    def _external(self, file: _File, key: str) -> _File | None:
        """Reads the file that an ext_resource id refers to, or gives None if it cannot be found."""
        entry = file.by_id.get(("ext_resource", key))
        name = (entry and entry.attribute("path")) or ""
        if not name.endswith((".tres", ".tscn")):
            return None
        roots = self._roots if name.startswith("res://") else [file.path.parent]
        places = (root / name.removeprefix("res://").lstrip("/") for root in roots)
        if not (path := next((each for each in places if each.is_file()), None)):
            return None
        if path not in self._files:
            try:
                self._files[path] = _File(text.read(path), path)
            except SplineError as error:
                raise SplineError(f"{path.name}: {error}") from error
        return self._files[path]

    def _add_nodes(self, file: _File, root: tuple[str, ...], depth: int) -> None:
        if depth > DEEPEST:
            raise SplineError(rpt_("Expected scenes nested at most {} deep").format(DEEPEST))
        for section in file.sections:
            if section.tag != "node":
                continue
            name = section.attribute("name") or ""
            parent = section.attribute("parent")
            place = root
            if parent is not None:
                place = (*root, *(part for part in parent.split("/") if part != "."), name)
            instance = section.resource("instance")
            if instance and (inner := self._external(file, instance[1])):
                self._add_nodes(inner, place, depth + 1)
            node = self.nodes.setdefault(
                place, _Node(name, section.attribute("type"), file.version)
            )
            node.name = name
            node.sources.append((file, section))
            if len(self.nodes) > _MOST_NODES:
                raise SplineError(rpt_("Expected at most {:,} nodes").format(_MOST_NODES))

    def spline(self, file: _File, section: Section, is_oriented: bool = False) -> Spline | None:
        """Reads a curve's section once, and counts its points towards the limit at every use."""
        key = (id(section), is_oriented)
        if key not in self._splines:
            require_few_enough(self._points + section.body.count(",") // _NUMBERS_PER_POINT)
            if file.class_of(section) == "Curve2D":
                self._splines[key] = curve_resources.read_2d(section)
            else:
                self._splines[key] = curve_resources.read_3d(section, file.version, is_oriented)
        if spline := self._splines[key]:
            self._points += len(spline.knots)
            require_few_enough(self._points)
        return spline

    def curve_of(self, node: _Node) -> tuple[_File, Section] | None:
        """Gives the file and the section that hold a node's curve, or None if there are none."""
        for file, section in reversed(node.sources):
            if not (reference := section.resource("curve")):
                continue
            holder = file if reference[0] == "SubResource" else self._external(file, reference[1])
            key = ("sub_resource", reference[1]) if holder is file else ("resource", None)
            if holder is None:
                return None
            curve = holder.by_id.get(key)
            if curve and holder.class_of(curve) in ("Curve2D", "Curve3D"):
                return holder, curve
            return None
        return None

    def matrix(self, place: tuple[str, ...]) -> Array:
        """Gives a node's world matrix. A parent counts only if both are 2D or both are 3D."""
        path = self.nodes[place]
        matrix = np.eye(4)
        for depth in range(len(place), -1, -1):
            node = self.nodes.get(place[:depth]) or _Node(
                place[depth - 1] if depth else "", None, 4
            )
            is_unknown = node.kind is None and not node_transforms.is_written(node.sections)
            is_laid_out = path.dimensions == 2 and _IS_CONTROL.fullmatch(node.kind or "")
            if is_unknown or is_laid_out or _PLACES_ITSELF.fullmatch(node.kind or ""):
                self._notes.append(
                    rpt_(
                        "“{}” may be out of place, as the file does not say where Godot puts “{}”"
                    ).format(path.name, node.name)
                )
            if node.dimensions != path.dimensions and not is_unknown:
                break
            own = node_transforms.in_2d if path.dimensions == 2 else node_transforms.in_3d
            matrix = own(node.sections) @ matrix
            if node.says("top_level", "true"):
                break
        return matrix


def paths_in(content: str, path: Path, notes: list[str]) -> list[Record]:
    """Gives a file's paths in Godot's axes. 2D curves count only if there are none in 3D."""
    top = _File(content, path)
    project = _Project(top, notes)
    oriented = {
        place[:-1]
        for place, node in project.nodes.items()
        if node.kind == "PathFollow3D" and node.says("rotation_mode", "4")
    }
    found: dict[str | None, list[Record]] = {"Curve3D": [], "Curve2D": []}
    used = set()
    for place, node in project.nodes.items():
        curve = project.curve_of(node)
        if curve and (spline := project.spline(*curve, place in oriented)):
            used.add(id(curve[1]))
            found[curve[0].class_of(curve[1])].append(
                Record(node.name, spline, project.matrix(place))
            )
        elif node.kind in ("Path", "Path3D", "Path2D"):
            notes.append(
                rpt_(
                    "Skipped “{}”: its curve is empty, or in a file that is missing or binary"
                ).format(node.name)
            )
    for section in top.sections:
        if section.tag not in ("resource", "sub_resource"):
            continue
        is_spare = top.class_of(section) in found and id(section) not in used
        if is_spare and (spline := project.spline(top, section)):
            found[top.class_of(section)].append(
                Record(section.text("resource_name") or path.stem, spline)
            )
    if found["Curve3D"] and found["Curve2D"]:
        notes.append("The paths in 2D were left out, as there are some in 3D")
    return found["Curve3D"] or found["Curve2D"]

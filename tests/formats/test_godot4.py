"""Export and import, judged by the real Godot 4."""

from pathlib import Path

import numpy as np
import outside
import pytest
from environment import CACHE
from numpy.testing import assert_allclose
from samples import degrees_between
from scipy.spatial.transform import Rotation
from splinewalk.core import Spline
from splinewalk.formats import (
    ExportOptions,
    FileError,
    ImportOptions,
    Record,
    read_file,
    write_file,
)

TO_GODOT = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
FOLLOW = """extends SceneTree
func _process(_delta):
    var path = Path3D.new()
    var follower = PathFollow3D.new()
    path.curve = load("res://a.tres")
    follower.rotation_mode = %d
    path.add_child(follower)
    root.add_child(path)
    for i in range(1, 80):
        follower.progress_ratio = i / 80.0
        var p = follower.position
        var up = follower.basis.y
        prints("AT", p.x, p.y, p.z, up.x, up.y, up.z)
    quit()
"""
LIST_PATHS = """extends SceneTree
func _process(_delta):
    root.add_child(load("res://levels/level.tscn").instantiate())
    for path in root.find_children("*", "Path%dD", true, false):
        for i in range(path.curve.point_count):
            var p = path.global_transform * path.curve.get_point_position(i)
            prints("AT", path.name, %s)
    quit()
"""


def in_godot(folder, script):
    (folder / "project.godot").write_text("config_version=5\n")
    (folder / "main.gd").write_text(script)
    modules = CACHE / "godot4/node_modules"
    result = outside.run(
        "node", Path(__file__).with_name("run_in_godot4.mjs"), modules, folder, needs=modules
    )
    rows = [line.split()[1:] for line in result.stdout.splitlines() if line.startswith("AT ")]
    assert rows, result.stdout + result.stderr
    return rows


def assert_followed_alike(folder, spline, mode, degrees):
    rows = np.array(in_godot(folder, FOLLOW % {"XYZ": 3, "ORIENTED": 4}[mode]), float)
    t = spline.t_at(np.arange(1, 80) / 80 * spline.length)
    assert_allclose(rows[:, :3] @ TO_GODOT, spline.position(t), atol=2e-3 * spline.length)
    assert (
        degrees_between(
            rows[:, 3:] @ TO_GODOT, spline.frames(spline.nearest(rows[:, :3] @ TO_GODOT))[..., 2]
        ).max()
        < degrees
    )


ANGLE = np.arange(25) * np.pi / 4
HELIX = np.c_[np.cos(ANGLE), np.sin(ANGLE), ANGLE / 3] * 4
EXPORTED = {
    "helix": Spline.natural(HELIX),
    "repeated knot": Spline.natural(HELIX[[0, 1, 2, 2, 3, 4, 5]]),
    "rolled loop": Spline.natural(HELIX[:7], loop=True, roll=np.arange(7) / 4),
}


@pytest.mark.outside_reader
@pytest.mark.parametrize("mode", ["XYZ", "ORIENTED"])
@pytest.mark.parametrize("name", EXPORTED)
def test_a_follower_is_right_in_the_mode_that_was_picked(tmp_path, name, mode):
    options = ExportOptions(godot_follower=mode, up_tolerance=np.radians(0.5))
    write_file(tmp_path / "a.tres", [Record("Path", EXPORTED[name])], "GODOT", options)
    assert_followed_alike(tmp_path, EXPORTED[name], mode, 1.5)
    (back,), _ = read_file(tmp_path / "a.tres", ImportOptions())
    assert_followed_alike(tmp_path, back.spline, mode, 1.5)


def curve_text(points, tilts, extra=""):
    slots = Spline.natural(points, loop=len(points) > 5).to_kind("BEZIER").shape.slots
    slots = slots[np.arange(len(tilts)) % len(slots)]
    numbers = np.stack([slots[:, 0] - slots[:, 1], slots[:, 2] - slots[:, 1], slots[:, 1]], axis=1)
    listed = (", ".join(map(str, np.ravel(each).tolist())) for each in (numbers, tilts))
    return extra + (
        '_data = {{\n"points": PackedVector3Array({}),\n"tilts": PackedFloat32Array({})\n}}\n'
    ).format(*listed)


RESOURCE = '[gd_resource type="Curve3D" format=3]\n[resource]\n'
WAVY = np.c_[np.cos(ANGLE[:8]), 0.2 * np.sin(2 * ANGLE[:8]), np.sin(ANGLE[:8])] * 6


@pytest.mark.outside_reader
@pytest.mark.parametrize(
    "text",
    [
        curve_text(WAVY, np.linspace(0, 2 * np.pi, 9)),
        curve_text(WAVY, np.linspace(0, 3, 8), "closed = true\n"),
        curve_text(HELIX[:5] @ TO_GODOT.T, np.linspace(0, 1, 5), "up_vector_enabled = false\n"),
    ],
    ids=["a whole turn", "closed", "no up vectors"],
)
def test_imported_up_vectors_are_godots(tmp_path, text):
    (tmp_path / "a.tres").write_text(RESOURCE + text)
    (record,), _ = read_file(tmp_path / "a.tres", ImportOptions())
    assert_followed_alike(tmp_path, record.spline, "XYZ", 1.5)


def written_transform(rng):
    def call(name, numbers):
        return f"{name}({', '.join(map(str, np.ravel(numbers).tolist()))})"

    turn = Rotation.random(random_state=rng.integers(99))
    basis = (turn.as_matrix() * rng.uniform(0.5, 2, 3)).ravel()
    rotation = f"rotation = {call('Vector3', rng.normal(size=3))}"
    scale = f"scale = {call('Vector3', rng.uniform(0.5, 2, 3))}"
    spellings = [
        [f"transform = {call('Transform3D', [*basis, *rng.normal(size=3)])}"],
        [f"position = {call('Vector3', rng.normal(size=3) * 9)}", rotation],
        [scale, f"rotation_degrees = {call('Vector3', rng.normal(size=3) * 50)}"],
        [f"rotation_order = {rng.integers(6)}", rotation, "top_level = true"],
        [f"quaternion = {call('Quaternion', turn.as_quat())}", scale],
        [f"basis = {call('Basis', turn.as_matrix())}"],
        [],
    ]
    return "".join(f"{line}\n" for line in spellings[rng.integers(len(spellings))])


def random_scene(rng, prefix, instanced=None):
    head = (
        '[gd_scene format=3]\n[ext_resource type="Curve3D" path="res://curves/a.tres" id="1_a"]\n'
    )
    head += (
        f'[ext_resource type="PackedScene" path="res://{instanced}" id="2_b"]\n'
        if instanced
        else ""
    )
    text = head + '[sub_resource type="Curve3D" id="own"]\n' + curve_text(HELIX[:3], np.zeros(3))
    text += f'[node name="{prefix}" type="Node3D"]\n{written_transform(rng)}'
    places = ["."]
    for number in range(24):
        name, parent = (
            f"{prefix}{number}",
            places[rng.integers(max(len(places) - 4, 0), len(places))],
        )
        kind = (
            "Path3D"
            if number % 3 == 2
            else rng.choice(["Node3D", "Node3D", "Node", "CanvasLayer", "Marker3D"])
        )
        if instanced and number == 6:
            text += (
                f'[node name="{name}" parent="{parent}" '
                f'instance=ExtResource("2_b")]\n{written_transform(rng)}'
            )
        else:
            text += f'[node name="{name}" type="{kind}" parent="{parent}"]\n'
            text += (
                written_transform(rng)
                if "3D" in kind
                else "transform = Transform2D(1, 0, 0, 1, 5, 5)\n" * (kind != "Node")
            )
            curve = rng.choice(['SubResource("own")', 'ExtResource("1_a")'])
            text += f"curve = {curve}\n" * (kind == "Path3D")
        places.append(name if parent == "." else f"{parent}/{name}")
    return text


def assert_placed_alike(folder, rows, to_godot):
    records, notes = read_file(folder / "levels/level.tscn", ImportOptions())
    assert not notes and {record.name for record in records} == {row[0] for row in rows}
    for record in records:
        expected = np.array([row[1:] for row in rows if row[0] == record.name], float)
        assert_allclose(
            record.spline.transformed(record.matrix).knots,
            expected @ to_godot,
            rtol=1e-4,
            atol=1e-3,
        )


@pytest.mark.outside_reader
@pytest.mark.parametrize("seed", range(4))
def test_every_path_lies_where_godot_puts_it(tmp_path, seed):
    rng = np.random.default_rng(seed)
    for folder in ("curves", "levels"):
        (tmp_path / folder).mkdir()
    (tmp_path / "curves/a.tres").write_text(RESOURCE + curve_text(HELIX[3:7], np.zeros(4)))
    (tmp_path / "part.tscn").write_text(random_scene(rng, "Part"))
    (tmp_path / "levels/level.tscn").write_text(random_scene(rng, "Level", "part.tscn"))
    assert_placed_alike(tmp_path, in_godot(tmp_path, LIST_PATHS % (3, "p.x, p.y, p.z")), TO_GODOT)


@pytest.mark.outside_reader
def test_a_curve_in_2d_lies_on_the_floor(tmp_path):
    (tmp_path / "levels").mkdir()
    (tmp_path / "levels/level.tscn").write_text("""[gd_scene format=3]
[sub_resource type="Curve2D" id="a"]
_data = {
"points": PackedVector2Array(0, 0, 5, 0, 1, 2, 0, -4, 0, 0, 30, 40)
}
[node name="Level" type="Node2D"]
rotation = 0.5
scale = Vector2(2, 1)
skew = 0.2
[node name="Lane" type="Path2D" parent="."]
position = Vector2(10, -3)
curve = SubResource("a")
""")
    assert_placed_alike(
        tmp_path, in_godot(tmp_path, LIST_PATHS % (2, "p.x, p.y")), [(1, 0, 0), (0, -1, 0)]
    )


def test_what_cannot_be_worked_out_names_its_node(tmp_path):
    (file := tmp_path / "level.tscn").write_text(
        '[gd_scene format=3]\n[ext_resource type="PackedScene" path="res://ship.glb" id="1"]\n'
        '[ext_resource type="Curve3D" path="res://gone.tres" id="2"]\n'
        f'[sub_resource type="Curve3D" id="a"]\n{curve_text(HELIX[:3], np.zeros(3))}'
        '[node name="Level" type="Node3D"]\n[node name="Ship" parent="." '
        'instance=ExtResource("1")]\n'
        '[node name="Deck" type="Path3D" parent="Ship"]\ncurve = SubResource("a")\n'
        '[node name="Lost" type="Path3D" parent="."]\ncurve = ExtResource("2")\n'
    )
    records, notes = read_file(file, ImportOptions())
    assert (
        [record.name for record in records] == ["Deck"]
        and "“Ship”" in notes[0]
        and "“Lost”" in notes[1]
    )
    file.write_text(file.read_text().replace("ship.glb", "level.tscn"))
    with pytest.raises(FileError, match="nested at most"):
        read_file(file, ImportOptions())

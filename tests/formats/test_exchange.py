import csv
import json

import numpy as np
import outside
import pytest
from environment import CACHE, ROOT
from numpy.testing import assert_allclose, assert_array_equal
from samples import KINDS, Reference, degrees_between, flat, random_spline, ring
from splinewalk.core import Spline
from splinewalk.formats import (
    AXES,
    ExportOptions,
    FileError,
    ImportOptions,
    Record,
    read_file,
    write_file,
)

SQUARE = Spline.line(flat((0, 0), (2, 0), (2, 2), (0, 2)), loop=True)
PLACED = np.array([[0, -2, 0, 1], [1, 0, 0, 2], [0, 0, 3, 3], [0, 0, 0, 1.0]])
TO_GODOT = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])


def export(path, format, *splines, matrix=None, **options):
    matrix = np.eye(4) if matrix is None else matrix
    records = [Record(f"Path {i}", spline, matrix) for i, spline in enumerate(splines)]
    return write_file(path, records, format, ExportOptions(**options))


def load(path):
    return read_file(path, ImportOptions())[0]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("axes", AXES)
def test_json_is_lossless(tmp_path, kind, axes):
    own = {"BEZIER": {"modes": "ALIGNED"}, "CATMULL_ROM": {"alpha": 0.3, "ends": "GUIDE"}}
    spline = random_spline(1, kind, loop=axes == "UNITY", up="MINIMAL", **own.get(kind, {}))
    each = np.arange(len(spline.knots)) + 0.5
    spline = spline.with_values(roll=each, speed=each, pause=each, radius=each)
    spline = spline.with_values(logical_length=np.arange(spline.curve_count))
    export(tmp_path / "a.json", "JSON", spline, matrix=PLACED, axes=axes, scale=4)
    (record,) = load(tmp_path / "a.json")
    assert record.name == "Path 0"
    assert_array_equal(record.matrix, PLACED)
    for name, value in vars(spline.shape).items():
        if name != "zenith":
            assert_array_equal(getattr(record.spline.shape, name), value)


def test_json_has_the_cubic_form_in_a_shape_that_unity_reads(tmp_path):
    spline = random_spline(2, "CATMULL_ROM")
    export(tmp_path / "a.json", "JSON", spline, matrix=PLACED, axes="UNREAL", scale=100)
    document = json.loads((tmp_path / "a.json").read_text())
    curves = document["splines"][0]["curves"]
    points = np.array([[[c[f"p{i}"][a] for a in "xyz"] for i in range(4)] for c in curves])
    world = spline.control_points @ PLACED[:3, :3].T + PLACED[:3, 3]
    assert_allclose(points, world * [100, -100, 100], atol=1e-9)
    assert sum(curve["length"] for curve in curves) == pytest.approx(Reference(points).length)

    def check(value, in_list=False):
        assert value is not None and not (in_list and isinstance(value, list))
        if isinstance(value, dict):
            assert all(key.isidentifier() for key in value)
        for child in value.values() if isinstance(value, dict) else ():
            check(child)
        for child in value if isinstance(value, list) else ():
            check(child, True)

    check(document)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"version": 2', '"version": 3'), "update Splinewalk"),
        (lambda text: text.replace('"x": 2.0', '"x": NaN', 1), r"knots\[1\].arriving.x.*NaN"),
        (lambda text: text.replace('"LINE"', '"NURBS"'), r"splines\[0\].kind"),
        (lambda text: text.replace('"loop": true', '"loop": 1'), "true or false"),
        (lambda text: text[:700], "line .* cut off"),
        (lambda text: "[" * 100_000, "at most 32 deep"),
        (lambda text: '{"type": "Other"}', "splinewalk"),
    ],
)
def test_damaged_json(tmp_path, damage, message):
    path = tmp_path / "a.json"
    export(path, "JSON", SQUARE)
    path.write_text(damage(path.read_text()))
    with pytest.raises(FileError, match=f"a.json: .*{message}"):
        load(path)


@pytest.mark.parametrize("name", ["JSON.json", "GODOT.tres", "CSV.csv"])
def test_a_closed_square_keeps_its_length(tmp_path, name):
    export(tmp_path / name, name.split(".")[0], SQUARE)
    (record,) = load(tmp_path / name)
    assert (record.spline.loop, record.spline.length) == (True, pytest.approx(8))


@pytest.mark.parametrize("name", ["JSON.json", "GODOT.tres", "CSV.csv"])
def test_readers_survive_fuzzing(tmp_path, name):
    path, rng = tmp_path / name, np.random.default_rng(0)
    export(path, name.split(".")[0], random_spline(0, knots=3), spacing=3)
    clean, refused = path.read_bytes(), 0
    scraps = [
        b"",
        b"nan",
        b"-",
        b'"',
        b"\n",
        b",",
        b"[",
        b"}",
        b")",
        b"1e99",
        b"\xff",
        b"0",
        b"null",
    ]
    for _ in range(400):
        data = clean
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(data))
            data = data[:at] + scraps[rng.integers(len(scraps))] + data[at + rng.integers(9) :]
        path.write_bytes(data[: rng.integers(len(data))] if rng.integers(5) == 0 else data)
        try:
            assert all(np.isfinite(record.spline.length) for record in load(path))
        except FileError as error:
            refused += 1
            assert name in str(error)
    assert 100 < refused < 400


def test_csv_samples_are_even_and_names_stay_text(tmp_path):
    records = [Record("=1+1;=2", ring(2.0)), Record("plain", SQUARE)]
    write_file(tmp_path / "a.csv", records, "CSV", ExportOptions(spacing=0.5))
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    circle = np.array([row[1:] for row in rows if row[0] == "'=1+1;=2"], float)
    angle, zero = np.linspace(0, 2 * np.pi, 26), np.zeros(26)
    cos, sin = np.cos(angle), np.sin(angle)
    expected = [2 * angle, 2 * cos, 2 * sin, zero, -sin, cos, zero, zero, zero, zero + 1]
    assert_allclose(circle.T, expected, atol=1e-6)
    assert [record.name for record in load(tmp_path / "a.csv")] == ["=1+1;=2", "plain"]


def test_a_failed_write_leaves_every_old_file(tmp_path):
    (tmp_path / "a_Path_0.tres").write_text("old")
    (tmp_path / "a_Path_1.tres").mkdir()
    with pytest.raises(FileError, match="folder"):
        export(tmp_path / "a.tres", "GODOT", SQUARE, SQUARE)
    assert (tmp_path / "a_Path_0.tres").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


def test_godot_axes_and_relative_handles(tmp_path):
    export(
        tmp_path / "a.tres", "GODOT", Spline.bezier([(1, 2, 3), (1, 3, 3), (4, 5, 6), (7, 5, 6)])
    )
    assert "PackedVector3Array(0, 0, 1, 0, 0, -1, 1, 3, -2, " in (tmp_path / "a.tres").read_text()


@pytest.mark.parametrize("version", [3, 4])
@pytest.mark.parametrize("loop", [False, True])
def test_godot_round_trip_keeps_curves_and_up_vectors(tmp_path, version, loop):
    spline = random_spline(3, "CATMULL_ROM", loop=loop, roll=np.arange(6) / 4)
    export(tmp_path / "a.tres", "GODOT", spline, godot_version=version)
    (record,) = load(tmp_path / "a.tres")
    back, t = Spline(record.spline.shape), np.arange(5) / spline.curve_count
    assert_allclose(back.control_points, spline.control_points, atol=1e-6)
    assert degrees_between(back.frames(t)[..., 2], spline.frames(t)[..., 2]).max() < 0.1


def test_godot_gets_a_curve_that_ends_where_it_starts_in_halves(tmp_path):
    drop = Spline.bezier(flat((0, 0), (4, 2), (4, -2), (0, 0)))
    export(tmp_path / "a.tres", "GODOT", drop)
    (record,) = load(tmp_path / "a.tres")
    assert (record.spline.curve_count, record.spline.length) == (2, pytest.approx(drop.length))


def test_a_godot_scene_gives_each_path_its_name_and_place(tmp_path):
    (tmp_path / "level.tscn").write_text("""[gd_scene load_steps=3 format=3]
[sub_resource type="GDScript" id="s"]
script/source = "
[node name=\\"Fake\\"]"
[sub_resource type="Curve3D" id="Curve3D_a"]
closed = true
_data = {
"points": PackedVector3Array(0,0,0, 0,0,0, 1,0,0, 0,0,0, 0,0,0, 4,0,0, 0,0,0, 0,0,0, 4,0,4),
"tilts": PackedFloat32Array(0, 0, 0)
}
[node name="Level" type="Node3D"]
[node name="Town" type="Node3D" parent="."]
transform = Transform3D(0, 0, 1, 0, 1, 0, -1, 0, 0, 0, 5, 0)
[node name="Patrol" type="Path3D" parent="Town"]
transform = Transform3D(1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 0)
curve = SubResource("Curve3D_a")
""")
    (record,) = load(tmp_path / "level.tscn")
    world = record.spline.transformed(record.matrix)
    assert (record.name, world.length) == ("Patrol", pytest.approx(12))
    assert_allclose(world.knots[0], (0, 2, 5))


GODOT_SCRIPT = """extends SceneTree
func _init():
    var curve = load("res://a.tres")
    for i in range(1, 60):
        var at = curve.get_baked_length() * i / 60
        var p = curve.interpolate_baked(at)
        var up = curve.interpolate_baked_up_vector(at, true)
        prints("AT", p.x, p.y, p.z, up.x, up.y, up.z)
    quit()
"""


@pytest.mark.parametrize(
    "spline",
    [
        random_spline(6, "CATMULL_ROM", roll=np.arange(6) / 3),
        random_spline(4, "CATMULL_ROM", loop=True),
        random_spline(4, "CATMULL_ROM", loop=True, up="MINIMAL"),
        ring(3.0, 8, plane=((1, 0, 0), (0, 0, 1)), roll=0.3),
    ],
)
@pytest.mark.outside_reader
def test_the_real_godot_3_has_the_same_positions_and_up_vectors(tmp_path, spline):
    export(tmp_path / "a.tres", "GODOT", spline, godot_version=3, up_tolerance=np.radians(1))
    (tmp_path / "project.godot").write_text("config_version=4\n")
    (tmp_path / "read.gd").write_text(GODOT_SCRIPT)
    result = outside.run("godot3-server", "--path", tmp_path, "-s", "read.gd", cwd=tmp_path)
    rows = np.array([x.split()[1:] for x in result.stdout.splitlines() if x[:3] == "AT "], float)
    assert len(rows) == 59, result.stderr
    positions, ups = rows[:, :3] @ TO_GODOT, rows[:, 3:] @ TO_GODOT
    t = spline.nearest(positions)
    assert_allclose(spline.position(t), positions, atol=5e-3)
    assert_allclose(spline.distance_at(t) / spline.length, np.arange(1, 60) / 60, atol=2e-3)
    # Godot 3's frames trail by half a baked step, so compare the roll about the true direction.
    leaning = np.degrees(np.arcsin((ups * spline.frames(t)[..., 1]).sum(axis=1)))
    assert np.abs(leaning).max() < 3 and degrees_between(ups, spline.frames(t)[..., 2]).max() < 10


@pytest.mark.outside_reader
def test_the_real_three_js_has_the_same_curves(tmp_path):
    spline = random_spline(5, "KOCHANEK_BARTELS", loop=True)
    export(tmp_path / "a.json", "THREE", spline)
    script = """import {CurvePath} from "three"; import fs from "fs";
        const path = new CurvePath().fromJSON(JSON.parse(fs.readFileSync(process.argv[1])));
        const points = path.curves.map(c => [...c.getPoint(0.3)]);
        console.log(JSON.stringify([path.getLength(), points]))"""
    folder = CACHE / "three"
    arguments = ["--input-type=module", "-e", script, tmp_path / "a.json"]
    result = outside.run("node", *arguments, needs=folder / "node_modules", cwd=folder)
    length, points = json.loads(result.stdout)
    assert length == pytest.approx(spline.length, rel=1e-4)
    assert_allclose(points @ TO_GODOT, spline.position((np.arange(6) + 0.3) / 6), atol=1e-12)


@pytest.mark.outside_reader
def test_three_js_finds_its_place_on_a_long_track(tmp_path):
    spline = random_spline(5, "CATMULL_ROM", 60).transformed(np.diag([38, 38, 38, 1]))
    export(tmp_path / "a.json", "THREE", spline)
    script = """import {CurvePath} from "three"; import fs from "fs";
        const path = new CurvePath().fromJSON(JSON.parse(fs.readFileSync(process.argv[1])));
        console.log(JSON.stringify([...Array(99).keys()].map(n => [...path.getPointAt(n / 99)])))"""
    folder = CACHE / "three"
    arguments = ["--input-type=module", "-e", script, tmp_path / "a.json"]
    found = json.loads(
        outside.run("node", *arguments, needs=folder / "node_modules", cwd=folder).stdout
    )
    assert spline.length > 5000
    assert_allclose(
        found @ TO_GODOT,
        spline.position(spline.t_at(np.arange(99) / 99 * spline.length)),
        atol=4e-3,
    )


CALLER = """using System;
class Caller { static void Main(string[] given) {
    foreach (var path in SplinewalkPath.Read(System.IO.File.ReadAllText(given[0])))
        for (int i = -9; i < 110; i++) {
            var pose = path.At(path.Length * (i + 0.3) / 100);
            foreach (var v in new[] { pose.Position, pose.Forward, pose.Up })
                Console.WriteLine(FormattableString.Invariant($"{v.X:R} {v.Y:R} {v.Z:R}"));
        }
} }"""


@pytest.mark.outside_reader
def test_the_csharp_runtime_agrees_with_the_core(tmp_path):
    splines = [
        random_spline(
            n, kind, loop=n % 2 == 1, up=["UPRIGHT", "MINIMAL"][n % 3 == 0], roll=np.arange(6) / 2
        )
        for n, kind in enumerate(KINDS)
    ]
    export(tmp_path / "a.json", "JSON", *splines, axes="UNITY")
    (tmp_path / "Caller.cs").write_text(CALLER)
    built = outside.run(
        "mcs", "-warnaserror", "Caller.cs", ROOT / "examples/SplinewalkPath.cs", cwd=tmp_path
    )
    assert not built.returncode, built.stdout + built.stderr
    printed = outside.run("mono", "Caller.exe", "a.json", cwd=tmp_path).stdout
    poses = np.array(printed.split(), float).reshape(len(splines), -1, 3, 3) @ np.array(
        AXES["UNITY"]
    )
    for spline, pose in zip(splines, poses, strict=True):
        shares = (np.arange(-9, 110) + 0.3) / 100
        t = spline.t_at((shares % 1 if spline.loop else shares) * spline.length)
        assert_allclose(pose[:, 0], spline.position(t), atol=1e-6 * spline.length)
        assert degrees_between(pose[:, 1], spline.direction(t)).max() < 0.01
        assert degrees_between(pose[:, 2], spline.frames(t)[..., 2]).max() < 0.3

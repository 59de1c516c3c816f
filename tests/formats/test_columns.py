"""Which column of a list is what."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import degrees_between, ring
from splinewalk.core import Spline
from splinewalk.formats import (
    ExportOptions,
    FileError,
    ImportOptions,
    Record,
    Summary,
    preview_file,
    read_file,
    write_file,
)

ANGLE = np.linspace(0, 3, 30)
ARC = np.c_[np.cos(ANGLE), np.sin(ANGLE)] * 9


@pytest.fixture
def load(tmp_path):
    def load(values, header="", **options):
        np.savetxt(tmp_path / "a.csv", values, "%s", ",", header=header, comments="")
        records, notes = read_file(tmp_path / "a.csv", ImportOptions(**options))
        return records, [note for note in notes if not isinstance(note, Summary)], notes

    return load


@pytest.mark.parametrize(
    "header",
    [
        "t,pose_x,pose_y,pose_z,vel_x,vel_y",
        "#timestamp,p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],q_RS_x [],q_RS_y []",
        "n,CameraX,CameraY,CameraZ,rotX,rotY",
        "seq,field.pose.position.x,field.pose.position.y,field.pose.position.z,field.pose.orientation.x,field.pose.orientation.y",
    ],
)
def test_any_header_that_plainly_names_x_and_y(load, header):
    (record,), warnings, notes = load(np.c_[ANGLE, ARC, -ANGLE, ARC * 2], header)
    assert_allclose(record.spline.knots, np.c_[ARC, -ANGLE])
    assert not warnings and f"x = {header.split(',')[1]}" in notes[0]


@pytest.mark.parametrize(
    ("values", "warning", "columns"),
    [
        (np.c_[ARC, ANGLE + np.pi / 2], "Column 3 .* looks like an angle", "x y -"),
        (np.c_[ARC, -np.degrees(ANGLE)], "Column 3 .* looks like an angle", "x y"),
        (np.c_[np.arange(30), ARC], "Column 1 .* count the rows", "- x y"),
        (ARC / 9000 + (47, 8), "look like degrees", "latitude longitude"),
    ],
)
def test_a_doubtful_guess_warns_and_can_be_put_right(load, values, warning, columns):
    assert re.search(warning, load(values)[1][0])
    (record,), warnings, _ = load(values, columns=columns)
    assert record.spline.length == pytest.approx(285 if "lat" in columns else 27, rel=0.02)


def test_a_plain_list_says_what_came_of_it_and_warns_of_nothing(load):
    _, _, notes = load(np.c_[ARC, np.sin(5 * ANGLE) * 0])
    assert notes == [
        "Took the columns x = column 1, y = column 2, z = column 3",
        "30 points gave a spline 27 long",
    ]


def test_given_columns_pass_over_any_header_and_the_preview_shows_them(load, tmp_path):
    (record,), *_ = load(np.c_[ANGLE, ARC, ANGLE], "a,b,c,d", columns="- y x roll")
    assert_allclose(record.spline.knots[:, 1::-1], ARC)
    assert_allclose(record.spline.values("roll"), ANGLE)
    preview = preview_file(tmp_path / "a.csv")
    assert (preview.titles, preview.roles, preview.rows[0]) == (
        list("abcd"),
        ["-"] * 4,
        ["0.0", "9.0", "0.0", "0.0"],
    )
    for columns, message in (
        ("x x y", "one x column"),
        ("x y w", "got “w”"),
        ("x z", "x and y"),
        ("x y up", "three up"),
    ):
        with pytest.raises(FileError, match=message):
            load(np.c_[ANGLE, ARC], columns=columns)


def test_a_name_column_gives_a_spline_for_each(load):
    records, *_ = load(np.c_[ARC, ["b", "a"] * 15], "x,y,path")
    assert [record.name for record in records] == ["b", "a"]
    assert_allclose(records[1].spline.knots[:, :2], ARC[1::2])


def test_ends_that_meet_but_for_rounding_and_the_loop_switch(load):
    angle = np.linspace(0, 2 * np.pi, 13)
    circle = np.c_[np.cos(angle), np.sin(angle)] * 5
    found = [
        load(values, **options)[0][0].spline
        for values, options in ((circle, {}), (circle, {"loop": False}), (ARC, {"loop": True}))
    ]
    assert [(each.loop, len(each.knots)) for each in found] == [(True, 12), (False, 13), (True, 30)]


@pytest.mark.parametrize("tolerance", [0, 0.01])
@pytest.mark.parametrize("axes", ["BLENDER", "UNITY"])
@pytest.mark.parametrize(
    "spline",
    [
        Spline.natural(np.c_[ARC, ANGLE**2][::5], roll=np.arange(6) ** 2 / 5),
        ring(3.0, 8, roll=np.arange(8) % 3),
    ],
)
def test_the_roll_of_our_own_csv_comes_back(tmp_path, spline, axes, tolerance):
    write_file(
        tmp_path / "a.csv", [Record("A", spline)], "CSV", ExportOptions(spacing=0.02, axes=axes)
    )
    (back,), _ = read_file(tmp_path / "a.csv", ImportOptions(axes=axes, tolerance=tolerance))
    t = np.linspace(0.01, 0.99, 50)
    found = back.spline.frames(back.spline.nearest(spline.position(t)))
    leaning = np.degrees(np.arcsin((found[..., 2] * spline.frames(t)[..., 1]).sum(axis=1)))
    assert (
        np.abs(leaning).max() < (4 if tolerance else 1)
        and degrees_between(found[..., 2], spline.frames(t)[..., 2]).max() < 20
    )


def test_a_long_list_reads_as_a_short_one_does(load):
    values = np.random.default_rng(0).normal(size=(3000, 4)).round(4)
    values[:, 3] = np.arange(3000) // 1500
    records, *_ = load(values, "z,y,x,track")
    assert_allclose(np.vstack([each.spline.knots for each in records]), values[:, 2::-1])
    values = values.astype(str)
    values[2500, 1] = "1.2.3"
    with pytest.raises(FileError, match="Line 2502, column y"):
        load(values, "z,y,x,track")


@pytest.mark.parametrize(
    ("title", "labels", "count"),
    [
        ("track", "90 90 90 45 45 45", 1),
        ("track", "1 1 1 2 2 2", 2),
        ("name", "gate gate turn turn gate gate", 1),
        ("name", "a b a b a b", 2),
    ],
)
def test_a_column_that_labels_stretches_does_not_split_a_path(load, title, labels, count):
    assert len(load(np.c_[ARC[:6], labels.split()], f"x,y,{title}")[0]) == count


@pytest.mark.parametrize("header", ["x,y,roll,yaw", "x,y,Roll°,other"])
def test_a_small_roll_is_in_degrees_if_anything_says_so(load, header):
    (record,), _, _ = load(np.c_[ARC, ANGLE, 30 * ANGLE], header)
    assert_allclose(record.spline.values("roll"), np.radians(ANGLE), atol=1e-9)


@pytest.mark.parametrize(
    "times", [("23:59:45", "23:59:55", "00:00:05"), 45365.4 + np.arange(3) / 8640], ids=str
)
def test_times_past_midnight_and_a_spreadsheets_days(load, times):
    (record,), _, _ = load(np.c_[list(times), ARC[:3]], "time,x,y", walker=True)
    assert record.arrivals == pytest.approx({0: 0, 1: 10, 2: 20}, abs=1e-3)


@pytest.mark.parametrize(("mode", "height"), [("clampToGround", 0), ("absolute", -900)])
def test_a_kml_line_on_the_ground_has_no_heights(tmp_path, mode, height):
    line = f"<altitudeMode>{mode}</altitudeMode><coordinates>8,47,0 8,47.001,0</coordinates>"
    (file := tmp_path / "a.kml").write_text(f"<kml><LineString>{line}</LineString></kml>")
    (record,), _ = read_file(file, ImportOptions(origin=(47, 8, 900)))
    assert record.spline.knots[0, 2] == pytest.approx(height, abs=1e-6)

"""Recordings and maps as devices write them: noisy, with stops, bad rows and odd spellings."""

import io
import json
import zipfile

import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose
from splinewalk.formats import FileError, ImportOptions, read_file
from splinewalk.formats.common import text

LOCAL = pyproj.Proj("+proj=aeqd +lat_0=46 +lon_0=8 +ellps=WGS84")
EAST = [8.0, 8.0005164, 8.0010328, 8.0015491]


@pytest.fixture
def load(tmp_path):
    def read(name, content, **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_file(path, ImportOptions(**options))

    return read


def log(points, seconds, header="time,latitude,longitude,altitude"):
    """Gives a list of points that are in metres from 46° N, 8° E."""
    longitudes, latitudes = LOCAL(*np.transpose(points)[:2], inverse=True)
    rows = zip(seconds, latitudes, longitudes, np.array(points)[:, 2], strict=True)
    return "\n".join([header, *(f"{t},{a:.9f},{b:.9f},{h:.3f}" for t, a, b, h in rows)])


def east(header, row):
    """Gives a list of four rows that run 120 m due east."""
    return "\n".join([header, *(row(n, longitude) for n, longitude in enumerate(EAST))])


def turning(spline):
    """Gives how many degrees the heading turns in all."""
    direction = spline.direction(np.linspace(0, 1, 20 * spline.curve_count))
    return np.degrees(np.abs(np.diff(np.unwrap(np.arctan2(*direction.T[1::-1])))).sum())


def runs_east(record, length=120):
    assert_allclose(record.spline.knots[-1, :2] - record.spline.knots[0, :2], (length, 0), atol=0.1)


@pytest.mark.parametrize("seed", range(5))
def test_a_walk_by_phone_is_smoothed_by_about_its_noise(load, seed):
    seconds = np.arange(240)
    true = np.c_[1.4 * seconds, 0 * seconds, 0 * seconds]
    noisy = true + np.random.default_rng(seed).normal(0, 1.5, true.shape)
    (raw,), _ = load("a.csv", log(noisy, seconds), walker=True, smooth=False)
    (record,), notes = load("a.csv", log(noisy, seconds), walker=True, origin=(46, 8, 0))
    assert turning(raw.spline) > 10_000 and turning(record.spline) < 400
    assert 1.0 < float(notes[-1].split()[-2]) < 2.2
    knots, times = (np.array(each) for each in zip(*record.arrivals.items(), strict=True))
    wanted = np.c_[1.4 * times, 0 * times, 0 * times]
    assert np.linalg.norm(record.spline.knots[knots] - wanted, axis=1)[1:-1].max() < 4


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("jitter", [0.2, 1.0, 2.0])
def test_a_standstill_becomes_one_stop_with_a_steady_heading(load, seed, jitter):
    along = np.r_[np.arange(0, 100, 10), [100] * 30, np.arange(110, 210, 10)]
    points = np.c_[along, 0 * along, 0 * along].astype(float)
    points[10:40] += np.random.default_rng(seed).normal(0, jitter, (30, 3))
    (record,), _ = load("a.csv", log(points, range(50)), walker=True)
    pauses = record.spline.values("pause")
    assert (pauses > 0).sum() == 1 and 27 < pauses.max() <= 30
    assert turning(record.spline) < 45
    assert record.spline.frames(np.linspace(0, 1, 500))[:, 2, 2].min() > 0.98


def test_a_drift_in_height_does_not_turn_a_recording_over(load):
    points = [(0, 0, 0), (5, 0, 0), (10, 0, 0), (10, 0, 0.4), (9.7, 0, 0.4), (9.6, 0.3, 0.4)]
    points += [(12, 1, 0.4), (17, 1, 0.4), (22, 1, 0.4)]
    (record,), _ = load("a.csv", log(points, range(9)), smooth=False)
    assert len(record.spline.knots) == 9
    assert record.spline.frames(1.0)[2, 2] > 0.99


def test_a_list_with_no_times_may_still_loop_the_loop(load):
    angles = np.linspace(0, np.pi, 12)
    rows = "\n".join(f"{np.sin(angle):.4f},0,{1 - np.cos(angle):.4f}" for angle in angles)
    (record,), _ = load("a.csv", f"x,y,z\n{rows}")
    assert record.spline.frames(1.0)[2, 2] < -0.9


@pytest.mark.parametrize("options", [{}, {"walker": True}, {"automatic": True}])
def test_a_clean_bend_keeps_its_knots(load, options):
    angles = np.linspace(0, 5, 40)
    points = np.c_[50 * np.sin(angles), 50 - 50 * np.cos(angles), 0 * angles]
    (record,), _ = load("a.csv", log(points, range(40)), **options)
    assert_allclose(record.spline.knots, points, atol=2e-3)


def test_only_the_button_or_a_given_noise_smooths_a_track_that_is_right_as_it_is(load):
    points = np.c_[15.0 * np.arange(60), np.random.default_rng(0).normal(0, 1, 60), np.zeros(60)]
    content = log(points, range(60))
    kept, button, given = (
        load("a.csv", content, origin=(46, 8, 0), **options)[0][0].spline.knots
        for options in ({"walker": True}, {"automatic": True}, {"noise": 1.0})
    )
    assert_allclose(kept[:, :2], points[:, :2], atol=2e-3)
    assert max(button[:, 1].std(), given[:, 1].std()) < 0.6 * points[:, 1].std()


def test_a_drone_log_with_every_fault_at_once(load):
    seconds = np.arange(0, 40, 0.1)
    points = np.c_[np.interp(seconds, [20, 40], [0, 120]), 0 * seconds, 0 * seconds]
    points[:, 2] = np.interp(seconds, [5, 15], [0, 100])
    points[:, :2] += np.random.default_rng(0).normal(0, 0.02, (400, 2))
    header = "time(millisecond),latitude,longitude,height_above_takeoff(feet)"
    lines = log(points, np.arange(400) * 100 + 200, header).split("\n")
    lines[1:1] = ["0,0,0,0", "100,0,0,0"]
    rows = [lines[0] + ",xSpeed(mph),ySpeed(mph)", *(line + ",1.5,2.5" for line in lines[1:])]
    (record,), notes = load("a.csv", "\n".join(rows), walker=True)
    assert_allclose(record.spline.knots[-1], (119.4, 0, 30.48), atol=0.5)
    assert record.spline.length == pytest.approx(150, abs=2)
    assert max(record.arrivals.values()) == pytest.approx(39.9, abs=0.1)
    assert any(note.endswith("left out: 2") for note in notes)


@pytest.mark.parametrize(
    "bad", ["2,,", "2,0,0", "2,NaN,NaN", "2,91,8", "2,47,9", "2,46.0", "2,a,b"]
)
@pytest.mark.parametrize("at", [1, 9, 21])
def test_one_bad_row_is_left_out_and_counted(load, bad, at):
    rows = log(np.c_[6.0 * np.arange(21), np.zeros((21, 2))], range(21)).split("\n")
    rows.insert(at, bad.replace("2", str(at - 1.5), 1))
    (record,), notes = load("a.csv", "\n".join(rows), walker=True)
    runs_east(record)
    assert len(record.spline.knots) == 21 and any(note.endswith("out: 1") for note in notes)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (
            "a.gpx",
            '<gpx><wpt lat="46" lon="8"/><wpt/><wpt lat="46" lon="8.0015491"/></gpx>',
        ),
        (
            "a.kml",
            "<kml><LineString><coordinates>8,46 0,0 8.0015491,46</coordinates></LineString></kml>",
        ),
        (
            "a.geojson",
            '{"type": "LineString", "coordinates": [[8, 46], null, [8.0015491, 46]]}',
        ),
        ("a.csv", "time,x,y\n0,0,0\n1,,\n2,120,0"),
    ],
    ids=["GPX", "KML", "GeoJSON", "list"],
)
def test_a_point_with_no_fix_is_left_out_in_every_format(load, name, content):
    (record,), notes = load(name, content)
    runs_east(record)
    assert any(note.endswith("left out: 1") for note in notes)


@pytest.mark.parametrize("wrong", [9, -500, 10**6])
def test_a_time_that_is_out_of_order_is_left_out(load, wrong):
    points = [(x, 0, 0) for x in (0, 25, 50, 52, 75, 100)]
    (record,), notes = load("a.csv", log(points, [0, 5, 10, wrong, 15, 20]), walker=True)
    assert record.arrivals == {0: 0, 1: 5, 2: 10, 3: 15, 4: 20}
    assert_allclose(record.spline.knots[:, 0], [0, 25, 50, 75, 100], atol=1e-3)
    assert any(note.endswith("left out: 1") for note in notes)


def test_two_recordings_in_one_list_give_two_paths(load):
    points = [(10 * x, y, 0) for y in (0, 20) for x in range(10)]
    records, _ = load("a.csv", log(points, [*range(10)] * 2), walker=True)
    assert [len(record.arrivals) for record in records] == [10, 10]


@pytest.mark.parametrize(
    ("title", "stamp"),
    [
        ("time(millisecond)", lambda s: 1000 * s),
        ("TimeUS", lambda s: 10**6 * s),
        ("seconds_elapsed", lambda s: s),
        ("time", lambda s: f"26/05/2024 07:08:{s:02}"),
        ("time", lambda s: f"05/06/24 7:08:{s:02} PM"),
        ("time", lambda s: f"26.5.2024 07:08:{s:02}"),
        ("time", lambda s: f"26-May-2024 07:08:{s:02}"),
        ("time", lambda s: f"2024:05:26 07:08:{s:02}"),
        ("time", lambda s: f"7:08:{s:02} PM"),
        ("time", lambda s: f"07:08:{s:02}Z"),
        (
            "time",
            lambda s: f"01/02/2024 23:59:{50 + s}" if s < 10 else f"02/02/2024 0:00:0{s - 10}",
        ),
        (
            "time",
            lambda s: f"02/01/2024 23:59:{50 + s}" if s < 10 else f"02/02/2024 0:00:0{s - 10}",
        ),
        ("Date,Time", lambda s: f"2024/05/26,07:08:{s:02}"),
        ("DATE,TIME", lambda s: f"240526,{170850 + s + 40 * (s >= 10)}"),
    ],
)
def test_times_as_devices_write_them(load, title, stamp):
    content = east(f"{title},lat,lon", lambda n, longitude: f"{stamp(5 * n)},46,{longitude}")
    (record,), _ = load("a.csv", content, walker=True)
    assert_allclose(list(record.arrivals.values()), [0, 5, 10, 15])


def test_dates_whose_order_matters_and_cannot_be_told_get_a_question(load):
    content = east(
        "time,lat,lon", lambda n, longitude: f"0{1 + 2 * n}/05/2024 07:00,46,{longitude}"
    )
    with pytest.raises(FileError, match="with the day or with the month"):
        load("a.csv", content, walker=True)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("lat,lon", "46.0S,{:.7f}W"),
        ("lat,lon", "S 46.0,W {:.7f}"),
        ("lat,lon", "46°00′00″S,{:.7f}°W"),
        ("LATITUDE,N/S,LONGITUDE,E/W", "46.0,S,{:.7f},W"),
        ("Latitude (°S),Longitude (°W)", "46.0,{:.7f}"),
        ("OSD.latitude,OSD.longitude,HOME.latitude,HOME.longitude", "-46,-{:.7f},1,1"),
        ("Position,Speed", '"-46.0000000,-{:.7f}",5'),
        ("id,WKT", "1,POINT (-{:.7f} -46.0)"),
        ("Speed,GPS Latitude,GPS Longitude\nkm/h,deg,deg", "5,-46,-{:.7f}"),
    ],
)
def test_places_as_devices_write_them(load, header, row):
    (record,), _ = load("a.csv", east(header, lambda n, longitude: row.format(longitude)))
    assert record.origin == (-46, -8, 0)
    runs_east(record, -120)


@pytest.mark.parametrize(
    ("title", "cell"),
    [("height_above_takeoff(feet)", "{}"), ("AltMSL (ft)", "{}"), ("Height", "{} ft")],
)
def test_any_title_that_names_a_height(load, title, cell):
    header = f"lat,lon,ground_elevation,vertical accuracy,{title}"
    content = east(header, lambda n, longitude: f"46,{longitude},7,3,{cell.format(50 * n)}")
    (record,), _ = load("a.csv", content)
    assert record.spline.knots[-1, 2] == pytest.approx(45.72, abs=0.01)


def placemark(shape, coordinates, mode=""):
    inner = f"<altitudeMode>{mode}</altitudeMode><coordinates>{coordinates}</coordinates>"
    return f"<Placemark><{shape}>{inner}</{shape}></Placemark>"


PIECES = "".join(
    placemark("LineString", f"{a},46 {b},46") for a, b in zip(EAST, EAST[1:], strict=False)
)


@pytest.mark.parametrize(
    "inner",
    [PIECES, "".join(placemark("Point", f"{each},46") for each in EAST)],
    ids=["pieces", "pins"],
)
def test_the_pieces_or_pins_of_a_kml_make_one_path(load, inner):
    (record,), _ = load("a.kml", f"<kml>{inner}</kml>")
    assert len(record.spline.knots) == 4
    runs_east(record)


def test_a_flight_above_the_ground_lies_above_the_road(load):
    flight = placemark("LineString", "8,46,30 8.001,46,30", "relativeToGround")
    road = placemark("LineString", "8,46,1200 8.001,46,1200", "absolute")
    records, notes = load("a.kml", f"<kml>{flight}{road}</kml>")
    assert_allclose([record.spline.knots[0, 2] for record in records], [30, 0], atol=1e-6)
    assert "from the ground" in notes[0]


def zipped(content):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("files/icon.png", b"\0")
        archive.writestr("doc.kml", content)
    return data.getvalue()


def test_a_kmz_is_read_in_memory_and_held_to_the_limit(load, tmp_path, monkeypatch):
    runs_east(load("a.kmz", zipped(f"<kml>{PIECES}</kml>"))[0][0])
    assert [path.name for path in tmp_path.iterdir()] == ["a.kmz"]
    monkeypatch.setattr(text, "MOST_BYTES", 10**6)
    with pytest.raises(FileError, match="at most 1 MB once it is unpacked"):
        load("a.kmz", zipped(" " * 10**7))


def test_an_outline_has_straight_edges(load):
    corners = np.transpose(LOCAL([0, 40, 40, 0, 0], [0, 0, 40, 40, 0], inverse=True)).tolist()
    (record,), _ = load("a.geojson", json.dumps({"type": "Polygon", "coordinates": [corners]}))
    assert record.spline.loop and record.spline.length == pytest.approx(160, abs=1e-3)


@pytest.mark.parametrize(
    ("code", "projection", "place"),
    [
        (25832, "+proj=utm +zone=32 +ellps=GRS80", (8, 46)),
        (32756, "+proj=utm +zone=56 +south +ellps=WGS84", (151, -33)),
        (32610, "+proj=utm +zone=10 +ellps=WGS84", (-121, 70)),
        (3857, "+proj=webmerc +ellps=WGS84", (8, 46)),
    ],
)
def test_a_stated_coordinate_system_against_pyproj(load, code, projection, place):
    metres = pyproj.Proj(projection)(*place)
    line = {"type": "LineString", "coordinates": [metres, [metres[0] + 100, metres[1]]]}
    system = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}
    (record,), _ = load("a.geojson", json.dumps(line | {"crs": system}))
    assert_allclose(record.origin[:2], place[::-1], atol=1e-7)


def test_an_unknown_coordinate_system_is_used_as_it_is(load):
    line = {"type": "LineString", "coordinates": [[2600000, 1200000], [2600120, 1200000]]}
    (record,), notes = load("a.geojson", json.dumps(line | {"crs": {"name": "EPSG:2056"}}))
    runs_east(record)
    assert "2056" in notes[0]


def test_a_name_in_the_declared_encoding(load):
    points = '<rtept lat="46" lon="8"/><rtept lat="46" lon="8.1551"/>'
    content = f'<?xml version="1.0" encoding="windows-1251"?><gpx><rte><name>Тропа</name>{points}'
    (record,), notes = load("a.gpx", f"{content}</rte></gpx>".encode("cp1251"))
    assert record.name == "Тропа" and " 12,0" in notes[-1]


def test_the_title_of_an_airfoil_is_passed_over(load):
    (record,), _ = load("a.dat", "NACA 2412\n1.0 0.001\n0.5 0.06\n0.0 0.0\n")
    assert_allclose(record.spline.knots[:, 0], [1, 0.5, 0])


@pytest.mark.parametrize("rows", [1, 3])
def test_heights_that_drop_out_are_left_out(load, rows):
    points = np.c_[np.arange(60) * 5.0, np.zeros(60), np.full(60, 115.0)]
    points[30 : 30 + rows, 2] = 0
    (record,), notes = load("a.csv", log(points, range(60)), walker=True)
    assert record.spline.length == pytest.approx(295, abs=0.5)
    assert any(str(rows) in note and "left out" in note.lower() for note in notes)


def test_latitude_and_longitude_win_over_a_sensors_x_and_y(load):
    header, *rows = log([(5 * n, 0, 0) for n in range(40)], range(40)).split("\n")
    readings = np.random.default_rng(0).normal(0, 1, (40, 3))
    rows = [f"{row},{x:.3f},{y:.3f},{z:.3f}" for row, (x, y, z) in zip(rows, readings, strict=True)]
    (record,), _ = load("a.csv", "\n".join([f"{header},x,y,z", *rows]))
    runs_east(record, 195)

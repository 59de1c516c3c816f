"""Latitude and longitude, against pyproj."""

import json

import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose
from splinewalk.formats import FileError, ImportOptions, read_file


def route(latitude, longitude, count=40):
    """About 10 km."""
    share = np.linspace(0, 1, count)
    east = (longitude + 0.08 * share / np.cos(np.radians(latitude)) + 180) % 360 - 180
    return np.c_[latitude + 0.03 * np.sin(3 * share), east, 400 + 300 * share**2].round(9)


def by_pyproj(places, origin):
    steps = "+proj=pipeline +step +proj=cart +ellps=WGS84 +step +proj=topocentric +ellps=WGS84 "
    transformer = pyproj.Transformer.from_pipeline(
        steps + "+lat_0={} +lon_0={} +h_0={}".format(*origin)
    )
    return np.transpose(transformer.transform(places[:, 1], places[:, 0], places[:, 2]))


def stamp(second):
    return f"2024-05-06T07:{second // 60:02}:{second % 60:02}Z"


def gpx(*segments):
    def points(places):
        return "".join(
            (
                f'<trkpt lat="{lat}" lon="{lon}">'
                f"{f'<ele>{height}</ele>' * (height == height)}<time>"
                f"{stamp(9 * n)}</time><name>p</name></trkpt>\n"
            )
            for n, (lat, lon, height) in enumerate(places.tolist())
        )

    inner = "".join(f"<trkseg>{points(each)}</trkseg>" for each in segments)
    return (
        '<?xml version="1.0"?>\n<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" '
        f'lon="1"/><trk><name>Tour</name>{inner}</trk></gpx>'
    )


def kml(places):
    listed = "\n".join(f"{lon},{lat},{height}" for lat, lon, height in places.tolist())
    return (
        f"<kml><Placemark><name>Tour</name><LineString><coordinates>{listed}</coordinates>"
        "</LineString></Placemark></kml>"
    )


def kml_track(places):
    whens = "".join(f"<when>{stamp(9 * n)}</when>" for n in range(len(places)))
    listed = "".join(
        f"<gx:coord>{lon} {lat} {height}</gx:coord>" for lat, lon, height in places.tolist()
    )
    return (
        f'<kml xmlns:gx="g"><Placemark><gx:Track>{whens}{listed}</gx:Track><name>Tour</name>'
        "</Placemark></kml>"
    )


def geojson(places):
    geometry = {"type": "MultiLineString", "coordinates": [places[:, [1, 0, 2]].tolist()]}
    properties = {"name": "Tour", "coordTimes": [[stamp(9 * n) for n in range(len(places))]]}
    features = [
        {"type": "Feature", "properties": properties, "geometry": each} for each in (geometry, None)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def listed(places):
    return "Time,Lng,Lat,Altitude (m)\n" + "".join(
        f"{stamp(9 * n)},{b},{a},{h}\n" for n, (a, b, h) in enumerate(places.tolist())
    )


WRITERS = {"a.gpx": gpx, "a.kml": kml, "b.kml": kml_track, "a.geojson": geojson, "Tour.csv": listed}


@pytest.fixture
def load(tmp_path):
    def load(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_file(tmp_path / name, ImportOptions(**options))

    return load


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("start", [(47.4, 8.5), (-16.8, 179.97), (78.2, -15.6)])
def test_within_a_centimetre_over_ten_kilometres(load, name, start):
    places = route(*start)
    (record,), notes = load(name, WRITERS[name](places), walker=True)
    assert record.name == "Tour" and record.origin == tuple(places[0])
    assert_allclose(record.spline.knots, by_pyproj(places, places[0]), atol=1e-4)
    assert record.arrivals == ({} if name == "a.kml" else {n: 9 * n for n in range(40)})
    assert "40 points" in notes[-1]


def test_segments_missing_heights_and_repeated_fixes(load):
    places = route(47.4, 8.5)
    gappy = places[[0, 1, 1, 1, 2, 3, 4]].copy()
    gappy[5, 2] = np.nan
    (first, second), notes = load(
        "a.gpx", gpx(gappy, places[9:10], places[20:]), walker=True, origin=(47, 8, 0)
    )
    assert (first.name, second.name) == ("Tour 1", "Tour 3") and len(notes) == 3
    assert_allclose(
        first.spline.transformed(first.matrix).knots, by_pyproj(places[:5], (47, 8, 0)), atol=0.3
    )
    assert (
        first.arrivals == {0: 0, 1: 9, 2: 36, 3: 45, 4: 54}
        and first.spline.values("pause")[1] == 18
    )


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.gpx", '<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "declares entities"),
        ("a.gpx", "<gpx>" + "<a>" * 99, "nested at most 32"),
        ("a.gpx", gpx(route(1, 1))[:900], "cut off"),
        (
            "a.gpx",
            gpx(route(1, 1)).replace('lat="1.', 'lat="91.'),
            "latitude in “Tour” to be from -90",
        ),
        (
            "a.gpx",
            gpx(route(1, 1)).replace('lat="1.', 'lat="north.'),
            "coordinate, found 'north",
        ),
        (
            "a.kml",
            "<kml><Placemark><Point><coordinates>1,2</coordinates></Point></Placemark></kml>",
            "a line",
        ),
        (
            "a.geojson",
            '{"type": "LineString", "coordinates": [[500000, 4000000], [1, 2]]}',
            "latitude",
        ),
        ("a.svg", '<?xml version="1.0"?><svg/>', "SVG.*File > Import"),
        ("a.json", '{"type": "CurvePath", "curves": []}', "three.js"),
        ("a.kmz", b"PK\x03\x04", "whole zip archive"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_file_names_the_cause(load, name, content, message):
    with pytest.raises(FileError, match=message):
        load(name, content)


@pytest.mark.parametrize("name", WRITERS)
def test_the_readers_survive_fuzzing(load, name):
    rng, clean, refused = np.random.default_rng(0), WRITERS[name](route(47, 8, 4)).encode(), 0
    scraps = [
        b"",
        b"nan",
        b"-",
        b'"',
        b"\n",
        b",",
        b"[",
        b"}",
        b"<",
        b"1e99",
        b"\xff",
        b"0",
        b"null",
        b"9",
    ]
    for turn in range(500):
        data = clean
        for _ in range(rng.integers(1, 3)):
            at = rng.integers(len(data))
            data = data[:at] + scraps[rng.integers(len(scraps))] + data[at + rng.integers(5) :]
        try:
            records, _ = load(name, data, walker=turn % 2 == 0, tolerance=5.0 * (turn % 3 == 0))
            assert all(np.isfinite(record.spline.length) for record in records)
        except FileError as error:
            refused += 1
            assert name in str(error)
    assert 50 < refused < 500

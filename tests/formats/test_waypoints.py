import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import KINDS
from splinewalk.formats import FileError, ImportOptions, read_file

POINTS = [(1.5, 2, 3), (-4, 0.25, 6), (7, 8, 1200.5)]
CLEAN = "x,y,z\n1.5,2,3\n-4,0.25,6\n7,8,1200.5\n"
BARE = CLEAN.partition("\n")[2]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        path = tmp_path / "route.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        (record,), _ = read_file(path, ImportOptions(**options))
        return record.spline.transformed(record.matrix)

    return load


ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
SAME = {
    **{name: ("Straße\n" + CLEAN).encode(name) for name in ENCODINGS},
    "shift-jis": ("経路\n" + CLEAN).encode("shift-jis"),
    "no header": BARE,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": BARE.replace(",", "   "),
    "comma and space": BARE.replace(",", ", "),
    "decimal commas": EUROPEAN,
    "decimal commas, no header": EUROPEAN.partition("\n")[2],
    "decimal commas and spaces": EUROPEAN.replace(";", " ").partition("\n")[2],
    "quoted decimal commas": 'x,y,z\n"1,5",2,3\n-4,"0,25",6\n7,8,"1200,5"',
    "thousands": EUROPEAN.replace("1200", "1.200"),
    "spaced thousands": EUROPEAN.replace("1200", "1\u00a0200"),
    "true minus": CLEAN.replace("-", "\u2212"),
    "en dash": BARE.replace("-", "\u2013"),
    "tuples": "[(1.5, 2, 3),\n (-4, 0.25, 6),\n (7, 8, 1200.5)]",
    "header typed with spaces": "# y x z\n2,1.5,3\n0.25,-4,6\n8,7,1200.5",
    "two-line note": CLEAN.replace("z\n", "z,note\n").replace(",3\n", ',3,"a\nb"\n'),
    "any order": 'Z (m),Name,Pos_Y,X [m],rot_x\n3,"a, b",2,1.5,9\n6,b,0.25,-4,9\n1200.5,c,8,7,9',
    "units and spaces": "X (m) Y (m) Z (m)\n" + BARE.replace(",", " "),
    "centimetres": "x (cm),y (cm),z (m)\n150,200,3\n-400,25,6\n700,800,1200.5",
    "row of units": "x,y,z\nm,m,m\n" + BARE,
    "title": "Route 66, x and y, 2024\n\n" + CLEAN,
    "title, no header": "My route,,\n" + BARE,
    "sep line": "sep=;\n" + EUROPEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n \n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "comments": "# x y z\n" + BARE.replace(",", " ") + "# 1 2 3\n",
    "labels": "a,1.5,2,3\nb,-4,0.25,6\nc,7,8,1200.5",
    "numbered labels": "#,x,y,z\n#1,1.5,2,3\n#2,-4,0.25,6\n#3,7,8,1200.5",
    "unnamed index": ",x,y,z\n0,1.5,2,3\n1,-4,0.25,6\n2,7,8,1200.5",
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_reads_the_same_as_the_clean_file(load, content):
    spline = load(content)
    assert spline.kind == "CATMULL_ROM"
    assert_allclose(spline.points, POINTS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("0.25", "NaN"), "Line 3, column y: found “NaN”; expected a finite"),
        (CLEAN.replace("0.25", "1e999"), "Line 3, column y"),
        (CLEAN.replace("0.25", "far"), "Line 3, column y: found “far”"),
        (CLEAN.replace("0.25", "1_0"), "Line 3, column y"),
        (CLEAN.replace("0.25", ""), "Line 3, column y: found an empty cell"),
        (BARE.replace("1.5,2", "one,two"), "Line 1, column x"),
        (BARE.replace("-4", "#N/A"), "Line 2, column x"),
        (CLEAN[:-8], "Line 4: expected 3 cells, found 2; the file may be cut off"),
        (CLEAN[:-7] + '"12', "closing quote"),
        (CLEAN.replace(".", ","), "Line 2: expected 3 cells, found 4; decimal commas"),
        ("1,2,3,4\n5,6,7,8", "Add a header"),
        ("1,2,3m\n4,5,6m", "Line 1, column z"),
        ("x,y,elevation (ft)\n" + BARE, "unit on each"),
        ("x;y;z\n1.200;2.500;3\n4;5;6", "decimals or thousands"),
        ("name,x,y\na,1,2\nb,3,4\nTotal,4,6", "Line 4.*Total"),
        ('x,y,note\n1,2,"\n3,4,\n5,6,"\n7,8,', "Line 2: expected a closing quote"),
        ("0,1,2\n" + BARE, "numbers of the columns"),
        ("x,y,x\n" + BARE, "one x column"),
        ("a,b,c\n" + BARE, "columns named x, y and z"),
        ("lat,lon,alt\n95,1,0\n96,1,0\n", "latitude"),
        ("x\ty\n1,234\t5\n6\t7", "Line 2, column x.*decimals or thousands"),
        ("x;y\n1,5;1.234\n6;7", "decimals or thousands"),
        ("x,y,z\n1,2,3", "at least 2 rows"),
        ("", "at least 2 rows"),
        (b"PK\x03\x04\0\0\x08\x01\x02\x03\x04\x05", "binary"),
        (CLEAN.encode("utf-16")[:-1], "cut off"),
        pytest.param("1,2\n" * 1_000_200, "at most 1,000,000 points", id="too many"),
    ],
)
def test_a_bad_or_ambiguous_file_names_the_cause(load, content, message):
    with pytest.raises(FileError, match=f"route.csv: .*{message}"):
        load(content)


def test_options(load):
    assert load("x\ty\n1,234\t5\n6\t7", decimal="COMMA").points[0, 0] == 1.234
    assert load("x\ty\n1,234\t5\n6\t7", decimal="POINT").points[0, 0] == 1234
    assert_allclose(load(CLEAN, axes="GODOT", scale=2).points[0], (3, -6, 4))
    for kind in KINDS:
        assert_array_equal(load(CLEAN, kind=kind).knots, POINTS)
        assert load(CLEAN, kind=kind).kind == kind


def test_flat_closed_and_dense_lists(load):
    square = load("0 0\n2 0\n2 2\n0 2\n0 0", kind="LINE")
    assert (square.loop, square.length) == (True, pytest.approx(8))
    wave = "\n".join(f"{x},{np.sin(x)}" for x in np.linspace(0, 9, 2000))
    assert load(wave, tolerance=0.01).curve_count < 10


def test_a_huge_or_missing_file_is_refused(tmp_path):
    with pytest.raises(FileError, match="No such file"):
        read_file(tmp_path / "none.csv", ImportOptions())
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(101_000_000)
    with pytest.raises(FileError, match="at most 100 MB"):
        read_file(tmp_path / "huge.csv", ImportOptions())


@pytest.mark.parametrize("seed", range(150))
def test_any_mix_of_styles_is_read_right_or_called_ambiguous(load, seed):
    rng = np.random.default_rng(seed)
    points = (rng.normal(size=(rng.integers(2, 9), 3)) * 10.0 ** rng.integers(4)).round(seed % 5)
    separator, mark = rng.choice([",", ";", "\t", " "]), rng.choice([".", ","])
    quote = '"' if separator == mark or rng.integers(2) else ""
    order = rng.permutation(3) if seed % 3 else range(3)
    rows = [[f"{value:.{seed % 5}f}".replace(".", mark) for value in row[order]] for row in points]
    rows = [[("XYZ" if seed % 2 else "xyz")[axis] for axis in order]] * bool(seed % 3) + rows
    lines = ["Survey"] * rng.integers(2) + [
        separator.join(quote + cell + quote for cell in row) for row in rows
    ]
    content = rng.choice(["\n", "\r\n", "\r", "\n\n"]).join(lines).encode(rng.choice(ENCODINGS))
    try:
        assert_allclose(load(content).points, points, atol=1e-9)
    except FileError as error:
        assert (mark, seed % 5) == (",", 3) and "decimals or thousands" in str(error)

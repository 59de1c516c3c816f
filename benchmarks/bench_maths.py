import json
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from measure import Row, megabytes, ms, route, seconds
from samples import Reference
from scipy.interpolate import BPoly, CubicSpline, PPoly
from scipy.spatial import KDTree
from splinewalk.core import Spline
from splinewalk.formats import three


def rows():
    spline = route(1001)
    yield from positions(spline)
    yield spaced_points(spline)
    yield nearest(spline)
    yield from map(natural, (100, 10_000, 100_000))


def natural(count):
    knots = route(count).knots
    chords = np.append(0, np.cumsum(np.linalg.norm(np.diff(knots, axis=0), axis=1)))
    ours, theirs = seconds(
        lambda: Spline.natural(knots).control_points,
        lambda: CubicSpline(chords, knots, bc_type="natural"),
    )
    target = ("≤ 20 ms", ours <= 0.02) if count == 10_000 else ("", None)
    return Row(
        f"Solve a Natural spline of {count:,} knots",
        ms(ours),
        *target,
        f"SciPy CubicSpline {ms(theirs)}",
    )


def positions(spline):
    exact = BPoly(spline.control_points.transpose(1, 0, 2), np.linspace(0, 1, 1001))
    peer = PPoly.from_bernstein_basis(exact)
    shuffled = np.random.default_rng(0).uniform(size=1_000_000)
    for order, t in (("sorted", np.sort(shuffled)), ("shuffled", shuffled)):
        ours, theirs = seconds(lambda t=t: spline.position(t), lambda t=t: peer(t), rounds=15)
        errors = [
            np.abs(f(t[::99]) - exact(t[::99])).max() / spline.length
            for f in (spline.position, peer)
        ]
        yield Row(
            f"1,000,000 positions on 1,000 curves, {order}",
            f"{ms(ours)}, {ours / theirs:.2f}×",
            "≤ 1.5×",
            ours <= 1.5 * theirs,
            f"SciPy PPoly {ms(theirs)}",
            "{:.0e}, {:.0e}".format(*errors),
        )


def spaced_points(spline):
    def job():
        fresh = Spline.bezier(spline.points)
        return fresh.position(fresh.t_at(np.linspace(0, fresh.length, 100_000)))

    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "path.json")).write_text(three.write(spline))
        script = Path(__file__).with_name("spaced_points.mjs")
        peer = json.loads(
            subprocess.run(["node", script, file], capture_output=True, check=True).stdout
        )
    (ours,), truth = seconds(job), Reference(spline.control_points)
    expected = truth.position(
        [truth.t_at(d) for d in np.linspace(0, truth.length, 100_000)[::2500]]
    )
    errors = [
        np.abs(found - expected).max() / truth.length for found in (job()[::2500], peer["sample"])
    ]
    return Row(
        "Build, measure, 100,000 even points",
        f"{ms(ours)}, {ours / peer['seconds']:.2f}×",
        "≤ 0.5×, 1e-9",
        ours <= 0.5 * peer["seconds"] and errors[0] <= 1e-9,
        f"three.js {ms(peer['seconds'])}",
        "{:.0e}, {:.0e}".format(*errors),
    )


def nearest(spline):
    rng = np.random.default_rng(0)
    queries = spline.position(rng.uniform(size=10_000)) + rng.normal(size=(10_000, 3)) * 3

    def job():
        return Spline(spline.shape).nearest(queries)

    def peer(samples=100_000):
        return KDTree(spline.position(np.linspace(0, 1, samples))).query(queries)[0]

    (ours, theirs), memory = seconds(job, peer, rounds=5), megabytes(job)
    gaps = np.linalg.norm(spline.position(job()) - queries, axis=1), peer()
    best = np.minimum(gaps[0], peer(4_000_000))
    return Row(
        "10,000 nearest points on 1,000 curves",
        f"{ms(ours)}, {memory:.0f} MB",
        "≤ 0.5 s, 200 MB",
        ours <= 0.5 and memory <= 200,
        f"KDTree on 100,000 samples {ms(theirs)}",
        "{:.0e}, {:.0e}".format(*((gap - best).max() / spline.length for gap in gaps)),
    )

"""Timing and memory, and the rows of the table."""

import gc
import itertools
import tracemalloc
from dataclasses import dataclass
from time import perf_counter

import bpy
import numpy as np
from splinewalk import api
from splinewalk.core import Spline


@dataclass
class Row:
    work: str
    ours: str
    target: str
    holds: bool | None
    peer: str = ""
    error: str = ""


def seconds(*jobs, rounds=9):
    """The median time of each job. They take turns, so that a slow spell hits them all alike."""
    times = np.empty((rounds + 1, len(jobs)))
    gc.collect()
    for turn in times:
        for index, job in enumerate(jobs):
            started = perf_counter()
            job()
            turn[index] = perf_counter() - started
    return np.median(times[1:], axis=0)


def megabytes(job):
    """The peak of what Python and NumPy allocate."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth(small, large):
    """How many times the time and the memory of a job its tenfold takes.

    The small job is timed ten at a time, so that both are as exposed to a slow spell.
    """
    ten_small, one_large = seconds(lambda: [small() for _ in range(10)], large, rounds=5)
    return 10 * one_large / ten_small, megabytes(large) / megabytes(small)


def ms(time):
    return f"{time * 1e3:.3g} ms" if time < 0.9995 else f"{time:.2f} s"


def route(knots, seed=0):
    """A hilly, winding Bézier whose curves are about 3 long."""
    rng = np.random.default_rng(seed)
    heading = np.cumsum(rng.normal(size=knots) * 0.8)
    steps = np.c_[np.cos(heading), np.sin(heading), rng.normal(size=knots) * 0.2]
    points = np.cumsum(steps * rng.uniform(1.5, 4.5, (knots, 1)), axis=0)
    return Spline.catmull_rom(points).to_kind("BEZIER")


def editor(path):
    """A job that moves a knot to a new place each time, and has Blender evaluate the result."""
    spline, steps = api.read(path), itertools.count(1)

    def job():
        api.write(path, spline.move_point(3, spline.points[3] + (0, 0, next(steps) / 99)))
        bpy.context.view_layer.update()

    return job


def native_editor(curve):
    """As editor(), for a curve that is not ours."""
    curve.data.property_unset("splinewalk")

    def job():
        curve.data.splines[0].bezier_points[1].co.z += 0.01
        bpy.context.view_layer.update()

    return job


def chain_of_nodes(obj, *kinds):
    """Gives an object a modifier in which its geometry goes through these nodes."""
    tree = bpy.data.node_groups.new("Peer", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    chain = [tree.nodes.new(kind) for kind in ("NodeGroupInput", *kinds, "NodeGroupOutput")]
    for first, second in itertools.pairwise(chain):
        tree.links.new(first.outputs[0], second.inputs[0])
    obj.modifiers.new("Peer", "NODES").node_group = tree
    return tree, chain

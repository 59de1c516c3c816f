"""Timing and memory, and the rows of the table."""

import gc
import tracemalloc
from dataclasses import dataclass
from time import perf_counter

import numpy as np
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

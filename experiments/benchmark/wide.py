"""Exact steps on one state with hundreds or thousands of inputs."""

import random
from collections.abc import Iterator
from functools import partial
from math import isclose
from typing import Any

import numpy as np
from scipy.optimize import linprog

import zeroerror as ze
from experiments.benchmark.baselines import Programs
from experiments.benchmark.measures import Result, require, seconds
from experiments.report import seen

STEPS = 2


def cycles(scale: float) -> Iterator[Result]:
    """An odd cycle, whose inverse has no zeros, and an even one, whose optimum is tied."""
    even = 2 * max(2, round(500 * scale))
    for q in (even + 1, even):
        yield _against_linprog(f"a cycle of {q:,} inputs", seen(f"cycle:q={q}"))


def random_graph(scale: float) -> Iterator[Result]:
    """A degenerate vertex: some four times as many constraints are tight as it takes to fix it."""
    inputs, rng = max(10, round(400 * scale)), random.Random(0)
    edges: set[tuple[int, ...]] = set()
    while len(edges) < 4 * inputs:
        edges.add(tuple(sorted(rng.sample(range(inputs), 2))))
    channel = ze.Channel((0, x, y, 0) for y, edge in enumerate(sorted(edges)) for x in edge)
    yield _against_linprog(f"a random graph of {inputs:,} inputs and {len(edges):,} edges", channel)


def _against_linprog(name: str, channel: ze.Channel) -> Result:
    baseline = partial(_by_linprog, Programs(channel).matrix.tocsr())
    require(isclose(baseline(), ze.solve(channel, STEPS).W(STEPS, "0")), "W differs")
    ours, theirs = seconds(partial(ze.solve, channel, STEPS), baseline, repeats=5)
    what = f"{STEPS} exact steps on {name}, time against `linprog`"
    return Result(what, ours / theirs, f"{ours * 1e3:.0f} against {theirs * 1e3:.0f} ms", most=10)


def _by_linprog(matrix: Any) -> float:
    (height, width), count = matrix.shape, 1.0
    for _ in range(STEPS):
        count = float(linprog(-np.ones(width), matrix, np.full(height, count))["x"].sum())
    return count

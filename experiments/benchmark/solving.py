"""The exact solver, the compiled sweep and the capacity."""

from collections.abc import Iterator
from functools import partial
from math import isclose, log2

import numpy as np

import zeroerror as ze
from experiments.benchmark.baselines import Programs
from experiments.benchmark.measures import Result, allocated, alone, require, seconds
from experiments.report import seen
from experiments.tangled import tangled


def exact(scale: float) -> Iterator[Result]:
    """Exact steps on Example 3."""
    channel, steps = seen("example3"), round(1000 * scale)
    baseline = partial(Programs(channel).keeping_basis, steps)
    require(isclose(baseline()[0], log2(int(ze.solve(channel, steps).W(steps, "0")))), "W differs")
    ours, theirs = seconds(partial(ze.solve, channel, steps), baseline)
    what = f"{steps:,} exact steps on Example 3, speed against HiGHS keeping its basis"
    yield Result(what, theirs / ours, f"{ours * 1e3:.1f} against {theirs * 1e3:.0f} ms", least=1)


def step(scale: float) -> Iterator[Result]:
    """One step of the dynamic program in floats: the mean of the first 100, from no basis."""
    states, steps = round(2000 * scale), 100
    channel = tangled(states)
    baseline = partial(Programs(channel).keeping_basis, steps)
    require(
        np.allclose(baseline(), ze.solve_float(channel, steps).J(steps), atol=1e-4), "J differs"
    )
    ours, theirs = seconds(partial(ze.solve_float, channel, steps), baseline)
    each = 1e6 / steps / states
    what = f"One step on {states:,} states, speed against HiGHS keeping its basis"
    detail = f"{ours * each:.2f} against {theirs * each:.2f} µs a state"
    yield Result(what, theirs / ours, detail, least=10)


def capacity(scale: float) -> Iterator[Result]:
    """The whole call, proof included, against bisection; and how it grows."""
    channel = tangled(round(200 * scale))
    programs, found = Programs(channel), []
    [theirs] = seconds(lambda: found.append(programs.capacity_by_bisection(6)), repeats=1)
    require(abs(found[0] - ze.capacity(channel).lower) < 1e-6, "the capacity differs")
    [ours] = seconds(partial(ze.capacity, channel))
    what = f"`capacity` at {len(channel.states)} states, speed against bisection with `linprog`"
    yield Result(what, theirs / ours, f"{ours * 1e3:.1f} ms against {theirs:.2f} s", least=100)

    states = round(2000 * scale)
    calls = [partial(ze.capacity, tangled(size)) for size in (states, 10 * states)]
    what = f"`capacity` from {states:,} to {10 * states:,} states, growth in"
    small, large = seconds(*calls, repeats=5)
    yield Result(
        f"{what} time", large / small, f"{small * 1e3:.0f} to {large * 1e3:.0f} ms", most=15
    )
    small, large = map(allocated, calls)
    yield Result(
        f"{what} memory", large / small, f"{small:.1f} to {large:.1f} MB allocated", most=15
    )


def million(scale: float) -> Iterator[Result]:
    """The peak memory of a process that builds a huge channel and closes its bounds."""
    states = round(10**6 * scale**2)
    time, peak = alone(partial(_close, states))
    what = f"`capacity` at {states:,} states, peak memory in GB"
    yield Result(what, peak / 1000, f"closed in {time:.0f} s", most=4)


def _close(states: int) -> float:
    channel = tangled(states)
    return seconds(lambda: require(ze.capacity(channel).closed, "open bounds"), repeats=1)[0]

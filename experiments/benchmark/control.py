"""Control: how tight the proved bound is, and how long a design takes."""

from collections.abc import Iterator
from functools import partial

import zeroerror as ze
from experiments.benchmark.measures import Result, command, seconds
from experiments.report import seen


def control(scale: float) -> Iterator[Result]:
    """The design is timed as a whole command, with a run of one step."""
    pentagon = seen("cycle:q=5")
    loop = ze.ControlLoop(pentagon, "scalar:gain=2.28", disturbance=1)
    what = "A gain of 2.28 on the pentagon, proved bound over the disturbance"
    yield Result(what, float(loop.bound[0]), f"a block of {loop.steps} steps", most=7200)

    period = 0.8 * (ze.stabilizable(pentagon, "pendulum", period=1).longest_period or 0)
    design, solve = seconds(
        partial(command, "control", "cycle:q=5", "pendulum", f"--period={period}", "--steps=1"),
        partial(command, "solve", "example3"),
    )
    what = "The loop for the pendulum at 80% of C₀, time against `solve example3`"
    yield Result(what, design / solve, f"{design:.2f} against {solve:.2f} s", most=10)

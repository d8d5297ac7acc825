"""From a sweep's channels and points to its jobs."""

import os
from typing import NamedTuple

from channel_io.load import load
from channel_model.hidden import AnyChannel
from channel_model.labels import find_label
from channel_model.problem import pose
from channel_sim.sweeps.jobs import Job
from channel_sim.sweeps.points import Point
from solver.solved import Solved, solver_for
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.files import PathLike
from zeroerror_support.text import printable


class Subject(NamedTuple):
    """A channel of the grid, with its name in the rows."""

    name: str
    solved: Solved


def subject_of(
    source: AnyChannel | PathLike, start: object, is_hidden: bool, work_limit: int | None
) -> Subject:
    """Load a channel if need be, and pose its problem."""
    channel = source if isinstance(source, AnyChannel) else load(source)
    name = printable(source.name if isinstance(source, AnyChannel) else os.path.normpath(source))
    if start is not None and find_label(start, channel.states) is None:
        raise ZeroErrorError(f"unknown state {quoted(start)}: {name} does not have it")
    problem = pose(channel, start=start, hidden=is_hidden or None)
    return Subject(name, solver_for(problem, work_limit=work_limit))


def plan(grid: dict[Point, Subject]) -> tuple[list[Job], dict[Point, str]]:
    """The jobs, longest first so that workers finish together, and the points that cannot run."""
    capacities = {subject: _capacity_of(subject) for subject in dict.fromkeys(grid.values())}
    jobs: dict[tuple[Subject, str, int], Job] = {}
    failures = {}
    for point, subject in grid.items():
        if isinstance(capacity := capacities[subject], str):
            failures[point] = capacity
        else:
            job = Job([], subject.solved, point.code, point.steps, capacity)
            jobs.setdefault((subject, point.code, point.steps), job).points.append(point)
    return sorted(jobs.values(), key=lambda job: -job.steps), failures


def _capacity_of(subject: Subject) -> float | str:
    """The middle of the bounds, worked out once for all points, or the reason that none can run."""
    try:
        subject.solved.require_positive()
        bounds = subject.solved.capacity_for_codes()
    except ZeroErrorError as error:
        return str(error)
    return (bounds.lower + bounds.upper) / 2

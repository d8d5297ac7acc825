"""From a sweep's channels and points to its jobs."""

import os
from typing import NamedTuple

from channel_io.load import load
from channel_model.hidden import AnyChannel, HiddenChannel, hidden
from channel_model.labels import find_label
from channel_sim.sweeps.jobs import Job
from channel_sim.sweeps.points import Point
from codec.interface import Recipe
from solver.hidden.capacity import HiddenCapacity
from solver.hidden.solved import SolvedHidden
from solver.solved import AnySolved, Solved
from solver.visible.capacity import Capacity
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.files import PathLike
from zeroerror_support.text import printable


class Subject(NamedTuple):
    """A channel of the grid, with its name in the rows and its start, None if that is unknown."""

    name: str
    solved: AnySolved
    start: str | None
    is_start_given: bool = False


def subject_of(
    source: AnyChannel | PathLike, start: object, is_hidden: bool, work_limit: int | None
) -> Subject:
    """Load a channel if need be, and settle its start."""
    channel = source if isinstance(source, AnyChannel) else load(source)
    name = printable(source.name if isinstance(source, AnyChannel) else os.path.normpath(source))
    if start is not None and find_label(start, channel.states) is None:
        raise ZeroErrorError(f"unknown state {quoted(start)}: {name} does not have it")
    if is_hidden or isinstance(channel, HiddenChannel):
        channel = hidden(channel, start)
        return Subject(name, SolvedHidden(channel, work_limit), channel.start)
    solved = Solved(channel)
    return Subject(name, solved, solved.start_for(start), start is not None)


def plan(grid: dict[Point, Subject], work_limit: int | None) -> tuple[list[Job], dict[Point, str]]:
    """The jobs, longest first so that workers finish together, and the points that cannot run."""
    capacities = {subject: _capacity_of(subject) for subject in dict.fromkeys(grid.values())}
    jobs: dict[tuple[Subject, str, int], Job] = {}
    failures = {}
    for point, subject in grid.items():
        if isinstance(capacity := capacities[subject], str):
            failures[point] = capacity
        else:
            recipe = Recipe(point.steps, subject.start, work_limit)
            job = Job([], subject.solved, point.code, recipe, capacity)
            jobs.setdefault((subject, point.code, point.steps), job).points.append(point)
    return sorted(jobs.values(), key=lambda job: -job.recipe.steps), failures


def _capacity_of(subject: Subject) -> float | str:
    """The middle of the bounds, worked out once for all points, or the reason that none can run."""
    try:
        subject.solved.require_positive(subject.start)
        if isinstance(solved := subject.solved, Solved) and subject.is_start_given:
            bounds: Capacity | HiddenCapacity = solved.bounds_from(subject.start)
        else:
            bounds = solved.capacity(start=subject.start)
    except ZeroErrorError as error:
        return str(error)
    return (bounds.lower + bounds.upper) / 2

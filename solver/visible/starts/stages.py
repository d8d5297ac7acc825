"""The stages of a peeling past its exact steps. Each is a search for the slowest states left."""

from collections.abc import Iterator
from typing import NamedTuple

from channel_model.arrays import Arrays
from solver.visible.growth import Growth, least_growth
from solver.visible.starts.peeling import UNRANKED, Peeling
from solver.visible.starts.restriction import Restriction, reachable, restrict
from zeroerror_support.progress import Progress


class Stage(NamedTuple):
    """A part of the channel, and its least growth. Every state in it can grow that fast."""

    part: Restriction
    growth: Growth


def stages(
    a: Arrays, peeling: Peeling, start: int | None, tolerance: float, progress: Progress
) -> Iterator[Stage]:
    """Go on peeling until the start has a rank or, given None, until every state has."""
    while peeling.kept.any() if start is None else peeling.ranks[start] == UNRANKED:
        part = restrict(a, peeling.kept if start is None else reachable(a, peeling.kept, start))
        growth = least_growth(part.arrays, tolerance, progress)
        peeling.set_aside(part.states[growth.proof.core])
        yield Stage(part, growth)

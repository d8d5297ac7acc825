"""A channel with what has been worked out about it, so that no fact is worked out twice."""

from functools import cached_property
from typing import Any

from channel_model.channel import Channel, require_channel
from channel_model.hidden import AnyChannel, HiddenChannel
from solver.hidden.positivity import HiddenPositivity
from solver.hidden.solved import SolvedHidden
from solver.visible.capacity import TOLERANCE, Capacity
from solver.visible.positivity import Positivity, visible_positivity
from solver.visible.solution import Solution
from solver.visible.starts.capacity import StartCapacity
from solver.visible.starts.restriction import Restriction, reachable, restrict
from zeroerror_support.progress import Progress


class Solved:
    """A value to hand on. Each fact is worked out when it is first asked for, and then kept."""

    def __init__(self, channel: Channel) -> None:
        self.channel = require_channel(channel)
        self._solution: tuple[int, str | None, Solution] | None = None
        self._worst: Capacity | None = None
        self._capacities: dict[str | None, StartCapacity] = {}
        self._safe_parts: dict[str, Restriction] = {}

    @cached_property
    def game(self) -> Positivity:
        """The pair game."""
        return visible_positivity(self.channel)

    def start_for(self, start: object, progress: Progress | None = None) -> str:
        """The label of a code's start. By default the first state, or a constraint's best one."""
        if start is None and self.channel.is_constraint:
            best = self.capacity_from(None, progress)
            self._capacities.setdefault(best.start, best)
            return best.start
        return self.channel.states[0 if start is None else self.channel.index(start)]

    def require_positive(self, start: object) -> None:
        """Refuse a start from which no code can be built."""
        if not self.game.positive:
            self.game.require_positive(self.start_for(start))

    def safe_part(self, start: str) -> Restriction:
        """The choices that keep the capacity positive, in the states that they can reach."""
        if start not in self._safe_parts:
            self.game.require_positive(start)
            a = self.channel.arrays
            kept = reachable(a, self.game.peeling.kept, self.channel.index(start))
            self._safe_parts[start] = restrict(a, kept)
        return self._safe_parts[start]

    def solution(
        self, steps: int, progress: Progress | None = None, start: str | None = None
    ) -> Solution:
        """W up to these steps. Its tables are large, so only the latest is kept.

        Given a start on a channel whose worst start carries nothing, it is W on the safe part.
        """
        start = None if start is None or self.game.positive else start
        if self._solution is None or self._solution[:2] != (steps, start):
            if start is None:
                solution = Solution(self.channel, steps, progress, game=self.game)
            else:
                solution = Solution(self.safe_part(start).channel(self.channel), steps, progress)
            self._solution = solution.steps, start, solution
        return self._solution[2]

    def capacity(self, progress: Progress | None = None, start: str | None = None) -> Capacity:
        """The bounds that a code from a start works toward, to the default tolerance.

        They are the worst start's, unless that carries nothing or the channel is a constraint.
        """
        if self.channel.is_constraint or not self.game.positive:
            return self.capacity_from(self.start_for(start, progress), progress)
        if self._worst is None:
            self._worst = Capacity(self.channel, TOLERANCE, progress, game=self.game)
        return self._worst

    def bounds_from(self, start: str | None) -> Capacity:
        """Bounds on the capacity from a start, with a second search only if the start matters."""
        known = self.capacity(start=start)
        return self.capacity_from(start) if known.depends_on_start else known

    def capacity_from(self, start: str | None, progress: Progress | None = None) -> StartCapacity:
        """The capacity from a start or, given None, from the best."""
        if start not in self._capacities:
            self._capacities[start] = StartCapacity(self.game, start, TOLERANCE, progress)
        return self._capacities[start]


AnySolved = Solved | SolvedHidden
AnyGame = Positivity | HiddenPositivity


def as_solved(channel: Any) -> Solved:
    """Start on a channel whose state is seen, or go on with one that is partly solved."""
    if isinstance(channel, Solved):
        return channel
    return Solved(
        require_channel(channel.channel if isinstance(channel, SolvedHidden) else channel)
    )


def to_solve(channel: AnyChannel, work_limit: int | None = None) -> AnySolved:
    """Start on a channel of either kind. The work limit is for the search of a hidden one."""
    if isinstance(channel, HiddenChannel):
        return SolvedHidden(channel, work_limit)
    return Solved(channel)

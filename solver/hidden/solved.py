"""The answers to a problem whose state is hidden. `solver.solved.Solved` describes them."""

from collections.abc import Collection
from functools import cached_property

from channel_model.hidden import HiddenChannel
from channel_model.problem import Problem
from solver.hidden.capacity import TOLERANCE, HiddenCapacity
from solver.hidden.covering import polytope_covering
from solver.hidden.polytope import Polytope
from solver.hidden.positivity import HiddenPositivity, hidden_positivity
from solver.hidden.solution import HiddenSolution, solve_hidden
from solver.logarithms import Bounds
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.progress import Progress


class HiddenSolved:
    """Each fact is worked out when it is first asked for, and then kept."""

    def __init__(self, problem: Problem, tolerance: float | None, work_limit: int | None) -> None:
        self.problem, self.work_limit = problem, work_limit
        self.channel = HiddenChannel(problem.channel, problem.known_state)
        self.first_state = problem.known_state
        self._tolerance = TOLERANCE if tolerance is None else tolerance
        self._capacity: HiddenCapacity | None = None

    @cached_property
    def game(self) -> HiddenPositivity:
        return hidden_positivity(self.channel)

    def capacity(self, progress: Progress | None = None) -> HiddenCapacity:
        if self._capacity is None:
            self._capacity = HiddenCapacity(
                self.channel, self._tolerance, self.work_limit, progress, game=self.game
            )
        return self._capacity

    def solution(self, steps: int, progress: Progress | None = None) -> HiddenSolution:
        return solve_hidden(self.channel, steps, self.work_limit, progress, game=self.game)

    def require_positive(self) -> None:
        self.game.require_positive()

    def capacity_for_codes(self, progress: Progress | None = None) -> HiddenCapacity:
        return self.capacity(progress)

    def bounds_for_block(self, steps: int, progress: Progress | None = None) -> tuple[Bounds, str]:
        return self.capacity(progress).described_bounds()

    def polytope(self, progress: Progress | None = None) -> Polytope:
        """The proof of the lower bound, from which codes are built."""
        self.require_positive()
        return _required(self.capacity(progress).polytope)

    def polytope_covering(self, wanted: Collection[int], progress: Progress | None) -> Polytope:
        """A polytope with room in each of these beliefs. Its λ is that of the worst of them."""
        return _required(polytope_covering(self.game.beliefs, wanted, self.work_limit, progress))


def _required(polytope: Polytope | None) -> Polytope:
    if polytope is None:
        raise ZeroErrorError("no positive rate was proved within the work limit: raise it")
    return polytope

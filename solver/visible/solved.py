"""The answers to a problem whose state both ends see. `solver.solved.Solved` describes them."""

from functools import cached_property

from channel_model.problem import Problem, Start
from solver.logarithms import Bounds
from solver.visible.capacity import TOLERANCE, Capacity, StartCapacity
from solver.visible.peeling import Restriction, reachable, restrict
from solver.visible.positivity import Positivity, visible_positivity
from solver.visible.solution import Solution
from zeroerror_support.progress import Progress


class VisibleSolved:
    """Each fact is worked out when it is first asked for, and then kept."""

    def __init__(self, problem: Problem, tolerance: float | None, work_limit: int | None) -> None:
        self.problem, self.channel, self.work_limit = problem, problem.channel, work_limit
        self._tolerance = TOLERANCE if tolerance is None else tolerance
        self._capacities: dict[Start, Capacity] = {}
        self._code_solution: Solution | None = None

    @cached_property
    def game(self) -> Positivity:
        return visible_positivity(self.channel)

    def capacity(self, progress: Progress | None = None) -> Capacity:
        return self._capacity_of(self.problem, progress)

    def solution(self, steps: int, progress: Progress | None = None) -> Solution:
        return Solution(self.channel, steps, progress, game=self.game)

    @property
    def first_state(self) -> str:
        """A code needs some one start. For the worst, it takes the channel's first state."""
        is_best = self.problem.start is Start.BEST
        state = self.capacity().start if is_best else self.problem.known_state
        return self.channel.start if state is None else state

    def require_positive(self) -> None:
        if not self.game.is_won_everywhere:
            self.game.require_positive(self.first_state)

    def capacity_for_codes(self, progress: Progress | None = None) -> Capacity:
        only_worst_is_zero = (
            self.problem.start is Start.WORST
            and not self.game.is_won_everywhere
            and self.first_state in self.game.positive_starts
        )
        problem = self._from_first_state if only_worst_is_zero else self.problem
        return self._capacity_of(problem, progress)

    def bounds_for_block(self, steps: int, progress: Progress | None = None) -> tuple[Bounds, str]:
        if self._codes_serve_every_start:
            return self.code_solution(steps, progress).bounds(), "proved, from W at this n"
        return self.capacity_for_codes(progress).described_bounds()

    @cached_property
    def safe_part(self) -> Restriction | None:
        """The choices that keep the capacity positive, in the states that a code can reach by them.

        It is None if every start is positive, since every choice is then safe.
        """
        if self.game.is_won_everywhere:
            return None
        self.require_positive()
        a, first = self.channel.arrays, self.channel.index(self.first_state)
        return restrict(a, reachable(a, self.game.peeling.kept, first))

    def code_solution(self, steps: int, progress: Progress | None = None) -> Solution:
        """The W that the paper's code follows, which is that of the safe part.

        Its tables are large, so only the latest is kept.
        """
        if self._code_solution is None or self._code_solution.steps != steps:
            if self.safe_part is None:
                self._code_solution = self.solution(steps, progress)
            else:
                part = self.safe_part.channel(self.channel)
                self._code_solution = Solution(part, steps, progress)
        return self._code_solution

    def capacity_for_stream(self, progress: Progress | None = None) -> Capacity:
        """The capacity whose policy a stream follows. docs/theory.md, "One start", says why."""
        if self._codes_serve_every_start:
            return self._capacity_of(Problem(self.channel, False, Start.WORST), progress)
        return self.capacity_for_codes(progress)

    @property
    def _codes_serve_every_start(self) -> bool:
        return self.game.is_won_everywhere and not self.channel.is_constraint

    @property
    def _from_first_state(self) -> Problem:
        return Problem(self.channel, False, Start.KNOWN, self.first_state)

    def _capacity_of(self, problem: Problem, progress: Progress | None) -> Capacity:
        if problem.start not in self._capacities:
            self._capacities[problem.start] = (
                Capacity(self.channel, self._tolerance, progress, game=self.game)
                if problem.start is Start.WORST
                else StartCapacity(problem, self.game, self._tolerance, progress)
            )
        return self._capacities[problem.start]

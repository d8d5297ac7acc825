"""A problem with what has been worked out about it, and the one choice of who works it out.

The public functions, the commands and the codes all get their facts from a `Solved`. It works each
one out when it is first asked for, and keeps it, so a command makes one and hands it on.
"""

from typing import Protocol, cast

from channel_model.hidden import AnyChannel
from channel_model.problem import Problem, pose
from solver.hidden.solved import HiddenSolved
from solver.logarithms import Bounds
from solver.results import PairGame, ProvedCapacity
from solver.visible.solved import VisibleSolved
from zeroerror_support.arguments import check_tolerance, check_work_limit
from zeroerror_support.progress import Progress
from zeroerror_support.text import Result


class Solved(Protocol):
    """The answers to one problem."""

    problem: Problem
    work_limit: int | None

    @property
    def channel(self) -> AnyChannel:
        """The channel, in the form that results and codes hold it."""

    @property
    def game(self) -> PairGame:
        """The pair game."""

    def capacity(self, progress: Progress | None = None) -> ProvedCapacity:
        """The capacity that the problem asks for."""

    def solution(self, steps: int, progress: Progress | None = None) -> Result:
        """How many messages fit in each number of uses up to `steps`."""

    @property
    def first_state(self) -> str | None:
        """The state from which a code starts, or None if the ends do not know it."""

    def require_positive(self) -> None:
        """Refuse a problem for which no code can be built, and say why."""

    def capacity_for_codes(self, progress: Progress | None = None) -> ProvedCapacity:
        """The capacity that a code's rate is compared with.

        It is the problem's own, unless that is the worst start's 0 while the code's start carries
        something. Then it is the capacity from the code's start.
        """

    def bounds_for_block(self, steps: int, progress: Progress | None = None) -> tuple[Bounds, str]:
        """Proved bounds on that capacity, from the work that a block code needed anyway.

        The text says what kind of bounds they are.
        """


def solver_for(
    problem: Problem, *, tolerance: float | None = None, work_limit: int | None = None
) -> Solved:
    """Start on a problem. For the tolerance and the work limit, None is the solver's default."""
    tolerance = None if tolerance is None else check_tolerance(tolerance)
    solver = HiddenSolved if problem.is_hidden else VisibleSolved
    return solver(problem, tolerance, check_work_limit(work_limit))


def as_solved(
    given: AnyChannel | Solved, start: object = None, work_limit: int | None = None
) -> Solved:
    """Start on a user's channel, or go on with a problem that a command has started on."""
    if isinstance(given, VisibleSolved | HiddenSolved):
        return given
    return solver_for(pose(cast(AnyChannel, given), start=start), work_limit=work_limit)


def as_visible(
    given: AnyChannel | Solved, start: object = None, work_limit: int | None = None
) -> VisibleSolved:
    """The same, for a code that needs a seen state."""
    solved = as_solved(given, start, work_limit)
    solved.problem.require_seen("this code")
    assert isinstance(solved, VisibleSolved)
    return solved


def as_hidden(
    given: AnyChannel | Solved, start: object = None, work_limit: int | None = None
) -> HiddenSolved:
    """The same, for a code that needs a hidden state."""
    solved = as_solved(given, start, work_limit)
    solved.problem.require_hidden("this code")
    assert isinstance(solved, HiddenSolved)
    return solved

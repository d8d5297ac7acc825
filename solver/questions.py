"""The three questions that can be asked of a channel, whether its state is seen or hidden."""

from collections.abc import Iterable, Sequence
from typing import Literal, overload

from channel_model.channel import Channel
from channel_model.hidden import AnyChannel, HiddenChannel
from channel_model.problem import pose
from solver.feedback.capacity import FeedbackCapacity
from solver.hidden.capacity import HiddenCapacity
from solver.hidden.positivity import HiddenPositivity
from solver.hidden.solution import HiddenSolution
from solver.results import PairGame, ProvedCapacity
from solver.solved import solver_for
from solver.visible.capacity import Capacity
from solver.visible.positivity import Positivity
from solver.visible.solution import Solution
from zeroerror_support.progress import Progress
from zeroerror_support.text import Result


@overload
def positivity(channel: Channel) -> Positivity: ...
@overload
def positivity(channel: HiddenChannel) -> HiddenPositivity: ...
def positivity(channel: AnyChannel) -> PairGame:
    """Decide whether the zero-error capacity is positive, by the pair game.

    Args:
        channel: The channel.

    Returns:
        The exact verdict, beside that of the paper's test. It is for the start that `capacity`
        takes by default. For a hidden state the paper's test does not apply, and from a known
        start the verdict can be None, for open.

    Source:
        Zhao and Permuter (2009), Theorem 1, as corrected in docs/theory.md.

    Example:
        >>> ze.positivity(ze.load("window-erasure"))
        <Positivity positive=True paper_test=False>
    """
    return solver_for(pose(channel)).game


@overload
def solve(
    channel: Channel, steps: int, *, work_limit: int | None = ..., progress: Progress | None = ...
) -> Solution: ...
@overload
def solve(
    channel: HiddenChannel,
    steps: int,
    *,
    work_limit: int | None = ...,
    progress: Progress | None = ...,
) -> HiddenSolution: ...
def solve(
    channel: AnyChannel,
    steps: int,
    *,
    work_limit: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run the paper's dynamic program exactly or, if the state is hidden, search the whole game.

    W(0,s) = 1, and W(n,s) is the most that can be shared among the inputs of state s so that no
    outcome's group gets more than W(n−1,s′). No code carries more than W(n,s) messages in n uses.

    Args:
        channel: The channel.
        steps: The greatest n.
        work_limit: For a hidden state, whose search grows exponentially with n. Past it an error
            is raised.
        progress: Called with (done, total) as the work goes on.

    Returns:
        W as exact fractions, with the policies and proved bounds on C₀. For a hidden state, M(n):
        the most messages that n uses carry.

    Source:
        Zhao and Permuter (2009), equation (11) and Theorems 3 and 5.

    Example:
        >>> ze.solve(ze.load("cycle:q=5"), steps=3).W(3, "0")
        Fraction(125, 8)
        >>> ze.solve(ze.load("trapdoor"), steps=6).M(6)
        6
    """
    return solver_for(pose(channel), work_limit=work_limit).solution(steps, progress)


@overload
def capacity(
    channel: Channel,
    tolerance: float | None = ...,
    *,
    start: object = ...,
    work_limit: int | None = ...,
    progress: Progress | None = ...,
) -> Capacity: ...
@overload
def capacity(
    channel: HiddenChannel,
    tolerance: float | None = ...,
    *,
    start: object = ...,
    work_limit: int | None = ...,
    progress: Progress | None = ...,
) -> HiddenCapacity: ...
@overload
def capacity(
    channel: AnyChannel,
    tolerance: float | None = ...,
    *,
    start: object = ...,
    feedback: Literal[False],
    steps: int | None = ...,
    words: Iterable[Sequence[object]] | None = ...,
    work_limit: int | None = ...,
    progress: Progress | None = ...,
) -> FeedbackCapacity: ...
@overload
def capacity(
    channel: AnyChannel,
    tolerance: float | None = ...,
    *,
    start: object = ...,
    lag: int,
    work_limit: int | None = ...,
    progress: Progress | None = ...,
) -> FeedbackCapacity | Capacity | HiddenCapacity: ...
def capacity(
    channel: AnyChannel,
    tolerance: float | None = None,
    *,
    start: object = None,
    lag: int | None = None,
    feedback: bool = True,
    steps: int | None = None,
    words: Iterable[Sequence[object]] | None = None,
    work_limit: int | None = None,
    progress: Progress | None = None,
) -> ProvedCapacity:
    """Enclose the zero-error feedback capacity C₀, with a proof.

    C₀ = lim min_s log₂M(n,s) / n, where M(n,s) is the most messages that n uses carry from state s
    with no error. It warns if the bounds stay further apart than asked; they are still true.

    Args:
        channel: The channel.
        tolerance: How close the bounds should come, in bits per use. By default 1e-9, or 1e-6 where
            there is a search. About 1e-13 is the finest.
        start: The first state, known to both ends. By default C₀ is for the worst one, or for the
            best one of a constraint.
        lag: By how many uses the feedback is late. By default it comes after every use.
        feedback: False for no feedback at all. The bounds are then often open, with no warning.
        steps: With no feedback, the only length of words to search.
        words: With no feedback, your own list to check in place of the search. Two that can be
            confused are named in the error.
        work_limit: For a hidden state, a lag or no feedback, the most work for each search. The
            default takes about a minute at most, and more can tighten open bounds.
        progress: Called with (done, total) as the bounds close.

    Returns:
        The bounds, their certificate and, where it is simple, the exact value.

    Source:
        Zhao and Permuter (2009), Theorems 2 and 5. docs/theory.md and docs/hidden.md have the
        certificates.

    Example:
        >>> result = ze.capacity(ze.load("example2"))
        >>> round(result.lower, 6), result.closed_form
        (0.694242, 'log2((1 + sqrt(5))/2)')
        >>> round(ze.capacity(ze.load("ising")).lower, 5)
        0.5
    """
    problem = pose(channel, start=start, lag=lag, feedback=feedback)
    solved = solver_for(
        problem, tolerance=tolerance, work_limit=work_limit, length=steps, words=words
    )
    result = solved.capacity(progress)
    result.warn_if_open()
    return result

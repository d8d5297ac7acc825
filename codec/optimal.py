"""The block code with the most messages."""

from math import log2
from typing import Self

from channel_model.channel import Channel
from channel_model.hidden import AnyChannel
from codec.block import VisibleBlockCode
from codec.visible import StatePosition
from solver.solved import Solved, as_visible
from solver.visible.optimal import OptimalSolution, Splits, solve_optimal
from zeroerror_support.documents import Document
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.numerals import exact, parse_whole
from zeroerror_support.progress import Progress


class OptimalCode(VisibleBlockCode):
    """The best block code: M(n,s) messages, the true maximum, in n uses and with no cleanup.

    With k uses to go there are at most M(k,s) candidates. They are split in proportion to the
    whole numbers u that attain M(k,s), so no group exceeds its uₓ, and no outcome leaves more
    than M(k−1,s′).

    Args:
        channel: The channel.
        steps: The block length n.
        start: The first state. By default the channel's first, or a constraint's best.
        work_limit: As in `solve_optimal`.
        progress: Called with (done, total) as the work goes on.

    Attributes:
        messages: M(n,s). The messages are the whole numbers below it.
        residual_bound: 1, since no rival outlasts the block.
        use_bound: n.
        solution: The counts and splits that it follows.

    Source:
        It meets the converse of Zhao and Permuter (2009), Theorem 3, in whole numbers.

    Example:
        >>> ze.OptimalCode(ze.load("cycle:q=5"), steps=3).messages
        12
    """

    kind = "optimal"

    def __init__(
        self,
        channel: Channel | Solved,
        steps: int,
        start: object = None,
        *,
        work_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        super().__init__(as_visible(channel, start, work_limit))
        work_limit = self.solved.work_limit
        self._adopt(solve_optimal(self.channel, steps, work_limit=work_limit, progress=progress))

    @classmethod
    def build(cls, solved: Solved, steps: int, progress: Progress | None = None) -> Self:
        return cls(solved, steps, progress=progress)

    @classmethod
    def restore(cls, channel: AnyChannel, start: str | None, contents: Document) -> Self:
        splits = [[list(map(parse_whole, u)) for u in step] for step in contents["splits"]]
        code = cls.__new__(cls)
        VisibleBlockCode.__init__(code, as_visible(channel, start))
        _check_zero_error(code.channel, splits)
        code._adopt(OptimalSolution(code.channel, splits))
        return code

    def contents(self) -> Document:
        return {"splits": [[list(map(exact, u)) for u in step] for step in self.solution.splits]}

    @property
    def is_for_any_start(self) -> bool:
        return True

    def _adopt(self, solution: OptimalSolution) -> None:
        self.solution = solution
        self.steps = self.use_bound = solution.steps
        self.messages = solution.M(self.steps, self.start)
        self.residual_bound = 1

    def _weights(self, left: int, state: int) -> list[int]:
        return self.solution.splits[left - 1][state]

    def _log_room(self, position: StatePosition, next_state: int) -> float:
        return log2(sum(self._weights(position.left - 1, next_state))) if position.left > 1 else 0


def _check_zero_error(channel: Channel, splits: Splits) -> None:
    """No outcome may leave more messages than the step before can separate."""
    counts = [1] * len(channel.states)
    for step in splits:
        for state, u in zip(range(len(counts)), step, strict=True):
            view = channel.view(state)
            fits = len(u) == len(view.inputs) and min(u) >= 0 and any(u)
            if not fits or any(sum(u[x] for x in o.group) > counts[o.next] for o in view.outcomes):
                raise ZeroErrorError(f"a split in state {view.label!r} is not zero-error")
        counts = [sum(u) for u in step]

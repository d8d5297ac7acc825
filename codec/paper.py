"""The code of the paper's direct theorem."""

from functools import partial
from math import floor
from sys import getsizeof
from typing import Self

from channel_model.channel import Channel
from channel_model.hidden import AnyChannel
from codec.block import VisibleBlockCode
from codec.cleanup import Cleanup, bits_to_resolve
from codec.splitting import Split, apportion
from codec.visible import StatePosition
from solver.solved import Solved, as_visible
from zeroerror_support.documents import Document
from zeroerror_support.progress import Progress, stage

_KEPT_BYTES = 2**24
"""About the most memory that a code spends on splits that it could work out again."""


class PaperCode(VisibleBlockCode):
    """The paper's code: ⌊W(n,s)⌋ messages in at most n + |S|⌈log₂L⌉ uses, with no error.

    With k uses to go, the Z candidates are split into groups within 1 of Z·P⁽ᵏ⁾(x|s). Rounding can
    leave a few after n uses, never more than L, and the cleanup resolves them.

    If only some starts have a positive capacity, W is that of the inputs that keep it positive,
    and the cleanup can take longer. `use_bound` allows for that.

    Args:
        channel: A channel whose capacity is positive from the start.
        steps: The block length n.
        start: The first state. By default the channel's first, or a constraint's best.
        progress: Called with (done, total) as the work goes on.

    Attributes:
        messages: ⌊W(n,s)⌋. The messages are the whole numbers below it.
        residual_bound: L, a proved bound on the candidates that outlast the block.
        use_bound: A proved bound on the uses, the cleanup included.
        solution: The dynamic program whose policies it follows.

    Source:
        Zhao and Permuter (2009), Theorem 4, with the cleanup of docs/theory.md.

    Example:
        >>> code = ze.PaperCode(ze.load("cycle:q=5"), steps=3)
        >>> code.messages, code.residual_bound, code.use_bound
        (15, 2, 4)
    """

    kind = "paper"

    def __init__(
        self,
        channel: Channel | Solved,
        steps: int,
        start: object = None,
        *,
        progress: Progress | None = None,
    ) -> None:
        super().__init__(as_visible(channel, start))
        self._safe = self.solved.safe_part
        self.cleanup = Cleanup.of(self.solved.game, self._safe)
        self.solution = self.solved.code_solution(steps, stage(progress, 0, 2))
        self.steps = self.solution.steps
        self.messages = floor(self.solution.W(self.steps, self.start))
        self._unrounded: dict[StatePosition, Split] = {}
        self._spare_bytes = _KEPT_BYTES
        self.residual_bound = most = self._most_left_over(stage(progress, 1, 2))
        as_in_the_paper = len(self.channel.states) * bits_to_resolve(most)
        self.use_bound = self.steps + max(as_in_the_paper, self.cleanup.most_uses(most))

    @classmethod
    def build(cls, solved: Solved, steps: int, progress: Progress | None = None) -> Self:
        return cls(solved, steps, progress=progress)

    @classmethod
    def restore(cls, channel: AnyChannel, start: str | None, contents: Document) -> Self:
        return cls(as_visible(channel, start), contents["steps"])

    def contents(self) -> Document:
        return {"steps": self.steps}

    def _weights(self, left: int, state: int) -> list[int]:
        if self._safe is None:
            return self.solution.weights(left, state)
        own = self._place(state)
        safe_choices = self._safe.choices[slice(*self._safe.arrays.state_choices[own : own + 2])]
        weights = dict(zip(safe_choices, self.solution.weights(left, own), strict=True))
        choices = range(*self.channel.arrays.state_choices[state : state + 2])
        return [weights.get(choice, 0) for choice in choices]

    def _main_split(self, position: StatePosition) -> Split:
        return self._unrounded.get(position) or super()._main_split(position)

    def _log_room(self, position: StatePosition, next_state: int) -> float:
        return self.solution.log_count(position.left - 1, self._place(next_state))

    def _place(self, state: int) -> int:
        """A state's index in the channel that was solved."""
        return state if self._safe is None else int(self._safe.states.searchsorted(state))

    def _most_left_over(self, progress: Progress) -> int:
        """The largest count that can outlast the block."""
        largest = {self.start_index: self.messages}
        for left in range(self.steps, 0, -1):
            largest = self._carried(largest, partial(self._noted_weights, left, largest))
            progress(self.steps - left + 1, self.steps)
        return max(largest.values())

    def _noted_weights(self, left: int, largest: dict[int, int], state: int) -> list[int]:
        """The weights. If they add up to the largest count, they are its split, and that is kept.

        Where W is whole and every outcome fills its next state, a transmission needs no other.
        """
        weights, count = self._weights(left, state), largest[state]
        if self._spare_bytes > 0 and sum(weights) == count:
            split = self._unrounded[StatePosition(state, count, left)] = apportion(count, weights)
            self._spare_bytes -= getsizeof(split) + (len(split) + 2) * getsizeof(count)
        return weights

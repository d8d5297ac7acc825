"""What a page is asked to show, and how much work its codes may take."""

from typing import NamedTuple

import numpy as np

from codec.interface import BlockCode, Recipe
from solver.hidden.capacity import HiddenCapacity
from solver.solved import AnySolved, Solved
from solver.visible.capacity import Capacity
from zeroerror_support import limits

AnyCapacity = Capacity | HiddenCapacity

MOST_WORK = 2_000_000
"""For one code: its block length, times the entries in the linear programs of one step."""


class Request(NamedTuple):
    """The arguments of `report`, checked. `solved` keeps each fact for the parts that follow."""

    solved: AnySolved
    kind: type[BlockCode]
    steps: int | None
    start: str | None
    work_limit: int | None
    seed: int

    def code(self, steps: int) -> BlockCode:
        """The code of this block length."""
        return self.kind.build(self.solved, Recipe(steps, self.start, self.work_limit))

    def longest_block(self) -> int:
        """The greatest n that is worth the wait. A hidden code solves nothing for its steps."""
        if not isinstance(self.solved, Solved):
            return limits.STEPS.most
        a = self.solved.channel.arrays
        return MOST_WORK // int(np.diff(a.state_choices) @ np.diff(a.state_outcomes))

"""The cleanup phase, which resolves the last few candidates one bit at a time.

The candidates are halved, and the halves send the two inputs that the pair game names for the
state. An outcome common to both leaves the count as it was, but leads to a lower level; any other
halves it. At level 1, a positive state, no outcome is common. So a bit takes at most |S| uses.

A code from a good start must stay in the *safe* part of its channel while it has three candidates
or more. Where the pair game needs an unsafe input, just two candidates play it, and the rest send a
safe one. Then each win rules out one candidate, and not half of them.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from codec.splitting import Split, bits_to_resolve
from solver.visible.pair_game import solve_pair_game
from solver.visible.peeling import Restriction
from solver.visible.positivity import Positivity
from zeroerror_support.array_types import Indices

NO_NEED = -1


class Cleanup(NamedTuple):
    """Each state's level and pair, and the safe choice of those that stand by, or NO_NEED."""

    levels: Indices
    pairs: Indices
    standing_by: Indices

    @classmethod
    def of(cls, game: Positivity, safe: Restriction | None = None) -> "Cleanup":
        """The cleanup that keeps to a safe part where it can. With none, all is safe."""
        standing_by = np.full(len(game.levels), NO_NEED, dtype=np.int32)
        if safe is None:
            return cls(game.levels, game.pairs, standing_by)
        levels, pairs = solve_pair_game(safe.arrays, steer_only=False)
        first = game.channel.arrays.state_choices[safe.states]
        pairs = safe.choices[safe.arrays.state_choices[:-1, None] + pairs] - first[:, None]
        won = levels > 0
        standing_by[safe.states[~won]] = pairs[~won, 0]
        # An unsafe game may run into a safe one, so its levels come after all of those.
        all_levels = np.zeros_like(game.levels) if won.all() else game.levels + levels.max()
        all_pairs = game.pairs.copy()
        all_levels[safe.states[won]], all_pairs[safe.states[won]] = levels[won], pairs[won]
        return cls(all_levels, all_pairs, standing_by)

    @property
    def is_safe(self) -> bool:
        """Whether it always halves, and ends in the safe part."""
        return bool((self.standing_by == NO_NEED).all())

    def most_uses(self, count: int) -> int:
        """A proved bound on the uses that resolve so many candidates."""
        return int(self.levels.max()) * (bits_to_resolve(count) if self.is_safe else count - 1)

    def split(self, state: int, count: int) -> Split:
        """Deal the candidates between the state's pair of inputs."""
        first, second = self.pairs[state].tolist()
        if count > 2 and (safe := int(self.standing_by[state])) != NO_NEED:
            return dict(Counter([first, second]) + Counter({safe: count - 2}))
        if first == second:
            return {first: count}
        return {first: count // 2, second: count - count // 2}

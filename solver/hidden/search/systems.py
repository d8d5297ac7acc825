"""The two proofs as systems of inequalities of one form, so that one search serves both.

A proof is a list of vectors zᵢ ≥ 0 over the beliefs. Each vector is a sum of *parts* wᵢ ≥ 0, and
has for each output y a *mix* mᵢᵧ ≥ 0, which is a weight on each vector. The outputs are grouped
into *budgets*, and the weights that one vector draws from one budget sum to at most 1. The aim is
the greatest *factor* ρ for which, row by row,

    ρ·need·wᵢ ≤ Σᵧ offerᵧ·Σⱼ mᵢᵧ(j)·zⱼ      for every i.

    system   proves       vectors     parts       a row for each      a budget for      ρ
    primal   C₀ ≥ log λ   corners     the split   output and belief   each output       λ
    dual     C₀ ≤ log λ   Nature's α  α itself    choice              all the outputs   1/λ

A vector of either system can serve as a *price* in the other, by the inner product over beliefs.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, kron

from solver.hidden.pair_game import BeliefGame
from zeroerror_support.array_types import Floats, Integers

_MOST_STATE_SEEDS = 16


class System(NamedTuple):
    """The inequalities of one proof, on the beliefs that a code can reach. The first is B₀.

    Attributes:
        need: A matrix with a row for each inequality, and a column for each part.
        offer: Those rows, with a column for each output and belief, at `output·beliefs + belief`.
        owners: Beliefs by parts, with a 1 where the part belongs to the belief.
        budget: The number of each output's budget.
        row_belief: The belief whose candidates, or whose value, each row is about.
        names: Each part's number in `Beliefs`: that of a choice, or in the dual that of a belief.
        seeds: Vectors to start from. Each belief has a positive entry in one of them.
    """

    need: csr_array
    offer: csr_array
    owners: csr_array
    budget: Integers
    row_belief: Integers
    names: Integers
    seeds: Floats

    @property
    def beliefs(self) -> int:
        """The length of a vector."""
        return int(self.owners.shape[0])

    @property
    def outputs(self) -> int:
        """The number of outputs."""
        return len(self.budget)

    @property
    def budgets(self) -> int:
        """The number of budgets."""
        return int(self.budget[-1]) + 1

    @property
    def rows(self) -> int:
        """The number of inequalities that one vector must meet."""
        return int(self.need.shape[0])

    def vectors(self, parts: Floats) -> Floats:
        """The vector that each row of parts makes."""
        return np.ascontiguousarray((self.owners @ parts.T).T)

    def needed(self, parts: Floats) -> Floats:
        """The left-hand sides of the inequalities for each row of parts, at a factor of 1."""
        return np.asarray(self.need @ parts.T).T

    def mix_columns(self, vectors: Floats) -> tuple[csr_array, csr_array]:
        """What each weight of a mix offers to each row, and what it spends of each budget.

        The weight of vector j on output y has column `y·vectors + j`.
        """
        offered = self.offer @ kron(eye_array(self.outputs), csr_array(vectors.T), "csr")
        budgets = np.repeat(self.budget, len(vectors))
        return csr_array(offered), _ones(
            budgets, np.arange(len(budgets)), self.budgets, len(budgets)
        )

    def in_units(self, units: Floats) -> "System":
        """The same inequalities, for vectors that count belief B in multiples of `units[B]`."""
        per_row = diags_array(1 / units[self.row_belief])
        need = per_row @ self.need @ diags_array(units @ self.owners)
        offer = per_row @ self.offer @ diags_array(np.tile(units, self.outputs))
        return self._replace(need=csr_array(need), offer=csr_array(offer))


def primal_and_dual(game: BeliefGame) -> tuple[System, System]:
    """The systems of the lower and the upper bound, over the playable choices."""
    beliefs, reached = game.beliefs, game.met.diagonal()
    live, number = np.flatnonzero(reached), np.cumsum(reached) - 1
    choices = np.flatnonzero(game.playable & reached[beliefs.choice_belief])
    after, size = beliefs.after[choices], len(live)
    outputs = after.shape[1]

    choice, y = np.nonzero(after >= 0)
    arrival = y * size + number[after[choice, y]]
    arrivals, row = np.unique(arrival, return_inverse=True)
    owners = _ones(
        number[beliefs.choice_belief[choices]], np.arange(len(choices)), size, len(choices)
    )
    primal = System(
        need=_ones(row, choice, len(arrivals), len(choices)),
        offer=_ones(np.arange(len(arrivals)), arrivals, len(arrivals), outputs * size),
        owners=owners,
        budget=np.arange(outputs),
        row_belief=arrivals % size,
        names=choices,
        seeds=np.eye(size),
    )
    dual = System(
        need=csr_array(owners.T),
        offer=_ones(choice, arrival, len(choices), outputs * size),
        owners=_ones(np.arange(size), np.arange(size), size, size),
        budget=np.zeros(outputs, dtype=np.int64),
        row_belief=number[beliefs.choice_belief[choices]],
        names=live,
        seeds=_dual_seeds([beliefs.sets[belief] for belief in live], len(beliefs.channel.states)),
    )
    return primal, dual


def _dual_seeds(sets: list[tuple[int, ...]], states: int) -> Floats:
    """First values for Nature: all ones, and for each state a 1 on the beliefs that hold it."""
    seeded = range(states if states <= _MOST_STATE_SEEDS else 0)
    seeds = np.array([[True] * len(sets), *([s in belief for belief in sets] for s in seeded)])
    return np.unique(seeds[seeds.any(axis=1)], axis=0).astype(np.float64)


def _ones(rows: Integers, columns: Integers, height: int, width: int) -> csr_array:
    """A sparse matrix with a 1 at each of these places."""
    return csr_array((np.ones(len(rows)), (rows, columns)), shape=(height, width))

"""The pool of vectors from which plans are made, and the pricing that adds to it.

A vector is a column of the subproblems, and there are infinitely many possible ones. As in any
column generation, a few are kept, and a new one is sought at each of some prices. If one use can
make a vector that, divided by the present factor, is worth more at a price than every vector of the
pool, then it joins the pool. In a POMDP this step would be called a point-based backup.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solver.hidden.search.plans import NEGLIGIBLE, without_negligible
from solver.hidden.search.subproblems import Subproblems
from solver.hidden.search.systems import System
from solver.hidden.search.work import WorkMeter
from zeroerror_support.array_types import Floats, Mask

_HEADROOM = 30  # capping entries at this over the gap costs a small share of the gap
_GREATEST_UNIT = 1e9
_PRICES_AT_ONCE = 64
_DOMINANCE = 1.1  # by how much `add_dominant` tops the pool
_DOMINATED_RANGE = 1000  # it ignores beliefs whose entries are this many times below the greatest
_FIRST_BELIEF_WEIGHT = 0.01
_ROLLOUTS = 3


class Pool:
    """The vectors of one system. Each belief is positive in one, so every subproblem can be solved.

    Some beliefs can grow faster than B₀ for ever, and their entries then dwarf the others. So each
    belief is counted in its own unit, in which no entry is above 1.

    Attributes:
        system: The inequalities, in those units.
        units: Each belief's unit.
        vectors: One in each row.
        meter: What the work is charged to.
        idle: For each vector, the number of plans in a row that have hardly used it.
    """

    def __init__(self, system: System, meter: WorkMeter) -> None:
        self._plain, self.meter = system, meter
        self.system, self.units = system, np.ones(system.beliefs)
        self.vectors, self.idle = system.seeds, np.zeros(len(system.seeds))

    @classmethod
    def of(cls, system: System, vectors: Floats, meter: WorkMeter, gap: float) -> "Pool":
        """A pool of these vectors, whatever their sizes."""
        pool = cls(system._replace(seeds=vectors), meter)
        pool.normalise(gap)
        return pool

    def subproblems(self, gap: float) -> Subproblems:
        """The subproblems of the present vectors, solved to well within the bounds' gap."""
        return Subproblems(self.system, self.vectors, self.meter, max(gap / 300, 1e-10))

    def worth(self, prices: Floats) -> Floats:
        """For each row of prices, the greatest inner product with a vector of the pool."""
        self.meter.charge(prices.size * len(self.vectors) / 3000)
        blocks = np.array_split(prices, len(prices) // _PRICES_AT_ONCE + 1)
        return np.concatenate([(block @ self.vectors.T).max(axis=1) for block in blocks])

    def add(self, vectors: Floats) -> None:
        """Add these vectors, apart from any that are 0."""
        vectors = without_negligible(vectors[vectors.any(axis=1)])
        self.vectors = np.vstack([self.vectors, vectors])
        self.idle = np.append(self.idle, np.zeros(len(vectors)))

    def add_dominant(self, vectors: Floats) -> None:
        """Add a good plan's vectors, scaled above the pool's so that the next plan uses them."""
        vectors = vectors[vectors.max(axis=1) > 1e-7 * vectors.max()]
        cover = vectors.max(axis=0)
        covered = cover > cover.max() / _DOMINATED_RANGE
        self.add(vectors * (self.vectors.max(axis=0)[covered] / cover[covered]).max() * _DOMINANCE)

    def add_gainful(
        self, vectors: Floats, prices: Floats, weights: Floats, most: int, least_gain: float
    ) -> None:
        """Add up to `most` vectors that beat the pool, each at its own row of prices.

        They are taken in order of relative gain times weight. One is skipped as a near repeat if a
        vector already taken has half of its gain.
        """
        self.meter.charge(len(vectors) * (5 + most * self.system.beliefs / 3000))
        before, after = self.worth(prices), (vectors * prices).sum(axis=1)
        gains = after / np.maximum(before, 1e-30) - 1
        order = np.argsort(-gains * weights, kind="stable")
        chosen, count = np.zeros((most, self.system.beliefs)), 0
        for k in order[gains[order] > least_gain]:
            halfway = (before[k] + after[k]) / 2
            if count < most and (chosen[: count + 1] @ prices[k]).max() < halfway:
                chosen[count], count = vectors[k], count + 1
        self.add(chosen)

    def keep(self, kept: Mask, least_cover: float = NEGLIGIBLE) -> None:
        """Keep just these vectors. A belief left far below `least_cover` gets a new vector."""
        self.vectors, self.idle = self.vectors[kept], self.idle[kept]
        bare = self.vectors.max(axis=0, initial=0) < least_cover / 2
        self.add(np.eye(self.system.beliefs)[bare] * least_cover)

    def normalise(self, gap: float) -> None:
        """Make 1 the greatest entry for B₀, cap the other entries, and choose the units afresh."""
        plain = self.vectors * self.units
        plain = np.minimum(plain / plain[:, 0].max(), min(_HEADROOM / gap, _GREATEST_UNIT))
        self.units = np.maximum(plain.max(axis=0), 1)
        self.system, vectors = (
            self._plain.in_units(self.units),
            without_negligible(plain / self.units),
        )
        self.vectors = vectors * np.maximum(NEGLIGIBLE / vectors.max(axis=1, keepdims=True), 1)


class PriceList(NamedTuple):
    """Prices at which to seek new vectors, each weighted by how much a plan depends on it."""

    rows: csr_array
    weights: Floats

    def draw(self, count: int, units: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Draw distinct rows by weight. Returns them in a pool's units, with their weights."""
        weights = self.weights * (np.diff(self.rows.indptr) > 0)
        order = np.argsort(-weights / random.exponential(size=len(weights)), kind="stable")
        drawn = order[: min(count, np.count_nonzero(weights))]
        rows = self.rows[drawn].toarray() * units
        return rows / rows.max(axis=1, keepdims=True), weights[drawn]


def generate_columns(
    pool: Pool,
    price_lists: list[PriceList],
    most: int,
    factor: float,
    gap: float,
    random: np.random.Generator,
) -> None:
    """Add up to `most` vectors, found at B₀ and at twice as many prices drawn from each list."""
    drawn = [some.draw(2 * most, pool.units, random) for some in price_lists]
    prices = np.vstack([*(rows for rows, _ in drawn), np.eye(1, pool.system.beliefs)])
    weights = np.concatenate([*(weights for _, weights in drawn), [_FIRST_BELIEF_WEIGHT]])
    _add_best(pool, prices, weights, most, factor, gap)


def roll_out(
    pool: Pool, depth: int, factor: float, gap: float, random: np.random.Generator
) -> None:
    """Play some uses from B₀ against the best replies, and then add vectors from the last use back.

    A plan can be stuck where no single new vector helps it, although a chain of them does. Each
    output is drawn in proportion to what the pool is worth at its reply.
    """
    system, subproblems = pool.system, pool.subproblems(gap)
    path = [np.tile(np.eye(1, system.beliefs), (_ROLLOUTS, 1))]
    for _ in range(depth):
        replies = subproblems.best(path[-1]).replies(system).toarray()
        worth = pool.worth(replies).reshape(_ROLLOUTS, system.outputs)
        if not worth.any(axis=1).all():
            break
        outputs = (worth / random.exponential(size=worth.shape)).argmax(axis=1)
        path.append(replies[np.arange(_ROLLOUTS) * system.outputs + outputs])
    for prices in reversed(path):
        _add_best(pool, prices, np.ones(_ROLLOUTS), _ROLLOUTS, factor, gap)


def _add_best(
    pool: Pool, prices: Floats, weights: Floats, most: int, factor: float, gap: float
) -> None:
    """Solve the pricing problem at each price, and add the vectors that gain most."""
    made = pool.system.vectors(pool.subproblems(gap).best(prices).parts) / factor
    pool.add_gainful(made, prices, weights, most, least_gain=max(gap / 100, 1e-10))

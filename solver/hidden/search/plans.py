"""A *plan* is a solution of a system: parts and mixes, with the factor that they attain.

With the mixes fixed, the vectors can still be rescaled. If each vector j is divided by vⱼ, its
weight in every mix must be multiplied by vⱼ, and vector i then spends

    (Sv)ᵢ = the greatest, over its budgets, of Σ mᵢᵧ(j)·vⱼ.

The best scaling is the nonlinear Perron vector, with ρ·Sv = v, and a power iteration finds it.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from solver.hidden.search.systems import System
from solver.hidden.search.work import WorkMeter
from zeroerror_support.array_types import Floats, Integers

NEGLIGIBLE = 1e-8
"""An entry that is below this share of its vector's greatest counts as 0."""

SLACK = 1e-10
"""A relative error of this size is put down to rounding."""

_SIZE_RANGE = 1e8  # the most by which rescaling may change the ratio of two vectors
_MOST_DENSE_VECTORS = 150


class Mixes(NamedTuple):
    """The mixes of all the vectors, as one sparse list.

    Entry k gives `weight[k]` to vector `target[k]`, in the mix of `source[k]` on `output[k]`.
    """

    source: Integers
    output: Integers
    target: Integers
    weight: Floats

    @classmethod
    def joined(cls, pieces: list[Self]) -> Self:
        """All the entries of several lists."""
        return cls(*map(np.concatenate, zip(*pieces, strict=True)))

    def weighted(self, weight: Floats) -> "Mixes":
        """The same entries with other weights, less those whose weight is 0."""
        kept = weight > 0
        return Mixes(self.source[kept], self.output[kept], self.target[kept], weight[kept])

    def among(self, members: Integers, size: int) -> "Mixes":
        """The entries that join two `members`, out of `size` vectors, renumbered in their order."""
        place = np.full(size, -1)
        place[members] = np.arange(len(members))
        source, target = place[self.source], place[self.target]
        inside = (source >= 0) & (target >= 0)
        return Mixes(source, self.output, target, self.weight).weighted(self.weight * inside)

    def graph(self, size: int) -> csr_array:
        """How much each vector's mixes hold of each other vector, over all the outputs."""
        return csr_array((self.weight, (self.source, self.target)), shape=(size, size))

    def matrix(self, system: System, size: int) -> csr_array:
        """The mixes, with that of vector i on output y in row `i·outputs + y`."""
        places = self.source * system.outputs + self.output, self.target
        return csr_array((self.weight, places), shape=(size * system.outputs, size))

    def accounts(self, system: System) -> Integers:
        """The budget that each entry is drawn from, as `source·budgets + budget`."""
        return self.source * system.budgets + system.budget[self.output]

    def normalised(self, system: System) -> "Mixes":
        """The mixes scaled so that each budget is spent exactly."""
        accounts = self.accounts(system)
        return self.weighted(self.weight / np.bincount(accounts, self.weight)[accounts])

    def for_divided(self, system: System, divisors: Floats) -> "Mixes":
        """The same mixes, normalised, after each vector has been divided by its divisor."""
        return self.weighted(self.weight * divisors[self.target]).normalised(system)

    def offered(self, system: System, vectors: Floats) -> Floats:
        """The right-hand side of each vector's inequalities, if it mixes these vectors."""
        size = len(vectors)
        mixed = self.matrix(system, size) @ csr_array(vectors)
        return np.asarray((mixed.reshape((size, -1)) @ system.offer.T).toarray())


class Plan(NamedTuple):
    """Parts and mixes that meet a system's inequalities at this factor, to within rounding.

    `parts` has a row for each vector, and at least one vector is positive at B₀.
    """

    factor: float
    parts: Floats
    mixes: Mixes


def reached_from(root: int, mixes: Mixes, size: int) -> Integers:
    """The root, and then every vector that the mixes lead to from it."""
    order = breadth_first_order(mixes.graph(size), root, return_predecessors=False)
    return order.astype(np.int64)


def attained_factor(system: System, parts: Floats, mixes: Mixes) -> float:
    """The greatest factor at which these parts and mixes meet every inequality."""
    needed, offered = system.needed(parts), mixes.offered(system, system.vectors(parts))
    return float((offered[needed > 0] / needed[needed > 0]).min())


def without_negligible(rows: Floats, share: float = NEGLIGIBLE) -> Floats:
    """The rows, with 0 for each entry that is below this share of its row's greatest."""
    return np.where(rows > share * rows.max(axis=1, keepdims=True), rows, 0)


def topped_up(system: System, parts: Floats, mixes: Mixes) -> Mixes:
    """Add to the mixes until every inequality holds at a factor of 1, whatever that spends.

    Each shortfall is made up from the vector that offers most to its row. A linear program's error
    is tiny beside a whole vector, but can be most of one small entry, and would then lower the
    factor by much. Made up in this way, it costs next to nothing.
    """
    vectors, needed = system.vectors(parts), system.needed(parts)
    short = needed - mixes.offered(system, vectors)
    source, row = np.nonzero(short > SLACK * needed)
    if len(row) == 0:
        return mixes
    richest = csr_array(system.offer * np.tile(vectors.max(axis=0), system.outputs))[row]
    output, belief = np.divmod(richest.argmax(axis=1), system.beliefs)
    extra = short[source, row] / np.maximum(richest.max(axis=1).toarray(), 1e-30)
    return Mixes.joined([mixes, Mixes(source, output, vectors.argmax(axis=0)[belief], extra)])


def rescaled(system: System, parts: Floats, mixes: Mixes, meter: WorkMeter) -> tuple[Plan, Floats]:
    """The best plan that rescaling the vectors gives, and the divisor vⱼ of each vector.

    The given parts and mixes must meet the inequalities at a factor of 1, and may overspend.
    """
    size = len(parts)
    costs = csr_array(
        (mixes.weight, (mixes.accounts(system), mixes.target)), (size * system.budgets, size)
    )
    divisors = _by_squaring(costs, meter) if size <= _MOST_DENSE_VECTORS else np.ones(size)
    for _ in range(2000):
        meter.charge(30 + costs.nnz / 300 + size * system.budgets / 20)
        cost = np.asarray(costs @ divisors).reshape(size, -1).max(axis=1)
        most, before = (cost / divisors).max(), divisors
        divisors = _in_range(divisors + 2 * cost / most)  # damped, since the mixes may be periodic
        if np.abs(divisors / before - 1).max() < SLACK:
            break
    mixes = mixes.for_divided(system, divisors)
    parts = parts / divisors[:, None]
    return Plan(attained_factor(system, parts, mixes), parts, mixes), divisors


def _by_squaring(costs: csr_array, meter: WorkMeter) -> Floats:
    """A close start for the power iteration, which alone would be slow on a slowly mixing plan.

    With each vector's most spent budget fixed, S is a matrix, and 28 squarings take 2²⁸ steps.
    Repeat until the choice of budgets settles.
    """
    size = costs.shape[1]
    divisors, dearest = np.ones(size), np.full(size, -1)
    for _ in range(8):
        spent = np.asarray(costs @ divisors).reshape(size, -1)
        if np.array_equal(dearest, spent.argmax(axis=1)):
            break
        dearest = spent.argmax(axis=1)
        meter.charge(500 + size**3 / 300)
        power = costs[np.arange(size) * spent.shape[1] + dearest].toarray()
        power = power / np.median(spent.max(axis=1) / divisors) + np.eye(size) / 2
        for _ in range(28):
            power = power @ power
            power /= power.max()
            power[power < 1e-100] = 0  # subnormal numbers are slow
        divisors = _in_range(power @ divisors)
    return divisors


def _in_range(divisors: Floats) -> Floats:
    """Scale the divisors so that the greatest is 1, and raise those that are too small."""
    return np.asarray(np.maximum(divisors / divisors.max(), 1 / _SIZE_RANGE))

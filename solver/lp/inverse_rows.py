"""Reading the rows of an inverse from its factors, which is what the tie rule needs."""

from collections.abc import Collection, Iterable

from solver.lp.elimination import Rational, ratio
from solver.lp.factors import Factors

EMPTY_ROWS_PER_COLUMN = 16
"""After so many rows have been worked out only to be 0, it pays to work out the columns."""


class InverseRows:
    """The rows of the inverse, within a set of its columns that only shrinks.

    A line is *live* until it is known to be 0 in all these columns. Dead lines are never visited,
    so a pass over all the rows usually costs about as much as one solve.
    """

    def __init__(self, factors: Factors, columns: Iterable[int]) -> None:
        self._factors, self.columns = factors, set(columns)
        self._live_terms = [int(j in self.columns) for j in range(factors.order)]
        self._empty_rows = 0
        self._users: dict[int, list[int]] = {}
        for at, terms in enumerate(factors.lines[factors.order :], factors.order):
            live = [earlier for earlier, _ in terms if self._live_terms[earlier]]
            self._live_terms.append(len(live))
            for earlier in live:
                self._users.setdefault(earlier, []).append(at)

    def may_move(self, x: int) -> bool:
        """False if row x is known to be 0."""
        return self._live_terms[self._factors.line_of[x]] > 0

    def row(self, x: int) -> dict[int, Rational]:
        """The entries of row x that are not 0."""
        if not self.may_move(x):
            return {}
        for j in self._factors.holders[x]:
            side = self._factors.matrix[j]
            others = (y for y in reversed(list(side)) if y != x)  # the last are settled last
            if not any(map(self.may_move, others)):  # this constraint alone sets x
                return {j: ratio(1, side[x])} if j in self.columns else {}
        row = self._factors.weights({x: 1}, self._live_terms)
        self._empty_rows += not row
        if self._empty_rows > EMPTY_ROWS_PER_COLUMN * len(self.columns):
            self._settle_by_columns()
        return row

    def drop(self, columns: Collection[int]) -> None:
        """Take some columns out of the set."""
        self.columns.difference_update(columns)
        self._kill(list(columns))

    def settle(self, x: int) -> None:
        """Note that row x is 0 in the columns that remain."""
        self._kill([self._factors.line_of[x]])

    def _settle_by_columns(self) -> None:
        """Find the rows that are 0 because their terms cancel, which liveness cannot see."""
        everything = range(self._factors.order)
        still = set(everything)
        for j in self.columns:
            column = self._factors.solve([int(i == j) for i in everything])
            still = {x for x in still if not column[x]}
        self._kill([self._factors.line_of[x] for x in still])
        self._empty_rows = 0

    def _kill(self, dying: list[int]) -> None:
        while dying:
            at = dying.pop()
            self._live_terms[at] = 0
            for user in self._users.pop(at, ()):
                if self._live_terms[user] == 1:
                    dying.append(user)
                elif self._live_terms[user]:
                    self._live_terms[user] -= 1

"""The points of a sweep's grid, the row that each one gets, and which rows belong together."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

from solver.logarithms import Bounds
from zeroerror_support.numerals import outward

SAME_CAPACITY = 1e-6
"""In bits. Two figures this close are one capacity: it is the solvers' coarsest tolerance."""


class Point(NamedTuple):
    """A place in a sweep's grid."""

    channel: str
    fingerprint: str
    start: str
    code: str
    nature: str
    steps: int
    trials: int
    sweep_seed: int

    @property
    def seed(self) -> int:
        """The point's own seed, which `run` can repeat it with. The channel's name has no part."""
        return int.from_bytes(hashlib.sha256(json.dumps(self[1:]).encode()).digest()[:4])

    def __str__(self) -> str:
        return f"{self.channel}, {self.code} code, {self.nature} Nature, n = {self.steps}"


class _Items(NamedTuple):
    """The items of a `SweepRow`. Programs unpack rows, so none may be added or moved."""

    channel: str
    code: str
    nature: str
    steps: int
    trials: int
    errors: int
    max_uses: int
    mean_uses: float
    rate: float
    capacity: float
    seed: int
    bits: float
    total_uses: int
    total_squared_uses: int
    mean_rate: float
    mean_rate_low: float
    mean_rate_high: float
    guaranteed_rate: float
    w_rate: float
    start: str
    sweep_seed: int
    fingerprint: str
    version: str


class SweepRow(_Items):
    """One measured point: a row of a sweep's file.

    It is a named tuple. The attributes from `problem` on are not among its items, and are None in a
    row that was saved before version 0.3.

    Attributes:
        channel: The channel's name.
        errors: How many of the trials were decoded wrongly.
        rate: The bits of a message over the most uses that one took.
        capacity: The middle of the bounds on C₀. docs/formats.md describes all the columns.
        problem: Which capacity that is, such as "state seen, worst start".
        capacity_lower: A proved lower bound on it.
        capacity_upper: A proved upper bound.
        work_limit: The work that the search for those bounds was allowed, if it has a limit.
        ordinary_capacity: For a code with no deadline, the capacity that `mean_rate` approaches.
        gave_up: How many of the trials reached the limit on uses. If any did, the rates are 0.
        use_limit: That limit, if one was given.

    Example:
        >>> [row] = ze.sweep(["cycle:q=4"], [8], natures=["random"]).rows
        >>> row.errors, row.rate, row.capacity, row.problem
        (0, 1.0, 1.0, 'state seen, worst start')
    """

    problem: str | None = None
    capacity_lower: float | None = None
    capacity_upper: float | None = None
    work_limit: int | None = None
    ordinary_capacity: float | None = None
    gave_up: int | None = None
    use_limit: int | None = None

    @property
    def point(self) -> Point:
        """The point that was measured."""
        return Point._make(getattr(self, name) for name in Point._fields)

    def _replace(self, **changes: Any) -> Self:
        """A copy with some columns changed. The tuple's own would lose those that are not items."""
        row = super()._replace(
            **{name: changes.pop(name) for name in self._fields & changes.keys()}
        )
        if unknown := changes.keys() - SweepRow.__annotations__:
            raise ValueError(f"a row has no columns {sorted(unknown)}")
        vars(row).update(vars(self), **changes)
        return row


class Question(NamedTuple):
    """Which capacity a row's rate is compared with, and what was proved of it.

    The names are those of the row's columns. The last four are None for a row that lacks them.
    """

    channel: str
    fingerprint: str
    start: str
    capacity: float
    problem: str | None
    capacity_lower: float | None
    capacity_upper: float | None
    work_limit: int | None

    @classmethod
    def of(cls, row: SweepRow) -> Self:
        """The question that a row records."""
        return cls._make(getattr(row, name) for name in cls._fields)

    @property
    def open_bounds(self) -> Bounds | None:
        """The bounds, if they are too far apart for `capacity` to stand for them."""
        lower, upper = self.capacity_lower, self.capacity_upper
        if lower is None or upper is None or upper - lower <= SAME_CAPACITY:
            return None
        return Bounds(lower, upper)

    @property
    def capacity_text(self) -> str:
        """The capacity for a person: one number, or both bounds if they are open."""
        bounds = self.open_bounds
        return " to ".join(outward(*bounds)) if bounds else f"{self.capacity:.6f}"

    def covers(self, row: SweepRow) -> bool:
        """Whether a row answers this question, so that it may be reused and shown with the rest.

        The work limit counts only through the bounds that it led to. A row that does not record
        its problem is judged by its capacity alone.
        """
        place = self.channel, self.fingerprint, self.start
        return (
            (row.channel, row.fingerprint, row.start) == place
            and row.problem in (None, self.problem)
            and abs(row.capacity - self.capacity) <= SAME_CAPACITY
        )


def by_question(rows: Iterable[SweepRow]) -> dict[Question, list[SweepRow]]:
    """Group rows so that each group has one channel, one start and one capacity."""
    groups: dict[Question, list[SweepRow]] = {}
    # Rows that record no problem go last, so that they can join those that do.
    for row in sorted(rows, key=lambda row: (row.channel, row.start, row.problem is None)):
        question = next((each for each in groups if each.covers(row)), Question.of(row))
        groups.setdefault(question, []).append(row)
    return groups

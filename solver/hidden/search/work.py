"""Counting the search's work, so that it stops at the same point on every run."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np


class OutOfWork(Exception):
    """The work limit is reached. What the search had found by then still stands."""


class WorkMeter:
    """The work done so far, from the sizes of the subproblems and their pivots, never from a clock.

    The charges are scaled so that a unit takes about a microsecond.
    """

    def __init__(self, limit: int) -> None:
        self.limit, self.used = limit, 0

    @property
    def left(self) -> int:
        """The work that may still be done."""
        return self.limit - self.used

    def charge(self, work: float) -> None:
        """Count some work, and stop the search if that passes the limit."""
        self.used += int(work)
        if self.used > self.limit:
            raise OutOfWork


@contextmanager
def until_out_of_work() -> Iterator[None]:
    """Leave the block early if the work runs out, or if a float overflows or is not a number."""
    with suppress(OutOfWork, FloatingPointError), np.errstate(all="raise", under="ignore"):
        yield

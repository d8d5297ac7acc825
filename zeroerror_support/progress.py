"""How long work reports on itself."""

import math
from collections.abc import Callable

from zeroerror_support.errors import ZeroErrorError, quoted

Progress = Callable[[int, int], None]
"""Called with the work done so far and the work in all."""


def reporter(progress: Progress | None) -> Progress:
    """The function to call for a public `progress` argument. None reports to nobody."""
    if progress is None:
        return lambda done, total: None
    if not callable(progress):
        raise ZeroErrorError(
            f"progress must be a function of (done, total) or None, not {quoted(progress)}"
        )
    return progress


def stage(progress: Progress | None, number: int, stages: int) -> Progress:
    """Report on one of several equal stages, numbered from 0, as part of the whole."""
    report = reporter(progress)
    return lambda done, total: report(number * total + done, stages * total)


def report_closing(progress: Progress, gap: float, target: float) -> None:
    """Report how far the gap between two bounds has shrunk toward its target.

    Gaps shrink geometrically, so progress is counted in tenths of a decimal digit.
    """

    def digits(distance: float) -> int:
        return round(-10 * math.log10(min(distance, 1)))

    progress(digits(max(gap, target)), digits(target))

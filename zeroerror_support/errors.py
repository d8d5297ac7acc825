"""The project's errors and its one warning, and how they quote a user's value."""

import warnings
from fractions import Fraction

from zeroerror_support.numerals import brief

_LONGEST_QUOTE = 60


class ZeroErrorError(Exception):
    """Bad input or a refusal. The message names the cause.

    Every error that a user can cause is of this class, so one `except` catches them all.

    Example:
        >>> try:
        ...     ze.load("cycle:q=1")
        ... except ze.ZeroErrorError as error:
        ...     print(error)
        cycle: q 1 is out of range: it must be at least 2
    """


class ZeroErrorWarning(UserWarning):
    """Input that was accepted but may not mean what its author intended, or bounds left open.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings(action="error", category=ze.ZeroErrorWarning):
        ...     ze.Channel([("s", 0, "lost", "s"), ("s", 1, "Lost", "s")])
        Traceback (most recent call last):
        zeroerror_support.errors.ZeroErrorWarning: the outputs 'Lost' and 'lost' look alike ...
    """


def warn(message: str) -> None:
    """Issue a `ZeroErrorWarning`."""
    warnings.warn(message, ZeroErrorWarning, stacklevel=3)


def quoted(value: object) -> str:
    """A user's value for a message: its `repr`, shortened if it is long."""
    if type(value) is int or isinstance(value, Fraction):
        return brief(value)
    try:
        text = repr(value[: 2 * _LONGEST_QUOTE] if type(value) is str else value)
    except ValueError:  # it holds an integer that is too long for Python to print
        text = f"<{type(value).__name__}>"
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…"


class RowError(ZeroErrorError):
    """A fault in one row of a channel, which a file's reader can turn into a line number."""

    def __init__(self, row: int, reason: str) -> None:
        super().__init__(row, reason)
        self.row, self.reason = row, reason

    def __str__(self) -> str:
        return f"row {self.row + 1}: {self.reason}"


class DeadEndError(RowError):
    """A row that leads to a state with no way on. Its source may know of a remedy."""

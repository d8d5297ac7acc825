"""What a checker starts from: the channel's rows by state, and the means to reject a claim."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from channel_model.channel import Channel
from zeroerror_support.errors import ZeroErrorError


class State(NamedTuple):
    """One state's allowed inputs, and for each outcome (y, s′) its group G(y,s′|s)."""

    label: str
    inputs: set[str]
    groups: dict[tuple[str, str], set[str]]

    def require(self, condition: object, failure: str) -> None:
        """Reject the certificate, naming this state, unless the condition holds."""
        if not condition:
            raise ZeroErrorError(f"in state {self.label!r}, {failure}")


def states_of(channel: Channel) -> Iterator[State]:
    """Every state, gathered from the channel's rows and from nothing else."""
    for label, rows in groupby(channel.rows(), key=lambda row: row[0]):
        groups: dict[tuple[str, str], set[str]] = {}
        for _, x, y, to, *_ in rows:
            groups.setdefault((y, to), set()).add(x)
        yield State(label, set().union(*groups.values()), groups)


def require(condition: object, failure: str) -> None:
    """Reject the certificate unless the condition holds."""
    if not condition:
        raise ZeroErrorError(failure)

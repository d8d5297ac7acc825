"""A channel as the rows of a table, for the writers."""

from collections.abc import Iterator, Sequence
from functools import cache

from channel_io.containers.header import COLUMNS, PROBABILITY
from channel_model.channel import Channel
from channel_model.probabilities import as_text

CONSTRAINT_MARK = "# zeroerror: constraint"
"""The comment above the header that keeps `Channel.is_constraint`."""


def headings(channel: Channel) -> list[Sequence[str]]:
    """The header, below the mark of a constraint if the channel is one."""
    header = COLUMNS[:PROBABILITY] if channel.probabilities is None else COLUMNS
    return [[CONSTRAINT_MARK], header] if channel.is_constraint else [header]


def text_rows(channel: Channel) -> Iterator[list[str]]:
    """The transitions, as text."""
    text = cache(as_text)
    return ([*row[:4], *map(text, row[4:])] for row in channel.rows())

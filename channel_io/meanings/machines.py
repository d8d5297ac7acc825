"""Transitions that are spelled out in full, as a table or a Mealy machine gives them."""

from collections.abc import Iterable, Sequence

from channel_io.options import Reading
from channel_model.channel import Channel
from channel_model.dead_ends import without_dead_ends
from channel_model.transitions import Draft, draft_from_rows
from zeroerror_support.errors import DeadEndError, ZeroErrorError


def machine(rows: Iterable[Sequence[object]], reading: Reading) -> Channel:
    """The channel with these rows. Taken as a constraint, it loses its dead ends."""
    if reading.read_as == "constraint":
        return constraint(draft_from_rows(rows), reading)
    try:
        return as_asked(Channel(rows), reading)
    except DeadEndError as error:
        raise DeadEndError(error.row, f"{error.reason}; --as constraint drops dead ends") from None


def constraint(draft: Draft, reading: Reading) -> Channel:
    """What is left of a draft without its dead ends, marked as a constraint."""
    channel, removed = without_dead_ends(draft)
    reading.note(removed)
    return as_asked(channel, reading)


def as_asked(channel: Channel, reading: Reading) -> Channel:
    """Mark a whole channel as a constraint, or as none, if the user said which it is."""
    if reading.read_as == "graph":
        raise ZeroErrorError("it gives a channel's transitions, so --as graph does not apply")
    if reading.read_as == "constraint":
        reading.note("as a constraint, its capacity is from its best start")
    if reading.read_as is None:
        return channel
    return channel.annotated(is_constraint=reading.read_as == "constraint")

"""A finite-state channel whose state neither end can see."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from channel_model.channel import Channel, require_channel
from zeroerror_support.errors import quoted


@dataclass(frozen=True, repr=False)
class HiddenChannel:
    """A channel of which both ends see the outputs and nothing else. Made by `hidden`.

    It cannot be changed, and it equals any other with the same transitions and the same start.

    Attributes:
        visible: The same channel with its state seen.
        start: The first state's label if both ends know it, or else None.

    Example:
        >>> ze.hidden(ze.load("example3"), start=1).start
        '1'
    """

    visible: Channel
    start: str | None = None

    def __post_init__(self) -> None:
        require_channel(self.visible)
        if self.start is not None:
            object.__setattr__(self, "start", self.states[self.visible.index(self.start)])

    @property
    def name(self) -> str:
        """What results call the channel."""
        return self.visible.name

    @property
    def title(self) -> str:
        """The name for a person to read, which is never empty."""
        return self.visible.title

    @property
    def states(self) -> tuple[str, ...]:
        """The states' labels."""
        return self.visible.states

    @property
    def inputs(self) -> tuple[str, ...]:
        """The inputs' labels."""
        return self.visible.inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        """The outputs' labels."""
        return self.visible.outputs

    @property
    def reading(self) -> str | None:
        """A sentence on how the source was read, or None if there was no choice."""
        return self.visible.reading

    @property
    def is_constraint(self) -> bool:
        """Whether it was read as a constraint. With the state hidden, that picks no start."""
        return self.visible.is_constraint

    @cached_property
    def fingerprint(self) -> str:
        """A SHA-256 of the visible channel's fingerprint and the start."""
        described = json.dumps(["hidden", self.visible.fingerprint, self.start])
        return hashlib.sha256(described.encode()).hexdigest()

    def _repr_html_(self) -> str:
        return self.visible.table().html(repr(self))

    def __repr__(self) -> str:
        sizes = f"states={len(self.states)} inputs={len(self.inputs)} outputs={len(self.outputs)}"
        start = "unknown" if self.start is None else quoted(self.start)
        return f"<HiddenChannel {quoted(self.title)} {sizes} start={start}>"


AnyChannel = Channel | HiddenChannel


def hidden(channel: AnyChannel, start: object = None) -> HiddenChannel:
    """Hide a channel's state from both ends, which then see only its outputs.

    Args:
        channel: The channel. If it is hidden already, it keeps its start unless one is given.
        start: The first state, if both ends know it. By default they do not.

    Returns:
        The hidden channel.

    Source:
        Saberi, Farokhi and Nair, arXiv:2006.00892, study this model for additive noise.

    Example:
        >>> ze.hidden(ze.load("example2"))
        <HiddenChannel 'example2' states=2 inputs=2 outputs=2 start=unknown>
    """
    visible = in_view(channel)
    if start is not None:
        return HiddenChannel(visible, visible.states[visible.index(start)])
    return channel if isinstance(channel, HiddenChannel) else HiddenChannel(visible)


def outputs_show_state(channel: AnyChannel) -> bool:
    """Whether the next state follows from the state and the output.

    If so, a receiver that knows the start can follow the state without being shown it.
    """
    a = in_view(channel).arrays
    # A state's outcomes are sorted by output, so two that share one are neighbours.
    repeats = np.append(False, a.outcome_output[1:] == a.outcome_output[:-1])
    repeats[a.state_outcomes[:-1]] = False
    return not repeats.any()


def in_view(channel: AnyChannel) -> Channel:
    """A channel's transitions, whether or not the ends see its state. Nature works from these."""
    return channel.visible if isinstance(channel, HiddenChannel) else require_channel(channel)

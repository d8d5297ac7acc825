"""What the two codes share: ends that hear labels one by one, and Nature's side of a script."""

from abc import abstractmethod
from collections.abc import Sequence

from channel_model.hidden import HiddenChannel
from channel_model.labels import find_label
from channel_model.problem import Problem
from codec.hidden.block import outcomes_behind
from codec.interface import BlockCode, End, Heard, OwnPosition
from zeroerror_support.errors import ZeroErrorError, quoted


class HearingEnd(End):
    """An end of a code for a seen or a hidden state."""

    problem: Problem

    def observe(self, output: object, next_state: object = None) -> None:
        """Take what was heard of one use. What is impossible is refused, and changes nothing.

        Args:
            output: What the receiver got.
            next_state: The state that the channel went to, if it is seen and there are several.
        """
        channel = self.problem.channel
        if next_state is None and len(channel.states) == 1:
            next_state = channel.start
        if next_state is None and not self.problem.is_hidden:
            raise ZeroErrorError("the state is seen, so give the next state with the output")
        labels = [find_label(output, channel.outputs), find_label(next_state, channel.states)]
        heard = labels[: 1 if self.problem.is_hidden else 2]
        if None in heard:
            raise impossible((output, next_state)[: len(heard)])
        self._take(tuple(map(str, heard)))

    def hear(self, heard: Heard) -> None:
        self.observe(*heard)

    @abstractmethod
    def _take(self, heard: Heard) -> None:
        """Go on from labels that the channel has."""


def impossible(heard: object) -> ZeroErrorError:
    """The error for what cannot have been heard."""
    return ZeroErrorError(f"impossible outcome: no message explains {quoted(heard)}")


class FeedbackCode(BlockCode[OwnPosition]):
    """A block code whose encoder does not hear each outcome at once."""

    def script(self, inputs: Sequence[str], heard: Sequence[Heard]) -> list[tuple[str, str]]:
        if isinstance(self.channel, HiddenChannel):
            return outcomes_behind(self.channel, inputs, [output for (output,) in heard])
        return [(output, next_state) for output, next_state in heard]

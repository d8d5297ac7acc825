"""An encoder and a decoder that hear the output, and never the state."""

from channel_model.labels import find_label
from codec.hidden.rule import BeliefPosition, HiddenRule, Step
from codec.hidden.splitting import Runs, choice_at, rank_after, rank_before
from codec.interface import Decoder, Encoder, End, Message, already_over, is_finished
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.text import list_labels


class _HiddenEnd(End):
    position: BeliefPosition

    def __init__(self, rule: HiddenRule, position: BeliefPosition) -> None:
        self._rule = rule
        self._enter(position)

    def _enter(self, position: BeliefPosition) -> None:
        self.position, self.done = position, is_finished(position)

    def _step(self, output: object) -> Step:
        if self.done:
            raise already_over()
        label = find_label(output, self._rule.output_index)
        if label is None:
            known = list_labels(self._rule.channel.outputs)
            raise ZeroErrorError(f"impossible output {quoted(output)}: the outputs are {known}")
        return self._rule.step(self.position, self._rule.output_index[label])


class HiddenEncoder(_HiddenEnd, Encoder):
    """An encoder that follows its message's rank, which also tells its belief."""

    def __init__(self, rule: HiddenRule, position: BeliefPosition, rank: int) -> None:
        self._rank = rank
        super().__init__(rule, position)

    def next_input(self) -> str:
        """The input to send now. Asking again gives the same answer."""
        if self.done:
            raise already_over()
        choice = choice_at(self._rule.split(self.position), self._rank)
        return self._rule.channel.inputs[int(self._rule.beliefs.choice_input[choice])]

    def observe(self, output: object) -> None:
        """Take the output that was fed back. An impossible one is refused and changes nothing.

        Args:
            output: What the receiver got.
        """
        position, runs = self._step(output)
        rank = rank_after(runs, self._rank)
        if rank is None:
            raise ZeroErrorError(
                f"impossible output: input {self.next_input()!r} cannot give {quoted(output)} "
                "in any state that the channel can be in"
            )
        self._rank = rank
        self._advance(position)


class HiddenDecoder(_HiddenEnd, Decoder[Message]):
    """A decoder that keeps, for each use, where the survivors came from."""

    def __init__(self, rule: HiddenRule, position: BeliefPosition) -> None:
        self._history: list[Runs] = []
        super().__init__(rule, position)

    def observe(self, output: object) -> None:
        """Take an output. One that no candidate explains is refused and changes nothing.

        Args:
            output: What came out of the channel.
        """
        position, runs = self._step(output)
        if not runs:
            raise ZeroErrorError(
                f"impossible output: no candidate message explains {quoted(output)}"
            )
        self._history.append(runs)
        self._advance(position)

    @staticmethod
    def _undo(history: list[Runs], rank: int) -> int:
        for runs in reversed(history):
            rank = rank_before(runs, rank)
        return rank

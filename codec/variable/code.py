"""`VariableLengthCode`: the tables, the frames' size, and what results say of the code."""

import math
from functools import cached_property
from random import Random
from typing import Self

import numpy as np
from numpy.typing import NDArray

from channel_model.channel import Channel
from channel_model.hidden import AnyChannel
from channel_model.problem import Start
from codec.frames import ByteCode, Frame
from codec.variable.ends import Harms, VariableDecoder, VariableEncoder
from codec.variable.schedule import Schedule, pace_for
from codec.variable.tables import (
    Tables,
    build_tables,
    check_tables,
    proved_rate,
    tables_from_document,
    with_probabilities,
)
from solver.logarithms import Bounds
from solver.ordinary.capacity import ordinary_capacity
from solver.solved import Solved, as_solved, as_visible
from solver.visible.solved import VisibleSolved
from zeroerror_support.arguments import whole_number
from zeroerror_support.array_types import Floats
from zeroerror_support.documents import Document
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.numerals import between, rounded_down
from zeroerror_support.progress import Progress, reporter
from zeroerror_support.text import Fields

LONGEST_FRAME = 2**18
_USES_IN_A_FRAME = 2**24
_SLOWEST = 1e-6
_TIMES_THE_MEAN = 10


class VariableLengthCode(ByteCode):
    """A code for bytes that is never wrong but has no deadline, at almost the ordinary capacity.

    It works where C₀ is 0, as on the erasure and Z channels. The probabilities only set its speed.
    If they are wrong, but right about what is impossible, it may be slow or stall, and whatever it
    delivers is still right. An adversary can stall it, so a simulation gives up at `max_uses`.

    Args:
        channel: A channel whose state is seen, and from each of whose states a disprover can be
            reached. If it has no probabilities, an input's outcomes are taken as equally likely.
        start: The first state. By default the channel's first, and the code works from any.
        frame_bytes: The bytes in a full frame, at most 256 KiB. By default that many, or fewer on
            a channel so slow that they would take over 2²⁴ uses.
        progress: Called with (done, total) as the work goes on.

    Attributes:
        mean_rate: A proved bound on the bits that a use carries on average, for every message. It
            leaves out the ending of each frame, which costs about 30 bytes and one disprover.
        frame_bytes: As above. The decoder holds the outcomes of one frame at a time.

    Source:
        docs/variable.md. The iteration is that of Ooi and Wornell (1998), done on a stack.

    Example:
        >>> code = ze.VariableLengthCode(ze.load("erasure:p=0.3"))
        >>> round(code.mean_rate, 5), ze.transmit(code, b"hello").decoded
        (0.7, b'hello')
    """

    kind = "variable"
    has_deadline = False
    solved: VisibleSolved
    channel: Channel
    start: str

    trial_bytes = 100
    """The length of the messages that `run` draws."""

    def __init__(
        self,
        channel: AnyChannel | Solved,
        start: object = None,
        *,
        frame_bytes: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        solved = as_solved(channel, start)
        self.require_possible(solved)
        self._set_problem(as_visible(solved))
        self._adopt(build_tables(self.channel, self._scope, reporter(progress)), frame_bytes)

    @classmethod
    def require_possible(cls, solved: Solved) -> None:
        solved.problem.require_seen("the variable-length code")
        disprovers, start = as_visible(solved).game.disprovers, _scope_start(solved)
        if not disprovers.allow_a_code(start):
            raise ZeroErrorError(disprovers.why_no_code(start))

    @classmethod
    def build(cls, solved: Solved, steps: int, progress: Progress | None = None) -> Self:
        code = cls(solved, progress=progress)
        if steps:
            code.trial_bytes = max(round(round(code.mean_rate, 4) * steps / 8), 1)
        return code

    @classmethod
    def restore(cls, channel: AnyChannel, start: str | None, contents: Document) -> Self:
        code = cls.__new__(cls)
        code._set_problem(as_visible(channel, None if contents["for_any_start"] else start))
        code.start = code.channel.states[code.channel.index(start)]
        tables, pace = tables_from_document(contents, code.channel), contents["pace"]
        code._adopt(tables, contents["frame_bytes"], whole_number("pace", pace, 1, 2**40))
        return code

    def contents(self) -> Document:
        sizes = {"frame_bytes": self.frame_bytes, "pace": self.schedule.pace}
        return {"for_any_start": self.is_for_any_start, **sizes, **self.schedule.tables.as_json()}

    @property
    def is_for_any_start(self) -> bool:
        return self.solved.problem.start is Start.WORST

    def _set_problem(self, solved: VisibleSolved) -> None:
        self.solved, self.channel, self.start = solved, solved.channel, solved.first_state
        self._scope = solved.game.disprovers.scope(_scope_start(solved))

    def _adopt(self, tables: Tables, frame_bytes: int | None, pace: int | None = None) -> None:
        check_tables(tables, self.channel, self._scope)
        self.mean_rate = proved_rate(tables, self.channel)
        if not self.mean_rate >= _SLOWEST:
            raise ZeroErrorError(
                f"no variable-length code: its tables prove less than {_SLOWEST:g} bits per use"
            )
        if frame_bytes is None:
            frame_bytes = min(math.ceil(self.mean_rate * _USES_IN_A_FRAME / 8), LONGEST_FRAME)
        self.frame_bytes = whole_number("frame_bytes", frame_bytes, 1, LONGEST_FRAME)
        pace = pace or pace_for(self.mean_rate)
        self.schedule = Schedule(self.channel, tables, pace, self.frame_bytes)
        if not self.schedule.can_always_confirm(self._scope):
            raise ZeroErrorError("the variable-length code's confirmation can never end")

    @cached_property
    def _harms(self) -> Harms:
        """The adversary refuses to confirm, and stays where it can keep doing so for ever.

        After that it prefers the outcomes that tell the receiver least.
        """
        levels = self.solved.game.levels[self.channel.arrays.outcome_next]

        def ranks(*keys: NDArray[np.generic]) -> Floats:
            return np.argsort(np.lexsort(keys[::-1])).astype(float)

        stalls, unproved = levels == 0, ~self.schedule.confirms
        return Harms(ranks(unproved, stalls, levels), ranks(stalls, -self.schedule.information))

    def encoder_from(self, first: Frame) -> VariableEncoder:
        return VariableEncoder(self.schedule, self._harms, self.channel.index(self.start), first)

    def decoder(self) -> VariableDecoder:
        """A receiver's end: call `observe` until `done`. `read()` hands over the bytes so far."""
        return VariableDecoder(self.schedule, self._harms, self.channel.index(self.start))

    def batch_decoder(self) -> VariableDecoder:
        return self.decoder()

    @property
    def kernels(self) -> Schedule:
        return self.schedule

    def use_limit_for_size(self, size: int) -> int:
        """Ten times the mean uses, with a generous share for each frame's ending."""
        schedule, frames = self.schedule, size // self.frame_bytes + 1
        ending = schedule.signal_uses + 2 * schedule.tables.patience
        return _TIMES_THE_MEAN * (schedule.uses_for(size) + frames * ending)

    def random_message(self, rng: Random) -> bytes:
        return rng.randbytes(self.trial_bytes)

    @property
    def note(self) -> str | None:
        if self.channel.probabilities is None:
            return (
                "the channel has no probabilities, so the code is tuned to the random Nature, "
                "under which an input's outcomes are equally likely"
            )
        return None

    def fields(self) -> Fields:
        return {"Code": f"{self.kind}, never wrong, with no bound on its uses"}

    def promise(self) -> str:
        return f"{rounded_down(self.mean_rate)} proved as the mean on long data"

    def as_json(self) -> Document:
        rates = {"guaranteed_rate": 0.0, "mean_rate": self.mean_rate}
        return super().as_json() | rates | {"note": self.note}

    @cached_property
    def _ordinary_bounds(self) -> Bounds:
        found = ordinary_capacity(with_probabilities(self.channel, self._scope))
        return Bounds(found.lower, found.upper)

    def target_capacity(self, progress: Progress | None = None) -> tuple[Bounds, str]:
        lower, upper = bounds = self._ordinary_bounds
        worst = "" if self._scope.sum() == 1 else ", from the worst state that it can be in"
        return bounds, f"{between(lower, 'C', upper)} (proved; the ordinary capacity{worst})"

    def __repr__(self) -> str:
        rate = f"mean_rate={rounded_down(self.mean_rate)}"
        return f"<VariableLengthCode {self.channel.title!r} start={self.start!r} {rate}>"


def _scope_start(solved: Solved) -> str | None:
    """The start whose reach the code must cover, or None if it must work from every state."""
    return None if solved.problem.start is Start.WORST else solved.first_state

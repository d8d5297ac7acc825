"""The code for late feedback. It runs other codes, its *lanes*, in one of three ways.

| The channel has                   | The lanes are                                         |
| --------------------------------- | ----------------------------------------------------- |
| one state                         | d + 1 codes with prompt feedback, which take turns    |
| words that lose nothing to a lag  | one `ForwardCode`, which is told nothing              |
| neither                           | one `HiddenCode` on the delayed channel               |
"""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, Self, cast

from channel_model.channel import Outcome
from channel_model.hidden import AnyChannel
from channel_model.problem import pose
from codec.feedback.ends import FeedbackCode, HearingEnd, impossible
from codec.feedback.forward import ForwardCode
from codec.hidden.block import HiddenCode
from codec.interface import (
    BlockCode,
    Decoder,
    Encoder,
    End,
    Harm,
    Heard,
    Position,
    already_over,
    is_finished,
)
from codec.visible.block import PaperCode
from solver.feedback.checker import is_noiseless
from solver.feedback.delayed import NOTHING, Delayed
from solver.feedback.solved import LONGER_LOOK, LateSolved
from solver.solved import Solved, as_solved
from zeroerror_support import limits
from zeroerror_support.arguments import check_work_limit, whole_number
from zeroerror_support.documents import Document
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.progress import Progress


class LanesPosition(NamedTuple):
    """Each lane's own position, and whose turn it is."""

    lanes: tuple[Position, ...]
    turn: int

    @property
    def candidates(self) -> int:
        return math.prod(lane.candidates for lane in self.lanes)

    @property
    def left(self) -> int:
        return sum(lane.left for lane in self.lanes)


class LateCode(FeedbackCode[LanesPosition]):
    """A block code whose transmitter never waits: it hears each outcome `lag` uses late.

    After each input, give the encoder `observe` for the use `lag` before it, or `wait()` while
    there is none. The decoder hears each outcome at once.

    Args:
        channel: The channel. Its state may be hidden.
        steps: The block length n.
        lag: By how many uses the feedback is late.
        start: The first state, if both ends know it.
        work_limit: For the search, as in `capacity`.
        progress: Called with (done, total) as the work goes on.

    Attributes:
        messages: About 2 to the power of n times the proved lower bound on the capacity.
        use_bound: A proved bound on the uses until the receiver knows the message.
        lag: As given.

    Source:
        docs/feedback.md.

    Example:
        >>> code = ze.LateCode(ze.load("cycle:q=5"), steps=30, lag=2)
        >>> sent = ze.transmit(code, 12345, nature="adversarial")
        >>> sent.decoded, sent.uses, sent.time
        (12345, 30, 11.0)
    """

    kind = "late"
    solved: LateSolved
    lag: int

    def __init__(
        self,
        channel: AnyChannel | Solved,
        steps: int,
        lag: int = 1,
        start: object = None,
        *,
        work_limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._set_problem(channel, lag, start, work_limit)
        steps, solved = whole_number("steps", steps, 0, limits.STEPS.most), self.solved.for_codes
        found = solved.capacity(progress)
        solved.require_positive()
        if len(self.channel.states) == 1:
            self._take_turns(steps)
        elif found.delayed and found.delayed.lower > max(found.lower - found.tolerance, 0):
            lane = HiddenCode(solved.delayed_solved, steps + 1 + self.lag, progress=progress)
            self._set_lanes("delayed", [lane], solved.delayed)
        else:
            start = self.start if is_noiseless(solved.problem) else solved.problem.known_state
            # With memory a forward code gives half its work to the words, so it finds these again.
            forward = ForwardCode(self.channel, steps, start, work_limit=2 * LONGER_LOOK)
            self._set_lanes("forward", [forward])

    @classmethod
    def build(cls, solved: Solved, steps: int, progress: Progress | None = None) -> Self:
        return cls(solved, steps, solved.problem.lag or 0, progress=progress)

    @classmethod
    def restore(cls, channel: AnyChannel, start: str | None, contents: Document) -> Self:
        code, method = cls.__new__(cls), contents["method"]
        code._set_problem(
            channel, contents["lag"], None if contents["for_any_start"] else start, None
        )
        code.start = start and channel.states[code.solved.problem.channel.index(start)]
        if method == "turns" and len(channel.states) == 1:
            code._take_turns(whole_number("steps", contents["steps"], 0, limits.STEPS.most))
        elif method == "delayed":
            delayed = code.solved.for_codes.delayed
            lane = HiddenCode.restore(delayed.channel, delayed.channel.start, contents["lane"])
            code._set_lanes(method, [lane], delayed)
        elif method == "forward":
            code._set_lanes(method, [ForwardCode.restore(channel, start, contents["lane"])])
        else:
            raise ZeroErrorError("the code's method does not suit its channel")
        return code

    def contents(self) -> Document:
        own = {"lag": self.lag, "steps": self.steps, "method": self._method}
        lane = {} if self._method == "turns" else {"lane": self.lanes[0].contents()}
        return own | {"for_any_start": self.is_for_any_start} | lane

    @property
    def is_for_any_start(self) -> bool:
        return self.solved.problem.known_state is None

    def _set_problem(
        self, given: AnyChannel | Solved, lag: int, start: object, work_limit: int | None
    ) -> None:
        if not isinstance(given, LateSolved):
            is_posed = hasattr(given, "problem")
            problem = (
                as_solved(given).problem if is_posed else pose(cast(AnyChannel, given), start=start)
            )
            late = replace(problem, lag=whole_number("the lag", lag, 0, limits.STEPS.most))
            given = LateSolved(late, None, check_work_limit(work_limit))
        self.solved, self.lag = given, given.problem.lag or 0
        self.channel, self.start = given.channel, given.first_state

    def _take_turns(self, steps: int) -> None:
        """Share the block among d + 1 codes. Each then hears an outcome before its next turn."""
        count, channel = self.lag + 1, self.solved.problem.channel
        lengths = [len(range(lane, steps, count)) for lane in range(count)]
        codes = {length: PaperCode(channel, length) for length in set(lengths)}
        self._set_lanes("turns", [codes[length] for length in lengths])

    def _set_lanes(
        self, method: str, lanes: list[BlockCode], delayed: Delayed | None = None
    ) -> None:
        self._method, self.lanes, self._delayed = method, lanes, delayed
        early, count = 1 + self.lag if delayed else 0, len(lanes)
        self.steps = whole_number("steps", sum(lane.steps for lane in lanes) - early)
        last_uses = ((lane.use_bound - 1) * count + turn + 1 for turn, lane in enumerate(lanes))
        self.use_bound = max(max(last_uses) - early, 0)
        self.messages = math.prod(lane.messages for lane in lanes)
        self.residual_bound = math.prod(lane.residual_bound for lane in lanes)

    def in_lane(self, heard: Heard) -> Heard:
        """What a lane is told, for what was heard."""
        if self._delayed:
            if (False, heard) not in self._delayed.outputs:
                raise impossible(heard)
            return (self._delayed.output_for(heard),)
        return (heard[0], self.channel.states[0]) if self._method == "turns" else heard

    def before_any_use(self, waits: int) -> list[Heard]:
        """What a lane on the delayed channel hears first: the start, and then so many silences."""
        if not self._delayed:
            return []
        first = self._delayed.first_output(None if self.solved.problem.is_hidden else self.start)
        return [(first,), *(self.in_lane(NOTHING) for _ in range(waits))]

    def encoder(self, message: int) -> "LateEncoder":
        """A transmitter's end: call `next_input()`, then `observe` or `wait()`.

        Args:
            message: From 0 to `messages` − 1.
        """
        message, ends = self.as_message(message), []
        for lane in self.lanes:
            message, digit = divmod(message, lane.messages)
            ends.append(lane.encoder(digit))
        return LateEncoder(
            self, ends, is_told=self._method != "forward", is_delayed=bool(self._delayed)
        )

    def decoder(self) -> "LateDecoder":
        """A receiver's end: call `observe` until `done`; read `message`."""
        return LateDecoder(self)

    @cached_property
    def first_position(self) -> LanesPosition:
        first, *others = (lane.first_position for lane in self.lanes)
        for heard in self.before_any_use(self.lag):
            first = dict(self.lanes[0].moves(first))[heard]
        return LanesPosition((first, *others), 0)

    def moves(self, position: LanesPosition) -> Sequence[tuple[Heard, LanesPosition]]:
        lanes, turn = position
        if is_finished(lanes[turn]):
            idle = self.solved.problem.channel.outcomes(self.channel.states[0], self.idle_input)
            moves = [(self.heard(*outcome), lanes[turn]) for outcome in idle]
        else:
            moves = [
                (self._out_of_lane(h), after) for h, after in self.lanes[turn].moves(lanes[turn])
            ]
        following = (turn + 1) % len(lanes)
        return [
            (heard, LanesPosition((*lanes[:turn], after, *lanes[turn + 1 :]), following))
            for heard, after in moves
        ]

    def _out_of_lane(self, heard: Heard) -> Heard:
        """The inverse of `in_lane`."""
        if self._delayed:
            return self._heard_by_output[heard[0]]
        return self.heard(*heard) if self._method == "turns" else heard

    @cached_property
    def _heard_by_output(self) -> dict[str, Heard]:
        outputs = self._delayed.outputs if self._delayed else {}
        return {output: heard for (_, heard), output in outputs.items()}

    @property
    def idle_input(self) -> str:
        """What a lane that is done sends in its turn. Only a channel with one state has turns."""
        return self.channel.inputs[0]


class _LateEnd(HearingEnd):
    """An end with one of its own for each lane."""

    _ends: list[Any]

    def __init__(self, code: LateCode, ends: Sequence[End], waits: int) -> None:
        self._code, self.problem, self._ends, self._uses = code, code.solved.problem, list(ends), 0
        for heard in code.before_any_use(waits):
            self._ends[0].hear(heard)
        self.done = all(end.done for end in self._ends)

    def _end_of(self, use: int) -> Any:
        return self._ends[use % len(self._ends)]

    def _end_use(self) -> None:
        self._uses += 1
        self.done = all(end.done for end in self._ends)

    def __copy__(self) -> Self:
        twin = super().__copy__()
        vars(twin)["_ends"] = list(map(copy, self._ends))
        return twin


class LateEncoder(_LateEnd, Encoder):
    """The transmitter's end. It is done `lag` uses after the receiver, or sooner."""

    def __init__(
        self, code: LateCode, ends: Sequence[End], is_told: bool, is_delayed: bool
    ) -> None:
        self._is_told, self._is_delayed = is_told, is_delayed
        super().__init__(code, ends, waits=0)

    def next_input(self) -> str:
        """The input to send now. Asking again gives the same answer."""
        if self.done:
            raise already_over()
        end: Encoder = self._end_of(self._uses)
        return self._code.idle_input if end.done else end.next_input()

    def wait(self) -> None:
        """End one of the first `lag` uses, in which nothing has come back yet."""
        if self._uses >= self._code.lag:
            raise ZeroErrorError(f"the outcome from {self._code.lag} uses ago is due: call observe")
        self._take(NOTHING)

    def _take(self, heard: Heard) -> None:
        if self.done:
            raise already_over()
        if heard and self._uses < self._code.lag:
            raise ZeroErrorError(
                f"nothing comes back in the first {self._code.lag} uses: call wait"
            )
        end: Encoder = self._end_of(self._uses - self._code.lag)
        if not self._is_told:
            end.wait()
        elif (heard or self._is_delayed) and not end.done:
            end.hear(self._code.in_lane(heard))
        self._end_use()


class LateDecoder(_LateEnd, Decoder[int]):
    """The receiver's end."""

    def __init__(self, code: LateCode) -> None:
        super().__init__(code, [lane.decoder() for lane in code.lanes], waits=code.lag)

    @property
    def phase(self) -> str:
        return "main" if self._uses < self._code.steps else "cleanup"

    @property
    def candidates(self) -> int:
        return int(math.prod(end.candidates for end in self._ends))

    def _take(self, heard: Heard) -> None:
        if self.done:
            raise already_over()
        if not (end := self._end_of(self._uses)).done:
            end.hear(self._code.in_lane(heard))
        self._end_use()

    def harm(self, outcome: Outcome) -> Harm:
        end: End = self._end_of(self._uses)
        output, *_ = self._code.in_lane(self._code.heard(outcome.output, outcome.next_state))
        return () if end.done else end.harm(outcome._replace(output=output))

    def _message(self) -> int:
        message = 0
        for lane, end in zip(reversed(self._code.lanes), reversed(self._ends), strict=True):
            message = message * lane.messages + end.message
        return message

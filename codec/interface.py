"""The one interface between the codes and all that uses them.

A code deals the *candidates*, the messages that are still possible, among the inputs. Both ends
follow the same *position*, which depends only on the code and on what the receiver has *heard*. The
encoder also knows where its own message stands. The decoder keeps the history, and undoes it.

Nothing here assumes that the ends see the state. Only Nature holds a whole `Outcome`, and the code
says what part of it is heard.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from copy import copy
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, Self, TypeVar

from channel_model.channel import Outcome
from channel_model.hidden import AnyChannel
from solver.solved import Solved
from zeroerror_support.arguments import whole_number
from zeroerror_support.documents import Document
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.numerals import brief
from zeroerror_support.progress import Progress

Message = TypeVar("Message", bound=int | bytes)

Heard = tuple[str, ...]
"""What the ends are told of one use: the arguments of `observe`."""


class Position(Hashable, Protocol):
    """What both ends know. Two messages in the same position face the same future."""

    @property
    def candidates(self) -> int:
        """How many messages are consistent with all that was heard."""

    @property
    def left(self) -> int:
        """The uses of a block, or the bytes of a frame, still to come. At 0 the cleanup runs."""


def is_finished(position: Position) -> bool:
    """Whether the receiver has nothing more to learn."""
    return position.candidates == 1 and not position.left


class Share(NamedTuple):
    """So many candidates, next to each other in rank, send this input from one of these states."""

    size: int
    input: str
    states: tuple[str, ...]


class Deal(NamedTuple):
    """One position's split, in a form that can be played with no knowledge of the code.

    Attributes:
        shares: The parts of the split, in rank order.
        survivors: For all that can be heard, the ranks that survive it, in their new order. Each
            run is one whole share, as (first old rank, length).
    """

    shares: list[Share]
    survivors: dict[Heard, list[tuple[int, int]]]


class Code(ABC, Generic[Message]):
    """A rule for splitting the candidates in every position. It holds no message."""

    kind: ClassVar[str]
    """Its name in commands, sweeps and saved files."""

    solved: Solved
    """The problem that it is for, with what has been worked out about it."""

    channel: AnyChannel

    start: str | None
    """The first state, or None if the ends do not know it."""

    @property
    def is_for_any_start(self) -> bool:
        """Whether the same rule would serve from every state, as all do in format version 1."""
        return self.solved.game.is_won_everywhere

    @classmethod
    @abstractmethod
    def build(cls, solved: Solved, steps: int, progress: Progress | None = None) -> Self:
        """Make a code of this kind. One that has no block length ignores `steps`."""

    @classmethod
    @abstractmethod
    def restore(cls, channel: AnyChannel, start: str | None, contents: Document) -> Self:
        """Make the code whose `contents` were saved, after checking them."""

    @abstractmethod
    def contents(self) -> Document:
        """As JSON data, all that does not follow exactly from the channel and the start."""

    @abstractmethod
    def encoder(self, message: Message) -> "Encoder":
        """A transmitter's end, loaded with one message."""

    @abstractmethod
    def decoder(self) -> "Decoder[Message]":
        """A receiver's end."""

    @abstractmethod
    def as_message(self, given: object) -> Message:
        """A user's message in the form that a decoder gives back, or an error."""

    @abstractmethod
    def bits(self, message: Message) -> float:
        """How much a message carries."""

    @abstractmethod
    def uses_for(self, message: Message) -> int:
        """A proved bound on the uses that a message takes."""

    @abstractmethod
    def heard(self, output: str, next_state: str) -> Heard:
        """The part of an outcome that the ends are told."""

    @abstractmethod
    def harm(self, position: Any, outcome: Outcome) -> tuple[float, ...]:
        """A key that orders a position's outcomes by how much they set the receiver back."""


class BlockCode(Code[int]):
    """A code for the messages 0 to `messages` − 1.

    The block always takes `steps` uses, as in the paper. At most `residual_bound` candidates
    outlast it, and with their cleanup no transmission takes more than `use_bound` uses.
    """

    steps: int
    messages: int
    residual_bound: int
    use_bound: int

    @property
    @abstractmethod
    def first_position(self) -> Position:
        """Where every transmission starts."""

    @abstractmethod
    def moves(self, position: Any) -> list[tuple[Heard, Position]]:
        """All that can be heard next, each with the position that it leads to.

        It raises an error unless the split deals exactly the candidates to allowed inputs.
        """

    @abstractmethod
    def deal(self, position: Any) -> Deal:
        """Which ranks send which input, and which of them survive each of the `moves`."""

    @abstractmethod
    def script(self, inputs: Sequence[str], heard: Sequence[Heard]) -> list[tuple[str, str]]:
        """Outcomes by which Nature can answer these inputs, so that this is what is heard."""

    def as_message(self, given: object) -> int:
        return whole_number("message", given, 0, self.messages - 1)

    def bits(self, message: int = 0) -> float:
        return math.log2(self.messages)

    def uses_for(self, message: int) -> int:
        return self.use_bound

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} {self.channel.title!r} steps={self.steps} "
            f"start={self.start!r} messages={brief(self.messages)}>"
        )


def require_code(code: object) -> Code[Any]:
    """Refuse anything but a code."""
    if not isinstance(code, Code):
        raise ZeroErrorError(f"expected a code, not {quoted(code)}")
    return code


def require_block_code(code: object, caller: str) -> BlockCode:
    """Refuse anything but a block code."""
    if not isinstance(code, BlockCode):
        raise ZeroErrorError(f"{caller} takes a block code such as PaperCode, not {quoted(code)}")
    return code


def already_over() -> ZeroErrorError:
    """The error for a use of an end that is `done`."""
    return ZeroErrorError("the transmission is over: the receiver knows the message")


class End(ABC):
    """One end of the link. A copy of it, shallow or deep, goes its own way."""

    position: Position
    done: bool
    """Whether the transmission is over, and the receiver knows the whole message."""

    observe: Callable[..., None]
    """Take what was heard of one use. What is impossible is refused, and changes nothing."""

    @property
    def candidates(self) -> int:
        """How many messages are consistent with all that was heard."""
        return self.position.candidates

    @abstractmethod
    def _enter(self, position: Any) -> None:
        """Take up a position."""

    def _advance(self, position: Any) -> None:
        """Go on from the position that a use has led to."""
        self._enter(position)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        for name, value in vars(self).items():  # these two types are all that an end changes
            setattr(twin, name, copy(value) if isinstance(value, list | bytearray) else value)
        return twin


class Encoder(End):
    """The transmitter's end: ask it for an input, then tell it what was heard."""

    @abstractmethod
    def next_input(self) -> str:
        """The input to send now. Asking again gives the same answer."""


class Decoder(End, Generic[Message]):
    """The receiver's end. It is told what was heard, and nothing else."""

    @property
    def message(self) -> Message:
        """The message that was sent, once `done`."""
        if not self.done:
            raise ZeroErrorError("the message is not known yet: observe outcomes until done")
        return self._message()

    @abstractmethod
    def _message(self) -> Message:
        """Undo the history."""

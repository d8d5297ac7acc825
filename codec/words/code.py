"""The best code for a constraint: message m is the m-th allowed word."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from channel_model.channel import Channel
from channel_model.hidden import AnyChannel
from channel_model.problem import Start, pose
from codec.words.spelling import Alphabet, Packed, as_rows, from_rows, packed
from codec.words.trellis import FORBIDDEN, Rules, Trellis
from zeroerror_support import limits
from zeroerror_support.arguments import whole_number
from zeroerror_support.array_types import Indices, Mask
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.progress import Progress, reporter
from zeroerror_support.text import list_labels

Word = str | Iterable[object]
Share = float | Fraction | str

_BATCH = 2048  # words at once: enough to hide NumPy's overhead, and few enough to stay in the cache


class WordCode:
    """The allowed words of one length, numbered in dictionary order. No code has more messages.

    It needs a constraint, which is a channel with no noise, and it needs no feedback. It corrects
    no errors. A word has its prefix and its suffix, and every rule holds on the whole of it.

    Args:
        channel: The constraint. A word is a sequence of its inputs.
        length: How many letters stand between the prefix and the suffix.
        gc: The least and the greatest share of G and C in a whole word, such as (0.4, 0.6). Both
            are inclusive, and are read as the decimals that were typed.
        prefix: What every word begins with, such as a primer, as text or as symbols.
        suffix: What every word ends with.
        start: The state before a word's first letter. By default, the channel's first state.
        progress: Called with (done, total) as the work goes on.

    Attributes:
        channel: As given.
        length: As given.
        prefix: Its symbols.
        suffix: Its symbols.
        start: That state's label.
        messages: The exact number of words.
        bits: The whole bits that a word holds: ⌊log₂ `messages`⌋.

    Source:
        Cover, "Enumerative source encoding", 1973.

    Example:
        >>> code = ze.WordCode(ze.load("dna:window=0,run=3"), length=20, gc=(0.4, 0.6))
        >>> code.bits, "".join(code.encode(12345))
        (39, 'AAACAAACAAACGCCAGTTG')
        >>> code.decode("AAACAAACAAACGCCAGTTG")
        12345
    """

    def __init__(
        self,
        channel: AnyChannel,
        length: int,
        gc: tuple[Share, Share] | None = None,
        prefix: Word = "",
        suffix: Word = "",
        *,
        start: object = None,
        progress: Progress | None = None,
    ) -> None:
        self.problem = pose(channel, start=start)
        constraint = self.problem.channel
        self._moves = _moves(constraint)
        if self.problem.start is Start.UNKNOWN:
            self.problem.require_seen("a word code with no start")
        self.channel, self.start = channel, self.problem.known_state or constraint.start
        self.length = whole_number("length", length, 1, limits.STEPS.most)
        self.alphabet = Alphabet(constraint.inputs)
        self._prefix = self._packed(prefix, "the prefix")
        self._suffix = self._packed(suffix, "the suffix")
        self.prefix, self.suffix = map(self.alphabet.unpack, (self._prefix, self._suffix))
        self.whole_length = len(self.prefix) + self.length + len(self.suffix)
        self._is_gc, self._fewest_gc, self._most_gc = _gc_rule(gc, constraint, self.whole_length)

        self._trellis = Trellis(self._rules(), self.length, reporter(progress))
        self.messages = self._trellis.total
        if not self.messages:
            raise ZeroErrorError(
                f"no word of {self.whole_length:,} letters keeps to all of the rules: "
                "change the length, the share of G and C, the prefix or the suffix"
            )
        self.bits = self.messages.bit_length() - 1

    def encode(self, message: int) -> tuple[str, ...]:
        """The word for a message, as a tuple of symbols.

        Args:
            message: From 0 to `messages` − 1.
        """
        middle = self._trellis.word(whole_number("message", message, 0, self.messages - 1))
        return self.alphabet.unpack(Packed(self._prefix + packed(middle) + self._suffix))

    def decode(self, word: Word) -> int:
        """The message in a word. One that breaks a rule is refused, with that rule.

        Args:
            word: Its symbols, or its text. In text, spaces part symbols of several characters.
        """
        whole = self._packed(word, "the word")
        if fault := self.fault(whole):
            raise ZeroErrorError(f"the word {fault}")
        return self._trellis.number(list(map(ord, self._middle(whole))))

    def encode_all(self, messages: Sequence[int], progress: Progress) -> Iterator[Packed]:
        """The word for each message, many at a time."""
        for first in range(0, len(messages), _BATCH):
            for middle in from_rows(self._trellis.words(messages[first : first + _BATCH])):
                yield Packed(self._prefix + middle + self._suffix)
            progress(min(first + _BATCH, len(messages)), len(messages))

    def decode_all(self, words: Iterable[Packed], progress: Progress) -> dict[Packed, int]:
        """The message in each of the words that keep to the rules, many at a time."""
        framed = [word for word in words if self.is_framed(word)]
        messages: dict[Packed, int] = {}
        for first in range(0, len(framed), _BATCH):
            batch = framed[first : first + _BATCH]
            numbers = self._trellis.numbers(as_rows(list(map(self._middle, batch)), self.length))
            messages |= {w: n for w, n in zip(batch, numbers, strict=True) if n is not None}
            progress(first + len(batch), len(framed))
        return messages

    def fault(self, word: Packed) -> str | None:
        """The first rule that a word breaks, to follow the word's name. None if it is allowed."""
        if fault := self._framing_fault(word) or self._follow(word)[1]:
            return fault
        gc = self._count_gc(word)
        if not self._fewest_gc <= gc <= self._most_gc:
            return f"has {gc} of G and C, and not {self._fewest_gc} to {self._most_gc}"
        return None

    def is_framed(self, word: Packed) -> bool:
        """Whether a word has the right length, prefix and suffix."""
        return self._framing_fault(word) is None

    def _framing_fault(self, word: Packed) -> str | None:
        if len(word) != self.whole_length:
            return f"has {len(word):,} letters, and not {self.whole_length:,}"
        if not word.startswith(self._prefix):
            return "does not begin with the prefix"
        return None if word.endswith(self._suffix) else "does not end with the suffix"

    def _follow(self, word: Packed) -> tuple[int, str | None]:
        """The state that a word leads to from the start, and where it breaks the constraint."""
        state = self.problem.channel.index(self.start)
        for place, letter in enumerate(map(ord, word), 1):
            state = self._moves.item(state, letter)
            if state == FORBIDDEN:
                ending = self.alphabet.text(Packed(word[max(place - 10, 0) : place]))
                return state, f"breaks the constraint at letter {place}, the last of {ending!r}"
        return state, None

    def _rules(self) -> Rules:
        """The rules on the letters in the middle, given the prefix and the suffix."""
        first_state, fault = self._follow(self._prefix)
        if fault:
            raise ZeroErrorError(f"the prefix {fault}")
        last_states = np.arange(len(self._moves))
        for letter in map(ord, self._suffix):
            last_states = self._moves[last_states, letter]
        may_end = last_states != FORBIDDEN
        if not may_end.any():
            raise ZeroErrorError("the suffix breaks the constraint, whatever comes before it")
        spent = self._count_gc(self._prefix + self._suffix)
        fewest, most = self._fewest_gc - spent, self._most_gc - spent
        return Rules(self._moves, first_state, may_end, self._is_gc, fewest, most)

    def _middle(self, word: Packed) -> str:
        return word[len(self._prefix) : len(self._prefix) + self.length]

    def _count_gc(self, word: str) -> int:
        return sum(word.count(chr(letter)) for letter in np.flatnonzero(self._is_gc))

    def _packed(self, word: Word, called: str) -> Packed:
        try:
            return self.alphabet.pack(word)
        except ZeroErrorError as fault:
            raise ZeroErrorError(f"{called} {fault}") from None

    def __repr__(self) -> str:
        name = quoted(self.problem.channel.title)
        return f"<WordCode {name} length={self.length} bits={self.bits}>"


def _moves(channel: Channel) -> Indices:
    """The next state by state and input, with a last row for `FORBIDDEN`. Noise is refused."""
    a = channel.arrays
    states, choices = a.outcome_states(), a.member_choices()
    inputs_have_one_outcome = len(choices) == len(a.choice_input)
    heard = states.astype(np.int64) * len(channel.outputs) + a.outcome_output
    outputs_have_one_cause = len(choices) == len(heard) and (np.diff(heard) > 0).all()
    if not (inputs_have_one_outcome and outputs_have_one_cause):
        noise = "two inputs can give one output"
        if not inputs_have_one_outcome:
            noise = "an input can have more than one outcome"
        raise ZeroErrorError(
            f"{quoted(channel.title)} has noise, since {noise}, and words are for a constraint. "
            "For a code with no feedback, use ForwardCode, or `run --no-feedback`"
        )
    shape = len(channel.states) + 1, len(channel.inputs)
    limits.WORD_TABLE_BYTES.check(4 * math.prod(shape))
    moves = np.full(shape, FORBIDDEN, dtype=np.int32)
    moves[states, a.choice_input[choices]] = a.outcome_next
    return moves


def _gc_rule(gc: object, channel: Channel, letters: int) -> tuple[Mask, int, int]:
    """Which inputs count as G or C, and the fewest and the most of them in so many letters."""
    if gc is None:
        return np.zeros(len(channel.inputs), dtype=bool), 0, 0
    symbols = [symbol.upper() for symbol in channel.inputs]
    if not set(symbols) <= set("ACGTU"):
        raise ZeroErrorError(
            f"a share of G and C is for DNA, and the symbols here are {list_labels(channel.inputs)}"
        )
    low, high = _shares(gc)
    fewest, most = math.ceil(low * letters), math.floor(high * letters)
    if fewest > most:
        raise ZeroErrorError(
            f"no whole number of G and C is {float(100 * low):g} to {float(100 * high):g}% of "
            f"{letters:,} letters: widen the range"
        )
    return np.isin(symbols, ["G", "C"]), fewest, most


def _shares(gc: object) -> tuple[Fraction, Fraction]:
    """Read each limit from its text, since the float 0.45 is a little more than 45/100."""
    if isinstance(gc, tuple | list | np.ndarray):
        with suppress(TypeError, ValueError, ZeroDivisionError):
            low, high = (Fraction(str(share)) for share in gc)
            if 0 <= low <= high <= 1:
                return low, high
    raise ZeroErrorError(
        f"gc must be two shares from 0 to 1, the lower first, as in (0.4, 0.6), not {quoted(gc)}"
    )

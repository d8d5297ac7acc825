"""Nature: whoever picks the outcome of each use, among those that the input allows.

It may be chance, an adversary, the user's own function, or a *script*: a list of outcomes to
replay, which can be kept as a CSV file.
"""

import io
import random
from abc import ABC, abstractmethod
from bisect import bisect
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import accumulate, chain
from typing import Protocol

import numpy as np

from channel_io.containers.header import NEXT, OUTPUT, role
from channel_model.channel import Channel, Outcome, StateView
from codec.interface import Harm
from solver.solved import Solved
from zeroerror_support.array_types import Floats
from zeroerror_support.cells import delimiter_of, from_cell, records, write_csv
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.files import PathLike, decoded, read_bytes

Answer = Callable[[str, str], tuple[str, str]]
"""A function from (state, input) to (output, next state)."""

Nature = str | Iterable[Sequence[str]] | Answer
"""A name in `NATURES`, a script of outcomes to replay, or the user's own function."""

NATURES = ("random", "adversarial")

_FREEDOM_USES = 16


class Setting(Protocol):
    """What Nature knows of the ends that it plays against: a code, or a control loop."""

    @property
    def solved(self) -> Solved:
        """The problem, with its channel."""

    @property
    def start(self) -> str | None:
        """The first state, or None if the ends do not know it."""


class Listener(Protocol):
    """An end that can say what would set the receiver back."""

    def harm(self, outcome: Outcome) -> Harm:
        """How much this outcome of the next use would cost."""


def make_nature(
    nature: Nature, code: Setting, listener: Listener, rng: random.Random
) -> "Responder":
    """The Nature of one transmission. The adversary asks `listener` what harms it most."""
    require_nature(nature)
    if isinstance(nature, str):
        return _Random(code, rng) if nature == "random" else _Adversary(code, listener)
    return _UserFunction(code, nature, rng) if callable(nature) else _Scripted(code, nature)


def require_nature(nature: object) -> None:
    """Refuse a Nature that is none of the kinds above."""
    if isinstance(nature, str):
        known = nature in NATURES
    else:
        known = callable(nature) or isinstance(nature, Iterable)
    if not known:
        raise ZeroErrorError(f"unknown nature {quoted(nature)}: use {' or '.join(NATURES)}")


def name_of(nature: Nature) -> str:
    """What a result calls its Nature."""
    return nature if isinstance(nature, str) else "custom" if callable(nature) else "scripted"


def script_ran_out() -> ZeroErrorError:
    """The error for a script that is too short."""
    return ZeroErrorError("the script ran out of outcomes before the message was decoded")


def script_is_impossible(state: str) -> ZeroErrorError:
    """The error for a script that a compiled link could not follow."""
    reason = f"the input sent in state {state!r} cannot cause the script's next one"
    return ZeroErrorError(f"impossible outcome: {reason}")


def as_outcome(view: StateView, pair: object) -> Outcome:
    """The outcome that a user's Nature means by its answer."""
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise ZeroErrorError(f"Nature must answer (output, next state), not {quoted(pair)}")
    return view.outcome(*pair)


class Responder(ABC):
    """Nature in one transmission. It alone knows the state."""

    def __init__(self, code: Setting) -> None:
        self._channel, self._known_start = code.solved.problem.channel, code.start

    def start(self, input: str) -> str:
        """The first state. If the ends do not know it, Nature picks it on seeing an input."""
        return self._pick_start(input) if self._known_start is None else self._known_start

    @abstractmethod
    def answer(self, state: str, input: str) -> tuple[str, str]:
        """The output and the next state."""

    @abstractmethod
    def _pick_start(self, input: str) -> str:
        """Choose a first state that the ends do not know, after seeing the first input."""


class _Random(Responder):
    """Draws by the channel's probabilities, or uniformly if it has none."""

    def __init__(self, code: Setting, rng: random.Random) -> None:
        super().__init__(code)
        self._rng, self._odds = rng, cache(partial(_odds, self._channel))

    def answer(self, state: str, input: str) -> tuple[str, str]:
        outcomes, edges = self._odds(state, input)
        return outcomes[bisect(edges, self._rng.random())]

    def _pick_start(self, input: str) -> str:
        return self._rng.choice(self._channel.states)


class _Adversary(Responder):
    """Knows the code and what the receiver knows, and leaves it as unsure as one use can.

    With the state hidden, outcomes with one output do the same harm. Among them it takes the next
    state with the most `freedom`.
    """

    def __init__(self, code: Setting, listener: Listener) -> None:
        super().__init__(code)
        self._harm = listener.harm
        self._freedom = freedom(self._channel) if code.solved.problem.is_hidden else None
        self._possible: dict[tuple[str, str], list[Outcome]] = {}

    def answer(self, state: str, input: str) -> tuple[str, str]:
        worst = self._worst(state, input)
        return worst.output, worst.next_state

    def _worst(self, state: str, input: str) -> Outcome:
        outcomes = self._possible.get((state, input)) or self._list_possible(state, input)
        if len(outcomes) == 1:
            return outcomes[0]
        return max(outcomes, key=self._harm)

    def _list_possible(self, state: str, input: str) -> list[Outcome]:
        chances = self._channel.chances(self._channel.index(state), input)
        outcomes = [outcome for outcome, _ in chances]
        if (free := self._freedom) is None:
            outcomes = _first_of_each_effect(outcomes)
        else:
            outcomes.sort(key=lambda outcome: -free[outcome.next])
        self._possible[state, input] = outcomes
        return outcomes

    def _pick_start(self, input: str) -> str:
        def threat(state: str) -> tuple[object, ...]:
            worst = self._worst(state, input)
            assert self._freedom is not None
            return self._harm(worst), self._freedom[worst.next]

        return max(self._channel.states, key=threat)


class _UserFunction(_Random):
    """Asks the user's function, and refuses an answer that the channel does not allow."""

    def __init__(self, code: Setting, function: Answer, rng: random.Random) -> None:
        super().__init__(code, rng)
        self._function = function

    def answer(self, state: str, input: str) -> tuple[str, str]:
        return _checked(self._channel, state, input, self._function(state, input))


class _Scripted(Responder):
    """Replays outcomes, from the first start that can give the first of them."""

    def __init__(self, code: Setting, script: Iterable[object]) -> None:
        super().__init__(code)
        self._script = iter(script)

    def answer(self, state: str, input: str) -> tuple[str, str]:
        return _checked(self._channel, state, input, self._next())

    def _next(self) -> object:
        for outcome in self._script:
            return outcome
        raise script_ran_out()

    def _pick_start(self, input: str) -> str:
        first = self._next()
        self._script = chain([first], self._script)
        for state in self._channel.states:
            with suppress(ZeroErrorError):
                _checked(self._channel, state, input, first)
                return state
        raise ZeroErrorError(
            f"impossible outcome: input {input!r} cannot give {quoted(first)}, as (output, next "
            "state), in any state"
        )


def freedom(channel: Channel) -> Floats:
    """How many paths of a few uses start in each state, as a share of the most that any has."""
    a, paths = channel.arrays, np.ones(len(channel.states))
    for _ in range(_FREEDOM_USES):
        onward = np.diff(a.outcome_members) * paths[a.outcome_next]
        paths = np.add.reduceat(onward, a.state_outcomes[:-1])
        paths /= paths.max()
    return paths


def _first_of_each_effect(outcomes: list[Outcome]) -> list[Outcome]:
    """Keep one outcome for each group and next state. With a seen state, the rest act alike."""
    firsts: dict[tuple[tuple[int, ...], int], Outcome] = {}
    for outcome in outcomes:
        firsts.setdefault((outcome.group, outcome.next), outcome)
    return list(firsts.values())


def _odds(channel: Channel, state: str, input: str) -> tuple[list[tuple[str, str]], list[float]]:
    """An input's outcomes, and the running totals of their probabilities, without the last 1."""
    options = channel.chances(channel.index(state), input)
    chances = [1 / len(options) if p is None else float(p) for _, p in options]
    return [(o.output, o.next_state) for o, _ in options], list(accumulate(chances[:-1]))


def _checked(channel: Channel, state: str, input: str, pair: object) -> tuple[str, str]:
    view = channel.view(channel.index(state))
    outcome = as_outcome(view, pair)
    if view.inputs.index(input) not in outcome.group:
        raise view.cannot_cause(input, outcome)
    return outcome.output, outcome.next_state


def write_script(path: PathLike, script: Iterable[Sequence[str]]) -> None:
    """Write outcomes as CSV."""
    write_csv(path, ["output", "next_state"], script)


def read_script(path: PathLike) -> list[tuple[str, str]]:
    """Read the outcomes for Nature to replay.

    Args:
        path: A CSV file with the columns `output` and `next_state`, such as a saved trace.

    Returns:
        The pairs (output, next state), to give as `nature`.

    Example:
        >>> sent = ze.transmit(ze.PaperCode(ze.load("example2"), steps=8), 5)
        >>> sent.save_trace("trace.csv")
        >>> ze.read_script("trace.csv") == sent.script
        True
    """
    text = decoded(read_bytes(path), path)
    lines = records(io.StringIO(text, newline=""), delimiter_of(text), path)
    rows = ((line, cells) for line, cells in lines if any(cells))
    line, header = next(rows, (1, []))
    roles = list(map(role, header))
    if roles.count(OUTPUT) != 1 or roles.count(NEXT) != 1:
        raise ZeroErrorError(f"{path}, line {line}: a script needs columns output and next_state")
    script = []
    for line, cells in rows:
        if len(cells) != len(header):
            raise ZeroErrorError(f"{path}, line {line}: {len(cells)} cells, not {len(header)}")
        script.append((from_cell(cells[roles.index(OUTPUT)]), from_cell(cells[roles.index(NEXT)])))
    return script

"""The SimPy model: three processes that take turns over three links.

transmitter ──forward──▶ Nature ──▶ receiver
     ▲                                 │
     └────────────feedback─────────────┘
"""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import simpy
from simpy.events import NORMAL

from channel_sim.natures import Player
from codec.interface import Code, Decoder, Encoder, Position
from zeroerror_support.arguments import is_real
from zeroerror_support.errors import ZeroErrorError, quoted

Process = Generator[simpy.Event, Any, None]
Logged = tuple[float, str, str, str, str]
"""The time, state, input, output and next state of a use."""

_USES_A_REPORT = 256


class Record(NamedTuple):
    """What one run of the model leaves.

    Attributes:
        time: When the last feedback reached the transmitter.
        uses: What Nature decided in each use.
        positions: The receiver's, at the start and after each use.
    """

    time: float
    uses: list[Logged]
    positions: list[Position]


class Link(simpy.Event):
    """Carries one item at a time, after a delay, to a process that is already waiting for it.

    It is itself the event of each arrival, and triggers as `simpy.Timeout` does. A new event for
    each item would take a sixth of a transmission's time.
    """

    def __init__(self, env: simpy.Environment, name: str, delay: float) -> None:
        if not (is_real(delay) and 0 <= delay <= 1e100):
            raise ZeroErrorError(f"the {name} delay must be from 0 to 1e100, not {quoted(delay)}")
        super().__init__(env)
        self._ok = True
        self._delay = float(delay) or 0  # with no delay, a trace shows its time as 0, not 0.0

    def send(self, item: object) -> None:
        """Put an item on its way."""
        self._value = item
        self.env.schedule(self, NORMAL, self._delay)

    def receive(self) -> simpy.Event:
        """The event of the next item's arrival."""
        self.callbacks = []
        return self


def transmitter(encoder: Encoder, forward: Link, feedback: Link) -> Process:
    """Send an input, and wait to hear what became of it."""
    while not encoder.done:
        forward.send(encoder.next_input())
        encoder.observe(*(yield feedback.receive()))


def nature(
    code: Code[Any], player: Player, forward: Link, onward: Link, uses: list[Logged]
) -> Process:
    """Hold the channel's state, answer each input, and pass on the part that is heard."""
    input = yield forward.receive()
    state = player.start(input)
    while True:
        output, next_state = player.answer(state, input)
        uses.append((forward.env.now, state, input, output, next_state))
        onward.send(code.heard(output, next_state))
        state, input = next_state, (yield forward.receive())


def receiver(
    decoder: Decoder[Any],
    onward: Link,
    feedback: Link,
    positions: list[Position],
    report: Callable[[int], None],
) -> Process:
    """Take in what is heard of each use, and feed it back."""
    while not decoder.done:
        heard = yield onward.receive()
        decoder.observe(*heard)
        feedback.send(heard)
        if not len(positions) % _USES_A_REPORT:
            report(len(positions))
        positions.append(decoder.position)


def simulate(
    code: Code[Any],
    encoder: Encoder,
    player: Player,
    decoder: Decoder[Any],
    forward_delay: float,
    feedback_delay: float,
    report: Callable[[int], None],
) -> Record:
    """Run the model. Now and then, `report` is told how many uses have been made."""
    env = simpy.Environment()
    forward, onward = Link(env, "forward", forward_delay), Link(env, "onward", 0)
    feedback = Link(env, "feedback", feedback_delay)
    uses: list[Logged] = []
    positions = [decoder.position]
    env.process(nature(code, player, forward, onward, uses))
    env.process(receiver(decoder, onward, feedback, positions, report))
    env.process(transmitter(encoder, forward, feedback))  # last, once the others are waiting
    env.run()
    return Record(float(env.now), uses, positions)

"""The policy as the page draws it: a bar for each state or belief, shared among the inputs."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from solver.hidden.capacity import HiddenCapacity
from solver.results import ProvedCapacity
from solver.visible.capacity import Capacity
from zeroerror_support.errors import ZeroErrorError

MOST_BARS = 16
MOST_INPUTS = 64


class Bar(NamedTuple):
    """The share of each input in a state, or in one belief of one corner of the polytope."""

    states: list[str]
    shares: dict[str, float]
    corner: int | None = None


class Policy(NamedTuple):
    """The first few bars, and whether there are more."""

    bars: list[Bar]
    is_cut: bool


def policy_of(capacity: ProvedCapacity) -> Policy:
    """The splits behind the lower bound, rounded to floats."""
    if isinstance(capacity, HiddenCapacity):
        every = _corner_bars(capacity)
    else:
        assert isinstance(capacity, Capacity)
        every = (Bar([state], capacity.policy(state)) for state in capacity.part.states)
    bars = list(islice(every, MOST_BARS + 1))
    if any(len(bar.shares) > MOST_INPUTS for bar in bars):
        raise ZeroErrorError(f"a bar has room for only {MOST_INPUTS} inputs")
    return Policy(bars[:MOST_BARS], len(bars) > MOST_BARS)


def _corner_bars(capacity: HiddenCapacity) -> Iterator[Bar]:
    if capacity.polytope is None:
        raise ZeroErrorError("no positive rate was proved")
    beliefs, inputs = capacity.positivity.beliefs, capacity.channel.inputs
    for corner, split in enumerate(capacity.polytope.splits, 1):
        amounts: dict[int, dict[str, int]] = defaultdict(dict)
        for choice, amount in sorted(split.items()):
            amounts[beliefs.choice_belief[choice]][inputs[beliefs.choice_input[choice]]] = amount
        for belief, by_input in amounts.items():
            whole = sum(by_input.values())
            shares = {sent: amount / whole for sent, amount in by_input.items()}
            yield Bar(beliefs.labels(belief), shares, corner)

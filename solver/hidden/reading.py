"""What the checker starts from: the beliefs that a certificate names, and f worked out afresh."""

from collections import defaultdict

from channel_model.hidden import HiddenChannel
from solver.evidence import require
from zeroerror_support.numerals import parse_whole

Moves = list[dict[str, dict[str, int]]]
"""`moves[B][x][y]` is f(B,x,y), for the inputs that B allows and the outputs that they can give."""


def moves_of(channel: HiddenChannel, listed: list[list[str]]) -> Moves:
    """The moves between the listed beliefs, from the channel's rows and from nothing else."""
    outcomes: dict[str, dict[str, list[tuple[str, str]]]] = {s: {} for s in channel.states}
    for state, x, y, to, *_ in channel.visible.rows():
        outcomes[state].setdefault(x, []).append((y, to))
    require(all(type(states) is list for states in listed), "a belief is not a list of states")
    numbers = {frozenset(states): number for number, states in enumerate(listed)}
    first = frozenset(channel.states if channel.start is None else [channel.start])
    require(len(numbers) == len(listed), "a belief is listed twice")
    require(numbers.get(first) == 0, "the first belief is not this channel's")
    require(all(b and b <= outcomes.keys() for b in numbers), "a belief is not this channel's")

    def after(belief: frozenset[str], x: str) -> dict[str, int]:
        reached = defaultdict(set)
        for state in belief:
            for y, to in outcomes[state][x]:
                reached[y].add(to)
        require(all(frozenset(b) in numbers for b in reached.values()), "a belief is missing")
        return {y: numbers[frozenset(states)] for y, states in reached.items()}

    def allowed(belief: frozenset[str]) -> list[str]:
        return sorted(set.intersection(*(set(outcomes[state]) for state in belief)))

    return [{x: after(belief, x) for x in allowed(belief)} for belief in numbers]


def place(number: int, size: int) -> int:
    """Read an index into a list of this size."""
    require(type(number) is int and 0 <= number < size, "an index is out of range")
    return number


def amount(text: str) -> int:
    """Read a whole number that may not be negative."""
    number = parse_whole(text)
    require(number >= 0, "an amount is negative")
    return number

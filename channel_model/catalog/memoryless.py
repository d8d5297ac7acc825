"""Channels with one state, whose capacity is Shannon's formula."""

from fractions import Fraction
from itertools import product

from channel_model.catalog.rows import Rows, check_size
from zeroerror_support.arguments import whole_number


def typewriter(q: int = 26, spread: int = 3) -> Rows:
    """A noisy typewriter: key x prints one of the `spread` letters from x on, modulo q."""
    check_size(1, whole_number("q", q, 1) * whole_number("spread", spread, 1, q), q)
    chance = Fraction(1, spread)
    for x, slip in product(range(q), range(spread)):
        yield 0, x, (x + slip) % q, 0, chance


def cycle(q: int = 5) -> Rows:
    """Input x comes out as x or x + 1 modulo q. With q = 5 it is Shannon's pentagon."""
    yield from typewriter(whole_number("q", q, 2), 2)


def elias() -> Rows:
    """Elias's channel: a triangle and one clean input. Without feedback it carries only 1 bit."""
    yield from cycle(3)
    yield 0, 3, 3, 0, 1

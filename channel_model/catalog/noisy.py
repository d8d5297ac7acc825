"""Noisy channels whose state is seen: the paper's examples, memoryless ones, and erasures."""

from collections.abc import Callable
from fractions import Fraction
from itertools import product
from math import comb

from channel_model.catalog.rows import HALF, LONGEST_WINDOW, Rows, check_size, window_moves
from zeroerror_support.arguments import whole_number


def example1(p: Fraction = HALF) -> Rows:
    """State 0 is pure noise and leads to state 1, which is clean and stays with probability p."""
    for x, y in product("01", "01"):
        yield 0, x, y, 1, HALF
    for x in "01":
        yield 1, x, x, 0, 1 - p
        yield 1, x, x, 1, p


def example2(p: Fraction = HALF) -> Rows:
    """The state is the last output. In state 0, input 0 gets through with probability p."""
    yield from [(0, 0, 0, 0, p), (0, 0, 1, 1, 1 - p), (0, 1, 1, 1, 1)]
    yield from [(1, 0, 0, 0, 1), (1, 1, 1, 1, 1)]


def example3() -> Rows:
    """A perfect, a good and a bad state, rebuilt from the paper's Bellman equation."""
    yield from ((0, x, x, x) for x in range(3))
    yield from ((1, 0, y, to) for y, to in product((1, 2), (0, 2)))
    yield from [(1, 1, 1, 2), (1, 2, 2, 0)]
    yield from ((2, x, y, to) for x, y, to in product((0, 1), range(3), (0, 2)))
    yield from ((2, 2, y, 0) for y in range(3))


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


def erasure(p: Fraction = HALF, q: int = 2) -> Rows:
    """Each of q letters is erased with probability p."""
    check_size(1, 2 * whole_number("q", q, 1), q)
    for x in range(q):
        yield from [(0, x, x, 0, 1 - p), (0, x, "e", 0, p)]


def z(p: Fraction = HALF) -> Rows:
    """A 0 always gets through, and a 1 falls to 0 with probability p."""
    yield from [(0, 0, 0, 0, 1), (0, 1, 0, 0, p), (0, 1, 1, 0, 1 - p)]


def symmetric(p: Fraction = Fraction(1, 10), q: int = 2) -> Rows:
    """With probability p a letter becomes another, each of the other q − 1 as likely."""
    check_size(1, whole_number("q", q, 2) ** 2, q)
    for x, y in product(range(q), repeat=2):
        yield 0, x, y, 0, 1 - p if x == y else p / (q - 1)


def packet_loss(enter: Fraction = Fraction(1, 10), stay: Fraction = HALF, q: int = 2) -> Rows:
    """A clean good state, and a bad one that erases every letter and may last any time."""
    check_size(2, 4 * whole_number("q", q, 1), q)
    for x in range(q):
        yield from [("good", x, x, "good", 1 - enter), ("good", x, x, "bad", enter)]
        yield from [("bad", x, "e", "bad", stay), ("bad", x, "e", "good", 1 - stay)]


def window_erasure(window: int = 5, erasures: int = 2, q: int = 2) -> Rows:
    """At most `erasures` erasures in any `window` uses."""
    whole_number("erasures", erasures, 0, whole_number("window", window, 1, LONGEST_WINDOW))
    states = sum(comb(window - 1, count) for count in range(erasures + 1))
    yield from _sliding(window, q, states, lambda marks: marks.count("e") <= erasures)


def window_burst(window: int = 6, burst: int = 3, erasures: int = 2, q: int = 2) -> Rows:
    """In any `window` uses, one burst of at most `burst` erasures, or `erasures` anywhere."""
    whole_number("burst", burst, 1, whole_number("window", window, 2, LONGEST_WINDOW) - 1)
    whole_number("erasures", erasures, 1, burst)
    states = sum(comb(window - 1, count) for count in range(erasures + 1))
    states += sum(window - length for length in range(erasures + 1, burst + 1))

    def allowed(marks: str) -> bool:
        count = marks.count("e")
        return count <= erasures or (count <= burst and "e" * count in marks)

    yield from _sliding(window, q, states, allowed)


def _sliding(window: int, q: int, states: int, allowed: Callable[[str], bool]) -> Rows:
    """The rows of a channel whose erasures are those that `allowed` accepts in every window."""
    check_size(states, 2 * states * whole_number("q", q, 1), q)
    for past, is_erased, after in window_moves(window, allowed):
        yield from ((past, x, "e" if is_erased else x, after) for x in range(q))


def burst_erasure(burst: int = 2, guard: int = 3, q: int = 2) -> Rows:
    """Bursts of at most `burst` erasures, with at least `guard` clean uses between them."""
    states = whole_number("burst", burst, 1) + whole_number("guard", guard, 1)
    check_size(states, 2 * states * whole_number("q", q, 1), q)

    def after_clean(count: int) -> str:
        return f"guard{count}" if count < guard else "free"

    for x in range(q):
        yield from [("free", x, x, "free"), ("free", x, "e", "burst1")]
        for length in range(1, burst + 1):
            yield f"burst{length}", x, x, after_clean(1)
            if length < burst:
                yield f"burst{length}", x, "e", f"burst{length + 1}"
        for count in range(1, guard):
            yield after_clean(count), x, x, after_clean(count + 1)


def gilbert_elliott(
    run: int = 3,
    enter: Fraction = Fraction(1, 10),
    stay: Fraction = HALF,
    error: Fraction = Fraction(1, 5),
) -> Rows:
    """A clean good state, and a bad one that flips bits and lasts at most `run` uses."""
    check_size(whole_number("run", run, 1) + 1, 8 * run)
    for x in (0, 1):
        yield from [("good", x, x, "good", 1 - enter), ("good", x, x, "bad1", enter)]
        for length in range(1, run + 1):
            longer = stay if length < run else 0
            for y, chance in (x, 1 - error), (1 - x, error):
                yield f"bad{length}", x, y, "good", chance * (1 - longer)
                if longer:
                    yield f"bad{length}", x, y, f"bad{length + 1}", chance * longer

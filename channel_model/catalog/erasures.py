"""Channels that lose symbols, within a limit on how often."""

from collections.abc import Callable
from fractions import Fraction
from math import comb

from channel_model.catalog.rows import HALF, LONGEST_WINDOW, Rows, check_size, window_moves
from zeroerror_support.arguments import whole_number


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

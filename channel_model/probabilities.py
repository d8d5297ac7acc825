"""Probabilities, kept as exact fractions so that no unlikely outcome rounds to impossible.

Each input's probabilities must sum to 1. Rounding is forgiven, and other faults are explained.
"""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from channel_model.labels import closest
from zeroerror_support.array_types import Indices, Objects, Offsets
from zeroerror_support.errors import RowError, ZeroErrorError, quoted, warn
from zeroerror_support.numerals import exact, parse_exact

Probabilities = Objects

FLOAT_NOISE = Fraction(1, 10**6)
_DECIMAL = re.compile(r"([+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?([0-9]+))?)\s*(%?)")
_MOST_EXPONENT_DIGITS = 4

_TEXT_NOISE = Fraction(2, 10**7)  # single floats that a program printed in full
_MOST_SUSPECTS = 1000


def probability(value: object) -> Fraction:
    """Read a number from 0 to 1, or raise `ValueError`. A float means the decimal it prints as.

    >>> [str(probability(p)) for p in (0.1, "1/3", "0,5", "25%")]
    ['1/10', '1/3', '1/2', '1/4']
    """
    number = value if isinstance(value, Fraction) else _parse(str(value))[0]
    if isinstance(value, float | np.floating) and 1 < number < 1 + FLOAT_NOISE:
        return Fraction(1)
    if not 0 <= number.numerator <= number.denominator:
        raise ValueError(f"probability {value!s:.40} is not between 0 and 1")
    return number


@lru_cache(maxsize=4096)
def as_number(text: str) -> Fraction | None:
    """The number that some text spells, of any size or sign, or None if it spells none."""
    try:
        return _parse(text)[0]
    except ValueError:
        return None


def as_text(number: Fraction) -> str:
    """An exact decimal if there is a short one, which a spreadsheet reads best; else a fraction."""
    if number.denominator < 10**6 and 10**15 % number.denominator == 0:
        return repr(float(number)).removesuffix(".0")
    return exact(number)


@lru_cache(maxsize=4096)
def _parse(text: str) -> tuple[Fraction, int]:
    """The number, and the decimal places that it was typed to."""
    if found := _DECIMAL.fullmatch(text.strip().replace("−", "-")):
        digits, exponent, percent = found.groups("")
        if len(exponent.lstrip("0")) > _MOST_EXPONENT_DIGITS or len(digits) > 10_000:
            raise ValueError(f"probability {quoted(text)} passes the limit of 9,999 decimal places")
        number = Decimal(digits.replace(",", "."))
        places = 2 * len(percent) - int(number.as_tuple().exponent)
        return Fraction(number) / (100 if percent else 1), places
    try:
        return parse_exact("/".join(part.strip() for part in text.split("/"))), 0
    except ValueError:
        raise ValueError(f"probability {quoted(text)} is not a number") from None


def decimal_places(value: object) -> int:
    """How many decimal places a probability was typed to, or 0 if it is a fraction."""
    return 0 if isinstance(value, Fraction) else _parse(str(value))[1]


def read_probabilities(chances: Sequence[object], rows: int) -> Probabilities:
    """Read one probability for each of so many rows."""
    if len(chances) != rows:
        raise ZeroErrorError(f"{len(chances)} probabilities were given for {rows} transitions")
    firsts, which = distinct_objects(chances)
    values = np.empty(len(firsts), dtype=object)
    for number in np.argsort(firsts).tolist():  # in order, so that the first fault is named
        try:
            values[number] = probability(chances[firsts[number]])
        except ValueError as error:
            raise RowError(int(firsts[number]), str(error)) from None
    return values[which]


def distinct_objects(items: Sequence[object] | Objects) -> tuple[Offsets, Offsets]:
    """Like `np.unique` by identity: each object's first place, and each item's object's number.

    A large table repeats a few probabilities, so each of them need be parsed only once.

    >>> distinct_objects(np.array([0.1, 0.2, 0.3]))[0].size
    3
    """
    held = list(items)  # or the items that an array makes on demand would share one address
    addresses = np.fromiter(map(id, held), dtype=np.uint64, count=len(held))
    _, firsts, which = np.unique(addresses, return_index=True, return_inverse=True)
    return firsts, which


class RowLabels(NamedTuple):
    """The rows as they were given, for messages: `columns` holds (s, x, y, s′) as indices."""

    states: list[str]
    inputs: list[str]
    columns: Indices

    def choice(self, row: int) -> tuple[str, str]:
        """A row's state and input."""
        return self.states[self.columns[0, row]], self.inputs[self.columns[1, row]]

    def describe(self, row: int) -> str:
        """A row's state and input, in words."""
        state, input = self.choice(row)
        return f"input {input!r} in state {state!r}"


def normalised(
    values: Probabilities,
    choices: Offsets,
    rows: Offsets,
    typed: Sequence[object],
    labels: RowLabels,
) -> Probabilities:
    """Make each choice's probabilities sum to exactly 1, if only rounding is amiss.

    `values[i]` belongs to `choices[i]`, and was read from `typed[rows[i]]`.
    """
    order = np.lexsort((rows, choices))
    starts = np.searchsorted(choices[order], np.arange(choices.max() + 2))
    first_rows = rows[order[starts[:-1]]]
    numerators, denominators = _sums(values[order], starts)
    rounded = []
    faulty = np.flatnonzero(numerators != denominators)
    for choice in faulty:
        members = order[starts[choice] : starts[choice + 1]]
        row, total = int(first_rows[choice]), Fraction(numerators[choice], denominators[choice])
        given = [typed[source] for source in rows[members]]
        has_floats = any(isinstance(value, float | np.floating) for value in given)
        if not (has_floats and abs(total - 1) < FLOAT_NOISE):
            rounded.append(f"the probabilities of {labels.describe(row)} sum to {_near_one(total)}")
            if abs(total - 1) > _rounding_allowance(given) and not _was_cut_off(total, given):
                hint = _likely_typo(row, first_rows[faulty], labels)
                raise RowError(row, f"{rounded[-1]}, not 1{hint}")
        values[members] /= total
    if rounded:
        more = f" (and {len(rounded) - 1:,} more sums miss 1)" if len(rounded) > 1 else ""
        warn(f"{rounded[0]}{more}: taken as rounding, and scaled to 1")
    values.setflags(write=False)
    return values


def _sums(values: Probabilities, starts: Offsets) -> tuple[Objects, Objects]:
    """Sum the values from each start to the next, and return the numerators and denominators.

    Integers over a common denominator add far faster than fractions do.
    """
    firsts, which = distinct_objects(values)
    ratios = [value.as_integer_ratio() for value in values[firsts]]
    tops, bottoms = np.array(ratios, dtype=object)[which].T
    denominators = np.frompyfunc(math.lcm, 2, 1).reduceat(bottoms, starts[:-1])
    scaled = tops * (denominators.repeat(np.diff(starts)) // bottoms)
    return np.add.reduceat(scaled, starts[:-1]), denominators


def _rounding_allowance(given: Sequence[object]) -> Fraction:
    """How far from 1 these probabilities could sum through rounding alone.

    Each may be off by half a unit in its last typed digit. One decimal counts as two, so that
    0.5 + 0.4 is refused, unless the values are all alike, as in 0.3 + 0.3 + 0.3.
    """
    fewest = 1 if len(set(map(str, given))) == 1 else 2
    halves = (Fraction(1, 2 * 10 ** max(p, fewest)) for p in map(decimal_places, given) if p > 0)
    return max(_TEXT_NOISE, sum(halves, Fraction(0)))


def _was_cut_off(total: Fraction, given: Sequence[object]) -> bool:
    """Whether a sum falls short by less than cutting each term after three or more decimals can."""
    lost = (Fraction(1, 10**places) for places in map(decimal_places, given) if places >= 3)
    return 0 < 1 - total < sum(lost)


def _likely_typo(row: int, faulty_rows: Offsets, labels: RowLabels) -> str:
    """A hint if a similar state or input also has a faulty sum, or else "".

    A mistyped label moves its row to a choice of its own, so that two sums miss 1.
    """
    state, input = labels.choice(row)
    others = [labels.choice(other) for other in faulty_rows[:_MOST_SUSPECTS] if other != row]
    entered = {labels.states[s] for s in np.unique(labels.columns[3])}
    states = [s for s, x in others if x == input and not {s, state} <= entered]
    inputs = [x for s, x in others if s == state]
    for kind, label, suspects in ("states", state, states), ("inputs", input, inputs):
        if (twin := closest(label, suspects)) is not None:
            return f" (are the {kind} {quoted(label)} and {quoted(twin)} meant to be one?)"
    return ""


def _near_one(total: Fraction) -> str:
    if abs(total - 1) > 1e-12:
        return f"{float(total):.13g}"
    return f"just {'over' if total > 1 else 'under'} 1"

"""Labels: the text that stands for a user's value, their order, and those that look alike."""

import difflib
import re
import unicodedata
from collections.abc import Container, Hashable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import cast

import numpy as np

from zeroerror_support import limits
from zeroerror_support.errors import ZeroErrorError, quoted, warn
from zeroerror_support.numerals import exact

EMPTY_WORD = "ε"
"""The label that `from_function` gives to "", since a table's cell cannot be empty."""

_UNWRITABLE = re.compile(r"[\0\ud800-\udfff]")

_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[+-]?[0-9]{1,4})?")
_RATIO = re.compile(r"[+-]?[0-9]{1,18}/[1-9][0-9]{0,17}")
_REMARK = re.compile(r"(?<=.)#[a-z].*|(?<=[a-z]{3})[.,;:]$")
_UNSEEN = re.compile(r"[\s\u00ad\u200b-\u200f\u2060\ufeff]+")


def text_of(value: object) -> str:
    """`str(value)`, for a whole number of any length too."""
    return exact(value) if type(value) is int else str(value)


def is_missing(value: object) -> bool:
    """Whether a value is or holds NaN, NA, NaT or the like, none of which equals itself."""
    if isinstance(value, str | int):
        return False
    if isinstance(value, tuple | list):
        return any(map(is_missing, value))
    try:
        return value is np.ma.masked or not np.all(value == value)
    except (TypeError, ValueError, ArithmeticError):  # pandas' NA is neither true nor false
        return True


def to_labels(values: Sequence[object], kind: str) -> list[str]:
    """Each value's label. Values that are equal, or that print alike, share the first one's.

    Otherwise 1 and True would be two outputs, and the capacity could come out too high.
    """
    if isinstance(values, list) and set(map(type, values)) <= {str}:
        return cast(list[str], values)
    texts = list(map(text_of, values))
    first_text: dict[Hashable, str] = {}
    stands_for: dict[str, str] = {}

    def label_of(text: str) -> str:
        while text in stands_for:
            text = stands_for[text]
        return text

    for value, text in zip(values, texts, strict=True):
        earlier = first_text.setdefault(_hashable(value), text)
        if earlier != text and label_of(earlier) != label_of(text):
            stands_for[label_of(text)] = label_of(earlier)
    if not stands_for:
        return texts
    pairs = [(label_of(text), text) for text in stands_for]
    warn(f"the {kind} {list_pairs(pairs)} are equal values, so they count as one")
    return list(map(label_of, texts))


def find_label(value: object, labels: Container[str]) -> str | None:
    """The label that a value names: its own text, or that of a value equal to it.

    >>> find_label(1, ["0", "1"]), find_label(True, ["0", "1"]), find_label(2, ["0", "1"])
    ('1', '1', None)
    """
    return next((text for text in _spellings(value) if text in labels), None)


def sort_key(label: str) -> tuple[bool, int, str]:
    """Whole numbers by value, then other text. Saved codes depend on this order."""
    numeric = re.fullmatch(r"[+-]?[0-9]{1,18}", label)
    return not numeric, int(label) if numeric else 0, label


def check_text(labels: Sequence[str]) -> None:
    """Refuse labels that no file could hold."""
    limits.LABEL_LENGTH.check(max(map(len, labels), default=0))
    if _UNWRITABLE.search("".join(labels)):
        label = next(filter(_UNWRITABLE.search, labels))
        raise ZeroErrorError(f"label {quoted(label)} holds a character that is not text")


def _hashable(value: object) -> Hashable:
    """A dictionary key that is the same for equal values, such as two lists of the same items."""
    if type(value) in (int, str):
        return value
    if isinstance(value, list | np.ndarray):
        return list, _hashable(tuple(value if isinstance(value, list) else value.flat))
    if isinstance(value, tuple):
        return tuple(map(_hashable, value))
    if isinstance(value, dict):
        return dict, frozenset(map(_hashable, value.items()))
    if isinstance(value, bytearray):
        return bytes(value)
    if isinstance(value, set):
        return frozenset(value)
    return value if isinstance(value, Hashable) else str(value)


def _spellings(value: object) -> Iterator[str]:
    """The labels that a value could stand for, its own text first: 1.0 may mean "1" or "True"."""
    with suppress(ValueError, OverflowError):  # a number too long to print, or not finite
        yield text_of(value) or EMPTY_WORD
        plain = _without_numpy(value)
        yield text_of(plain)
        if isinstance(plain, Real):
            forms = int(float(plain)), float(plain), bool(plain)
            yield from (str(form) for form in forms if form == plain)


def _without_numpy(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_without_numpy, value))
    return value.item() if isinstance(value, np.generic) else value


def likeness(label: str) -> object:
    """A key that is equal for labels that were probably meant to be the same.

    It ignores case, spaces, stray quotes, a closing `#remark` or full stop, and how a number is
    written.

    >>> likeness("Lost") == likeness("lost"), likeness("1.0") == likeness("1")
    (True, True)
    """
    if label.isascii() and label.isalnum() and label[0].isalpha():  # a short cut for a plain word
        return label.lower()
    text = label if label.isascii() else unicodedata.normalize("NFKC", label).replace("−", "-")
    text = _UNSEEN.sub("", text).casefold().lstrip("'").strip('"')
    text = _REMARK.sub("", text)
    if _RATIO.fullmatch(text):
        return Fraction(text)
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else text


def lookalikes(labels: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs of labels that were probably meant to be the same."""
    first: dict[object, str] = {}
    twins = ((first.setdefault(likeness(label), label), label) for label in labels)
    return [(twin, label) for twin, label in twins if twin != label]


def warn_of_twins(kind: str, pairs: Sequence[tuple[str, str]]) -> None:
    """Warn of labels that look alike. One typed in two ways can inflate the capacity."""
    if pairs:
        warn(f"the {kind} {list_pairs(pairs)} look alike but count as different")


def list_pairs(pairs: Sequence[tuple[str, str]]) -> str:
    """The first few pairs of labels, quoted, for a message."""
    named = "; ".join(f"{quoted(a)} and {quoted(b)}" for a, b in pairs[:4])
    return named + (f"; and {len(pairs) - 4:,} more" if len(pairs) > 4 else "")


def closest(label: str, others: Sequence[str]) -> str | None:
    """The one among the others that a label could be a typo for."""
    key, sample = likeness(label), others[:50_000]
    close = [other for other in sample if likeness(other) == key]
    return next(iter(close or difflib.get_close_matches(label[:100], sample, 1)), None)


def suggestion(unknown: str, known: Sequence[str]) -> str:
    """` (did you mean …?)`, or nothing if no known label is close."""
    close = closest(unknown, known)
    return "" if close is None else f" (did you mean {quoted(close)}?)"

"""Splitting and ranking: the idea behind every code here.

The *candidates* are the messages consistent with all outcomes so far, ranked from 0. A *split*
deals them out in rank order: the first few would send one input, the next few another. An outcome
keeps the parts whose inputs are in its group, and the survivors close ranks. Only counts and one
rank are ever held, so the number of messages may be of any size.
"""

from collections.abc import Container, Sequence
from itertools import accumulate

from flint import fmpz

Split = dict[int, int]
"""How many candidates send each choice, in rank order."""

_LONG = 1 << 2000  # past here FLINT multiplies and divides faster than Python


def shares(count: int, parts: Sequence[int], whole: int) -> list[int]:
    """⌊count · part / whole⌋ for each part."""
    if abs(count) == whole:
        return [part if count > 0 else -part for part in parts]
    if whole < _LONG:
        return [count * part // whole for part in parts]
    long_count, long_whole = fmpz(count), fmpz(whole)
    return [int(long_count * part // long_whole) for part in parts]


def shares_rounded_up(count: int, parts: Sequence[int]) -> list[int]:
    """⌈count · part / Σ parts⌉ for each part."""
    return [-share for share in shares(-count, parts, sum(parts))]


def apportion(count: int, weights: Sequence[int]) -> Split:
    """Split in proportion to the weights. Each size is its exact share, rounded up or down.

    It is the running totals that are rounded, and always down. Saved codes depend on this.

    >>> apportion(10, [1, 0, 2])
    {0: 3, 2: 7}
    """
    *running, whole = accumulate(weights)
    if count == whole:
        return {choice: weight for choice, weight in enumerate(weights) if weight}
    split, start = {}, 0
    for choice, end in enumerate([*shares(count, running, whole), count]):
        if end > start:
            split[choice], start = end - start, end
    return split


def locate(split: Split, rank: int) -> int:
    """The choice that the candidate of this rank sends."""
    for choice, size in split.items():
        if rank < size:
            return choice
        rank -= size
    raise AssertionError("a split covers every rank")


def survivors(split: Split, group: Container[int]) -> int:
    """How many candidates could have caused an outcome with this group."""
    count = 0
    for choice in split:
        if choice in group:
            count += split[choice]
    return count


def rank_after(split: Split, group: Container[int], sent: int, rank: int) -> int:
    """A survivor's new rank: those ahead of it that were ruled out no longer count."""
    for choice in split:
        if choice == sent:
            break
        if choice not in group:
            rank -= split[choice]
    return rank


def rank_before(split: Split, group: Container[int], rank: int) -> int:
    """The inverse of `rank_after`, which needs no knowledge of what was sent."""
    end = 0
    for choice, size in split.items():
        end += size
        if choice not in group:
            rank += size
        elif rank < end:
            break
    return rank


def bits_to_resolve(count: int) -> int:
    """⌈log₂ count⌉: how many halvings leave one candidate."""
    return (count - 1).bit_length()

"""Which strand belongs at which index, when several lay claim to one.

A damaged or foreign strand may keep to every rule, and then claims an index at random. So may the
reverse complement of a good strand, if the primers do not show which way round it is. A strand thus
makes one or two claims, and at most one of them is true. In graph terms the indices are vertices, a
strand is an edge or a loop, and each vertex must be given an edge of its own.

Nothing here is trusted. It proposes, and the pool's checksum decides.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple


class Claim(NamedTuple):
    """One way to read a strand: the strand's number, and the word's index and value."""

    strand: int
    position: int
    value: int


Rivals = dict[int, list[Claim]]
"""The claims to each index."""


class Matching(NamedTuple):
    """The claims that are forced, by index, and the rivals for each index that is still open."""

    settled: dict[int, Claim]
    open: Rivals


def by_index(claims: Iterable[Claim]) -> Rivals:
    """Gather the claims to each index."""
    rivals: Rivals = {}
    for claim in claims:
        rivals.setdefault(claim.position, []).append(claim)
    return rivals


def most_copied(strands: Iterable[Sequence[Claim]], copies: Sequence[int]) -> list[Claim]:
    """Drop each claim to an index that strands with more copies can fill.

    If every strand has one claim, this is a vote at each index. In general it is Kruskal's method:
    the strands join indices into groups, the most copied first, and a group is full once it has as
    many strands as indices. Strands that tie are all kept.
    """
    leaders: dict[int, int] = {}
    full: set[int] = set()

    def group(index: int) -> int:
        while (leader := leaders.get(index, index)) != index:
            leaders[index] = leaders.get(leader, leader)  # which keeps the paths short
            index = leaders[index]
        return index

    def copies_of(claims: Sequence[Claim]) -> int:
        return copies[claims[0].strand]

    kept: list[Claim] = []
    for _, tied in groupby(sorted(strands, key=copies_of, reverse=True), key=copies_of):
        needed = [[c for c in claims if group(c.position) not in full] for claims in tied]
        for claims in filter(None, needed):
            kept += claims
            one, other = group(claims[0].position), group(claims[-1].position)
            leaders[one] = other
            if one == other or one in full:
                full.add(other)
    return kept


def settle(rivals: Rivals) -> Matching:
    """Grant every claim that has no rival. Its strand is then used up, which may settle another.

    An index whose every strand is used up elsewhere is in neither part of the result.
    """
    still_open = dict(rivals)
    indices_of: dict[int, list[int]] = {}
    for index, claims in rivals.items():
        for claim in claims:
            indices_of.setdefault(claim.strand, []).append(index)

    settled = {}
    queue = [index for index, claims in rivals.items() if len(claims) == 1]
    for index in queue:
        for granted in still_open.pop(index):  # none if its strand has just gone elsewhere
            settled[index] = granted
            for other in indices_of[granted.strand]:
                if other in still_open:
                    still_open[other] = [c for c in still_open[other] if c.strand != granted.strand]
                    if len(still_open[other]) == 1:
                        queue.append(other)
    return Matching(settled, {index: claims for index, claims in still_open.items() if claims})


def completions(rivals: Rivals, most_guesses: int) -> Iterator[list[Claim]]:
    """Each way to settle the open indices. There is none if it takes too many guesses in a row."""
    stack = [(rivals, list[Claim](), 0)]
    while stack:
        still_open, granted, guesses = stack.pop()
        if not still_open:
            yield granted
            continue
        if guesses == most_guesses:
            return
        index = next(iter(still_open))
        for guess in reversed(still_open[index]):
            settled, left = settle(still_open | {index: [guess]})
            stack.append((left, [*granted, *settled.values()], guesses + 1))


def suspects(rivals: Rivals, settled: dict[int, Claim]) -> set[int]:
    """The indices that were settled, but with a strand that could as well fill a gap."""
    index_of = {claim.strand: index for index, claim in settled.items()}
    queue = [index for index in rivals if index not in settled]
    found = set()
    for gap in queue:
        for claim in rivals[gap]:
            if (index := index_of.get(claim.strand)) is not None and index not in found:
                found.add(index)
                queue.append(index)
    return found

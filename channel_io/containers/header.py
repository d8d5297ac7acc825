"""A table's header, in the spellings that people use."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

COLUMNS = ("state", "input", "output", "next_state", "probability")
STATE, INPUT, OUTPUT, NEXT, PROBABILITY = range(5)
SEARCH_LINES = 1000
"""How far down a file the header may be."""

_SPELLINGS = (
    "state states s st sn from fromstate statefrom current currentstate presentstate source",
    "input inputs x xt xn in inputsymbol channelinput sent",
    "output outputs y yt yn out outputsymbol channeloutput received",
    "nextstate nextstates next s' state' sprime s+ st+1 sn+1 snext nexts ns to tostate "
    "stateto statenext newstate target",
    "probability probabilities prob p pr chance transitionprobability pys'xs pys'sx ps'yxs ps'ysx",
)
_ROLES = {name: role for role, names in enumerate(_SPELLINGS) for name in names.split()}
_PREVIOUS = {"prevstate", "previousstate", "oldstate", "st-1", "sn-1"}
REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "description", "id", "row"}


class Header(NamedTuple):
    """The cells of a header, and where each of `COLUMNS` is among them."""

    cells: list[str]
    places: list[int]

    @property
    def ignored(self) -> list[str]:
        """Named columns that mean nothing here and are not plainly remarks."""
        others = (cell for at, cell in enumerate(self.cells) if at not in self.places)
        return [cell for cell in others if key(cell) not in REMARKS | {""}]


def role(cell: str) -> int | None:
    """Which of `COLUMNS` a cell names.

    >>> role("Next State"), role("s′"), role("Input (x)"), role("colour")
    (3, 3, 1, None)
    """
    whole = _ROLES.get(key(cell))
    outside, inside = (_ROLES.get(key(part)) for part in cell.partition("(")[::2])
    if whole is not None or outside is None:
        return whole
    return inside if (outside, inside) == (STATE, NEXT) else outside


def as_header(cells: Sequence[str]) -> Header | None:
    """The header that these cells make, if they name the four columns that are needed."""
    roles = list(map(role, cells))
    if NEXT not in roles:  # beside a previous state, the "state" is the next one
        roles = [NEXT if r == STATE else r for r in roles]
        roles = [STATE if key(c) in _PREVIOUS else r for c, r in zip(cells, roles, strict=True)]
    if not {STATE, INPUT, OUTPUT, NEXT} <= set(roles):
        return None
    width = max(at for at, cell in enumerate(cells) if cell) + 1
    return Header(list(cells[:width]), [roles.index(r) for r in range(5) if r in roles])


def fault(header: Header) -> str | None:
    """Why a header cannot be trusted, if it cannot."""
    for at, cell in enumerate(header.cells):
        if at not in header.places and (twice := role(cell)) is not None:
            first = header.cells[header.places[twice]]
            return f"{first!r} and {cell!r} both name the {COLUMNS[twice]}"
    for cell in header.ignored if len(header.places) <= PROBABILITY else ():
        if difflib.get_close_matches(key(cell), ["probability", "prob", "weight"]):
            return f"unknown column {cell!r} (did you mean 'probability'?)"
    return None


def joined(words: Sequence[str]) -> list[str]:
    """Put back together the names, such as `next state`, that spaces have split."""
    cells: list[str] = []
    for word in words:
        if cells and key(cells[-1]) and key(word) and key(cells[-1] + word) in _ROLES:
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells


def lacking(cells: Sequence[str]) -> str | None:
    """What is absent from a row that is plainly meant as a header of transitions.

    >>> lacking(["state", "input", "output"]), lacking(["w", "x", "y", "z"])
    ('the header has no column for next_state', None)
    """
    roles = {role(cell) for cell in cells if cell}
    spelled_out = {role(cell) for cell in cells if len(key(cell)) > 2} - {None}
    absent = [name for r, name in enumerate(COLUMNS[:4]) if r not in roles]
    if 0 < len(absent) <= 2 and (len(spelled_out) >= 2 or (len(roles) > 2 and None not in roles)):
        return f"the header has no column for {' or '.join(absent)}"
    return None


def key(cell: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    text = unicodedata.normalize(
        "NFKC", re.sub("[′’´`]", "'", cell[:80].partition(" # ")[0])
    ).casefold()
    return re.sub(r"[^\w'+-]|_|-(?!1)", "", text)

"""Merged cells, of which a sheet stores only the first."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from openpyxl.utils import range_boundaries

from channel_io.containers.contents import Record
from channel_model.probabilities import as_number

_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)["']""")


class _Spread(NamedTuple):
    text: str
    last_row: int


def unmerged(rows: Iterable[Record], xml: bytes) -> Iterator[Record]:
    """Repeat a merged cell's text in the rows that it spans, given the XML of its sheet.

    Only a number is repeated across, and only in columns that are in use: text that spans columns
    is a title or a heading.
    """
    starting: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for span in _MERGE.findall(xml):
        left, top, right, bottom = range_boundaries(span.decode())
        starting[top][left - 1] = right, bottom
    spreading: dict[int, _Spread] = {}
    width = 0
    for number, cells in rows:
        if any(cells):
            width = max(width, *(at + 1 for at, cell in enumerate(cells) if cell))
            spreading = {at: each for at, each in spreading.items() if each.last_row >= number}
            free = 0
            for left, (right, bottom) in sorted(starting.pop(number, {}).items()):
                if free <= left < len(cells):  # ranges overlap only in a damaged file
                    free = left + 1 if as_number(cells[left]) is None else min(right, width)
                    spreading |= dict.fromkeys(range(left, free), _Spread(cells[left], bottom))
            cells += [""] * (max(spreading, default=-1) + 1 - len(cells))
            for at, spread in spreading.items():
                cells[at] = cells[at] or spread.text
        yield number, cells

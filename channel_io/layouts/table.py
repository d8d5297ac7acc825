"""The layout `table`: a header, and then a row for each transition.

    state,input,output,next_state,probability
    free,0,lost,safe,0.1

Nothing that could be a transition is passed over in silence. A row is skipped only if it is empty,
a title, a comment or the header again. One that could be either gets a warning or is refused.
"""

import re
from array import array
from collections.abc import Iterable
from functools import cache
from itertools import chain, islice

from channel_io.containers.contents import Record, Table, Unusable
from channel_io.containers.delimited import CONSTRAINT_MARK
from channel_io.containers.header import COLUMNS, NEXT, PROBABILITY, STATE, Header, header_fault
from channel_io.meanings.machines import machine
from channel_io.options import Reading
from channel_model.channel import Channel
from channel_model.transitions import TextColumns, batches
from zeroerror_support import limits
from zeroerror_support.cells import from_cell
from zeroerror_support.errors import RowError, ZeroErrorError, warn
from zeroerror_support.text import list_labels

_REMARK, _PLAIN_REMARK = re.compile(r"\s#"), re.compile(r"\s#\s")
_COMMA_HINT = ' (a decimal comma needs quotes, as in "0,5")'
_SAMPLE_ROWS = 100


def table_channel(table: Table, reading: Reading) -> Channel:
    """The channel whose transitions are the rows of a table."""
    if reading.index is not None:
        raise ZeroErrorError("its header says what each column is, so leave out --index")
    channel = _TableReader(_with_row_names(table, reading)).read(reading)
    is_marked = any(" ".join(cells).strip() == CONSTRAINT_MARK for _, cells in table.outside)
    return channel.annotated(is_constraint=True) if is_marked and not reading.read_as else channel


def _same_name(cell: str, name: str) -> bool:
    """Whether a cell repeats a column's name, as where two files were joined."""
    return cell.lstrip("\ufeff").casefold() == name


class _TableReader:
    """Gathers the cells by column, and keeps each row's line for messages."""

    def __init__(self, table: Table) -> None:
        header, commas = table.header, table.commas
        self._table, self._header = table, header
        self._first, self._needed = min(header.places), max(header.places) + 1
        self._unnamed = [place for place, cell in enumerate(header.cells) if place and not cell]
        self._names = [header.cells[place].casefold() for place in header.places]
        self._has_chances = len(header.places) > PROBABILITY
        # Where the digits after an unquoted decimal comma would land unnoticed, if anywhere.
        spill = header.places[-1] + 1
        self._spill = spill if commas and self._has_chances and spill not in header.places else 0
        self._label = cache(from_cell)  # equal labels then share their memory
        self._lines = array("q")
        self._plain_states: set[str] = set()
        self._columns: list[list[str]] = [[] for _ in header.places]
        self._commented: set[int] = set()
        self._like_header: set[int] = set()

    def read(self, reading: Reading) -> Channel:
        if reason := header_fault(self._header):
            raise self._error(self._table.at, reason)
        if self._header.ignored:
            self._warn(self._table.at, f"ignoring the column {list_labels(self._header.ignored)}")
        for batch in batches(self._table.body):
            if not self._add_if_plain(batch):
                for line, cells in batch:
                    self._add(line, cells)
        self._drop_comments()
        self._cut_remarks()
        self._refuse_strays(self._table.outside)
        if not self._lines:
            raise self._error(self._table.at, "there are no rows below the header")
        if self._has_chances and "%" in self._names[PROBABILITY]:
            self._columns[PROBABILITY] = [c.rstrip("%") + "%" for c in self._columns[PROBABILITY]]
        try:
            return machine(TextColumns(self._columns), reading)
        except RowError as error:
            raise self._error(self._lines[error.row], error.reason) from None

    def _error(self, line: int, reason: str) -> ZeroErrorError:
        return ZeroErrorError(f"{self._table.where} {line}: {reason}")

    def _warn(self, line: int, message: str) -> None:
        warn(f"{self._table.where} {line}: {message}")

    def _picked(self, cells: list[str]) -> list[str] | None:
        """A row's cells in the order of `COLUMNS`, or None if it does not fit under the header."""
        width = len(self._header.cells)
        if len(cells) < self._needed:
            return None
        if self._unnamed and any(cells[at] for at in self._unnamed if at < len(cells)):
            return None
        if any(cells[width:]) and not (cells[width][:1] == "#" or _REMARK.search(cells[width - 1])):
            return None
        return [cells[at] for at in self._header.places]

    def _add_if_plain(self, batch: list[Record]) -> bool:
        """Take many rows by whole columns, which is far faster, if none needs a closer look."""
        lines, rows = zip(*batch, strict=True)
        if set(map(len, rows)) != {len(self._names)} or len(self._header.cells) != len(self._names):
            return False
        by_place = list(zip(*rows, strict=True))
        if any(set(map(type, column)) != {str} or not all(column) for column in by_place):
            return False
        first_name = self._header.cells[0].casefold()
        if any(cell[0] == "#" or _same_name(cell, first_name) for cell in set(by_place[0])):
            return False
        self._lines.extend(lines)
        limits.TRANSITIONS.check(len(self._lines))
        for column, place in zip(self._columns, self._header.places, strict=True):
            column.extend(map(self._label, by_place[place]))
        self._plain_states.update(self._columns[STATE][-len(batch) :])
        limits.STATES.check(len(self._plain_states))
        return True

    def _add(self, line: int, cells: list[str]) -> None:
        if Unusable in map(type, cells):
            self._refuse_unusable(line, cells)
        picked = self._picked(cells)
        commented = "".join(cells[: self._first + 1]).startswith("#")
        if picked is None or not all(picked):
            if commented or not any(cells):
                return
            raise self._error(line, self._misfit(cells, picked))
        spilt = cells[self._spill] if 0 < self._spill < len(cells) else ""
        if picked[-1] == "0" and spilt.strip("0").isdigit():
            raise self._error(line, f"the probability may be split in two{_COMMA_HINT}")
        if commented:
            self._commented.add(len(self._lines))
        elif all(map(_same_name, picked, self._names)):
            self._like_header.add(len(self._lines))
        self._lines.append(line)
        limits.TRANSITIONS.check(len(self._lines))
        for column, cell in zip(self._columns, picked, strict=True):
            column.append(self._label(cell))

    def _refuse_unusable(self, line: int, cells: list[str]) -> None:
        for place in self._header.places:
            if place < len(cells) and isinstance(cells[place], Unusable):
                raise self._error(line, f"the {self._header.cells[place]} {cells[place]}")

    def _misfit(self, cells: list[str], picked: list[str] | None) -> str:
        if picked:
            return f"the {COLUMNS[picked.index('')]} is empty"
        filled, named = sum(map(bool, cells)), sum(map(bool, self._header.cells))
        hint = _COMMA_HINT if filled > named and self._has_chances else ""
        return f"{filled} cell{'s' * (filled != 1)} where the header has {named}{hint}"

    def _drop_comments(self) -> None:
        """Of the rows that look like comments or the header, keep those that are transitions."""
        doubtful = self._commented | self._like_header
        if not doubtful:
            return
        known = [
            {c for row, c in enumerate(column) if row not in doubtful} for column in self._columns
        ]
        targets = self._columns[NEXT]
        known[NEXT] |= {targets[row] for row in self._commented}
        dropped = {row for row in self._like_header if targets[row] not in known[STATE]}
        dropped |= {row for row in sorted(self._commented) if self._is_comment(row, known)}
        self._lines = array("q", (n for row, n in enumerate(self._lines) if row not in dropped))
        self._columns = [
            [c for row, c in enumerate(column) if row not in dropped] for column in self._columns
        ]

    def _is_comment(self, row: int, known: list[set[str]]) -> bool:
        """Decide a row that starts with # and fills every column. `known` has each one's labels."""
        places, cells = self._header.places, [column[row] for column in self._columns]
        role = places.index(self._first)
        label = cells[role]
        if (role == STATE and label in known[NEXT]) or (role == NEXT and label in known[STATE]):
            return False
        if label[:2] in ("# ", "#\t") or known[STATE].isdisjoint((cells[STATE], cells[NEXT])):
            return True
        if label.startswith("#") and label[1:] in known[role]:
            self._warn(self._lines[row], 'taken as a comment; start it with "# " to say so')
            return True
        advice = 'start a comment with "# ", and put an apostrophe before a label'
        raise self._error(self._lines[row], f"this may be a comment or a row: {advice}")

    def _cut_remarks(self) -> None:
        """Cut ` # remark` from the last column, except where that would cut a state's name."""
        if self._needed == len(self._header.cells):
            role = self._header.places.index(self._needed - 1)
            states = set(self._columns[NEXT - role]) if role in (STATE, NEXT) else set()
            remark = _REMARK if role in (NEXT, PROBABILITY) else _PLAIN_REMARK
            cuts = {
                c: remark.split(c)[0].strip() for c in set(self._columns[role]) - states if "#" in c
            }
            if cuts:
                self._columns[role] = [cuts.get(cell, cell) for cell in self._columns[role]]
            if "" in cuts.values():
                line = self._lines[self._columns[role].index("")]
                raise self._error(line, f"the {COLUMNS[role]} is empty but for a remark")

    def _refuse_strays(self, outside: Iterable[tuple[str, list[str]]]) -> None:
        """A title is passed over, but not a transition that a sort has moved above the header."""
        fitting = [
            (place, picked)
            for place, cells in outside
            if (picked := self._picked(cells)) and all(picked) and not cells[0].startswith("#")
        ]
        states = (
            {*self._columns[STATE], *(picked[STATE] for _, picked in fitting)} if fitting else ()
        )
        for place, picked in fitting:
            if picked[NEXT] in states:
                raise ZeroErrorError(
                    f"{place}: this looks like a transition, but it is not below the header"
                )


def _with_row_names(table: Table, reading: Reading) -> Table:
    """Move the header one cell to the right if it has no cell above the row names, as R's has."""
    body = iter(table.body)
    sample = list(islice(body, _SAMPLE_ROWS))
    table = table._replace(body=chain(sample, body))
    rows = [cells for _, cells in sample if any(cells) and not cells[0].startswith("#")]
    names = {cells[0] for cells in rows}
    width = len(table.header.cells)
    if not rows or len(names) < len(rows) or not all(_is_named(cells, width) for cells in rows):
        return table
    reading.note("the first cell of each row is its name")
    header = Header(["", *table.header.cells], [place + 1 for place in table.header.places])
    return table._replace(header=header)


def _is_named(cells: list[str], width: int) -> bool:
    """Whether a row has one cell more than the header, and starts with a row number."""
    is_wider = len(cells) == width + 1 and bool(cells[-1]) and "#" not in cells[-2] + cells[-1]
    return is_wider and any(map(str.isdigit, cells[0]))

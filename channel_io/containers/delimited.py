"""Tables of transitions in text: cells between commas, semicolons, tabs or spaces."""

import io
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from channel_io.containers.contents import Record, Table
from channel_io.containers.header import SEARCH_LINES, Header, as_header, joined
from channel_io.containers.splitting import split_lines, words
from channel_io.containers.table_rows import headings, text_rows
from channel_model.channel import Channel
from zeroerror_support.cells import split_line, write_csv
from zeroerror_support.errors import ZeroErrorError

_DELIMITERS = ",;\t "


class _Found(NamedTuple):
    header: Header
    delimiter: str
    line: int


def find_table(text: str, path: Path) -> Table | None:
    """Find the header of a table of transitions, which also shows the delimiter."""
    # A StringIO would hold four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    top = list(islice(lines, SEARCH_LINES))
    if (found := _find_header(top, path)) is None:
        return None
    header, delimiter, at = found
    body = split_lines(chain(top[at:], lines), delimiter, path, at)
    if delimiter == "\t":
        header, body = _without_alignment(header, body)
    above = [
        (f"{path}, line {n}", _cells(line, delimiter)) for n, line in enumerate(top[: at - 1], 1)
    ]
    return Table(header, at, body, above, f"{path}, line", commas=delimiter == ",")


def write_delimited(channel: Channel, path: Path) -> None:
    """Write CSV, or TSV if the name ends in .tsv."""
    first, *others = headings(channel)
    delimiter = "\t" if path.suffix.lower() == ".tsv" else ","
    write_csv(path, first, chain(others, text_rows(channel)), delimiter)


def _find_header(top: list[str], path: Path) -> _Found | None:
    """A plain header; else one written as a comment, as by `numpy.savetxt`; else a wordy one."""
    commented: list[_Found] = []
    wordy: list[_Found] = []
    for number, line in enumerate(top, 1):
        bare = line.lstrip("# ")
        for delimiter in _DELIMITERS:
            cells = _cells(bare, delimiter)
            if header := as_header(joined(cells) if delimiter == " " else cells):
                if delimiter == " " and header.ignored:  # it may only be a title with those words
                    wordy.append(_Found(header, delimiter, number))
                elif line.lstrip().startswith("#") and header.cells[0]:
                    commented.append(_Found(header, delimiter, number))
                else:
                    return _Found(header, delimiter, number)
                break
    for other in commented[1:]:
        if other.header.places != commented[0].header.places:
            raise ZeroErrorError(
                f"{path}, lines {commented[0].line} and {other.line}: two headers differ"
            )
    return next(iter(commented + wordy), None)


def _cells(line: str, delimiter: str) -> list[str]:
    """The cells of one line near the top, which may be any text."""
    if delimiter == " ":
        return words(line[:10_000])
    return [cell.strip() for cell in split_line([line[:10_000]], delimiter)]


def _without_alignment(header: Header, body: Iterator[Record]) -> tuple[Header, Iterator[Record]]:
    """Where the header has runs of tabs and every cell is needed, the runs only line cells up."""
    named = [cell for cell in header.cells if cell]
    compact = as_header(named)
    if compact and header.cells[0] and len(header.cells) > len(named) == len(header.places):
        return compact, ((line, [cell for cell in cells if cell]) for line, cells in body)
    return header, body

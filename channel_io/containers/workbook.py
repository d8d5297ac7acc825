"""Cells in Excel workbooks."""

import io
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import chain, repeat
from pathlib import Path
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import range_boundaries

from channel_io.containers.contents import Cells, Record, Unusable
from channel_io.containers.delimited import headings, text_rows
from channel_io.containers.guards import open_zip, parsing
from channel_model.channel import Channel
from channel_model.probabilities import as_number
from zeroerror_support import limits
from zeroerror_support.cells import to_cell
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.outputs import replacing

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_LITERAL = re.compile(r'"[^"]*+"|[\\_*].')
_NOT_KEPT = re.compile(r"[\0-\x08\x0b-\x1f\ufffe\uffff]|x005F_|_x[0-9A-Fa-f]{4}_")
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3}\d+:[A-Z]{1,3}\d+)["']""")


def read_sheets(data: bytes, path: Path) -> dict[str, Cells]:
    """Each sheet's cells, by its title."""
    sheets = {}
    with parsing(path, "xlsx workbook"):
        archive = open_zip(data)
        members = [name for name in archive.namelist() if "worksheets/" in name]
        has_formulas = any(_FORMULA.search(archive.read(name)) for name in members)
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        formulas = load_workbook(io.BytesIO(data), read_only=True) if has_formulas else None
        cells = 0
        for sheet in book.worksheets:
            # A read-only sheet does not list its merged cells, and any other expands them all.
            xml = archive.read(sheet._worksheet_path)  # noqa: SLF001
            rows = []
            for record in _unmerged(_records(sheet, formulas and formulas[sheet.title]), xml):
                limits.SHEET_CELLS.check(cells := cells + len(record[1]))
                if any(record[1]):
                    rows.append(record)
            sheets[sheet.title] = Cells(rows, f"{path}, sheet {sheet.title!r}, row", is_sheet=True)
        if not sheets:
            raise ValueError("it has no sheet")
    return sheets


def write_workbook(channel: Channel, path: Path) -> None:
    """Write one sheet whose cells are all typed as text, so that none is run as a formula."""
    limits.SHEET_ROWS.check(len(channel.arrays.member_choice) + len(headings(channel)))
    labels = (*channel.states, *channel.inputs, *channel.outputs)
    if label := next(filter(_NOT_KEPT.search, labels), None):
        raise ZeroErrorError(f"a workbook cannot hold the label {quoted(label)}: use CSV or JSON")

    def cell(text: str) -> Any:
        guarded = to_cell(text)
        made = WriteOnlyCell(sheet, guarded[1:] if text[0] in "=+@" else guarded)
        made.data_type, made.number_format, made.quotePrefix = "s", "@", True
        return made

    with replacing(path) as file:
        book = Workbook(write_only=True)
        sheet = book.create_sheet("channel")
        try:
            for row in chain(headings(channel), ([*map(cell, row)] for row in text_rows(channel))):
                sheet.append(list(row))
            sheet.close()
        except OSError:  # openpyxl's scratch file, left open, would fail again with a traceback
            with suppress(Exception):
                sheet.close()
            raise
        book.save(packed := io.BytesIO())  # and so would its archive, were it on the disk
        file.write(packed.getvalue())


def _records(sheet: Any, formulas: Any) -> Iterator[Record]:
    """A sheet's rows. `formulas` is the same sheet with formulas in place of values, or None."""
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # a wrong stated size would hide rows
    twins = formulas.iter_rows() if formulas else repeat(())
    for number, (row, twin) in enumerate(zip(sheet.iter_rows(), twins, strict=False), 1):
        limits.SHEET_ROWS.check(number)
        is_formula = [cell.data_type == "f" for cell in twin] or repeat(False)
        yield number, list(map(_text, row, is_formula))


def _text(cell: Any, is_formula: bool) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Unusable(f"is the error {value}")
    if value is None:
        unsaved = is_formula and cell.data_type == "n"
        return Unusable("is a formula with no saved value: save it from Excel") if unsaved else ""
    if not isinstance(value, str | int | float):
        return Unusable(f"was turned into a date or time, {value}: type it again as text")
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, str) and "%" in cell.number_format:
        is_scaled = "%" in _LITERAL.sub("", cell.number_format)  # a quoted % is only appended
        return f"{Decimal(repr(value)):%}" if is_scaled else f"{value}%"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def _unmerged(rows: Iterable[Record], xml: bytes) -> Iterator[Record]:
    """Repeat a merged cell's text in the rows that it spans, given the XML of its sheet.

    Only a number is repeated across, and only in columns that are in use: text that spans columns
    is a title or a heading.
    """
    starting: dict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    for span in _MERGE.findall(xml):
        left, top, right, bottom = range_boundaries(span.decode())
        starting[top][left - 1] = right, bottom
    spreading: dict[int, tuple[str, int]] = {}  # by column, the text and its last row
    width = 0
    for number, cells in rows:
        if any(cells):
            width = max(width, *(at + 1 for at, cell in enumerate(cells) if cell))
            spreading = {at: each for at, each in spreading.items() if each[1] >= number}
            free = 0
            for left, (right, bottom) in sorted(starting.pop(number, {}).items()):
                if free <= left < len(cells):  # ranges overlap only in a damaged file
                    free = left + 1 if as_number(cells[left]) is None else min(right, width)
                    spreading |= dict.fromkeys(range(left, free), (cells[left], bottom))
            cells += [""] * (max(spreading, default=-1) + 1 - len(cells))
            for at, (text, _) in spreading.items():
                cells[at] = cells[at] or text
        yield number, cells

"""Cells in Excel workbooks."""

import io
import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import repeat
from pathlib import Path
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell import WriteOnlyCell

from channel_io.containers.contents import Cells, Record, Unusable
from channel_io.containers.guards import open_zip, parsing
from channel_io.containers.merged_cells import unmerged
from channel_io.containers.table_rows import headings, text_rows
from channel_model.channel import Channel
from zeroerror_support import limits
from zeroerror_support.cells import to_cell
from zeroerror_support.errors import ZeroErrorError, quoted
from zeroerror_support.outputs import replacing

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_NOT_KEPT = re.compile(r"[\0-\x08\x0b-\x1f\ufffe\uffff]|x005F_|_x[0-9A-Fa-f]{4}_")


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
            for record in unmerged(_records(sheet, formulas and formulas[sheet.title]), xml):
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
        for heading in headings(channel):
            sheet.append(list(heading))
        for row in text_rows(channel):
            sheet.append([cell(text) for text in row])
        book.save(file)


def _records(sheet: Any, formulas: Any) -> Iterator[Record]:
    for each in filter(None, (sheet, formulas)):
        each.reset_dimensions()  # a wrong stated size would hide rows
    twins = formulas.iter_rows() if formulas else repeat(())
    for number, (row, twin) in enumerate(zip(sheet.iter_rows(), twins, strict=False), 1):
        limits.SHEET_ROWS.check(number)
        yield (
            number,
            [_text(cell, bool(twin) and twin[at].data_type == "f") for at, cell in enumerate(row)],
        )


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
        return f"{Decimal(repr(value)):%}"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()

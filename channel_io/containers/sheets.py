"""Choosing among several grids of cells: a workbook's sheets, or a document's tables."""

from collections.abc import Mapping

from channel_io.containers.contents import Cells, Table
from channel_io.containers.header import SEARCH_LINES, as_header
from channel_io.reading import Reading, unpicked
from channel_model.probabilities import as_number
from zeroerror_support.text import list_labels


def pick_sheet(sheets: Mapping[str, Cells], kind: str, reading: Reading) -> Table | Cells:
    """The one that was named; else the one table of transitions; else the one with any data."""
    if (named := reading.take_variable(list(sheets))) is not None:
        reading.note(f"{kind} {named!r} was used")
        return as_table(sheets[named]) or sheets[named]
    tables = {name: table for name, sheet in sheets.items() if (table := as_table(sheet))}
    filled = [name for name, sheet in sheets.items() if _has_data(sheet)]
    name, *rivals = list(tables) or filled or list(sheets)
    if rivals and (tables or filled):
        names = list_labels([name, *rivals])
        raise unpicked(f"the {kind}s {names} {'each' if tables else 'could each'} hold a channel")
    if len(filled) > 1 or (len(sheets) > 1 and not tables):
        reading.note(f"{kind} {name!r} was used")
    if not tables:
        return sheets[name]
    for other in sheets.keys() - {name}:
        tables[name].outside.extend(_placed(sheets[other], SEARCH_LINES))
    return tables[name]


def as_table(sheet: Cells) -> Table | None:
    """The table of transitions, if a row near the top is its header."""
    for place, (number, cells) in enumerate(sheet.rows[:SEARCH_LINES]):
        if header := as_header(cells):
            return Table(
                header, number, sheet.rows[place + 1 :], _placed(sheet, place), sheet.where
            )
    return None


def _placed(sheet: Cells, rows: int) -> list[tuple[str, list[str]]]:
    return [(f"{sheet.where} {number}", cells) for number, cells in sheet.rows[:rows]]


def _has_data(sheet: Cells) -> bool:
    """Whether it is more than notes: some row has two cells, or a number."""
    return any(
        len(filled := list(filter(None, cells))) > 1 or any(as_number(c) for c in filled)
        for _, cells in sheet.rows
    )

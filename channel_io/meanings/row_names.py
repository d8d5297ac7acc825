"""Tables whose header has no cell above the row names, as R writes them and pandas prints them."""

from itertools import chain, islice

from channel_io.containers.contents import Table
from channel_io.containers.header import Header
from channel_io.reading import Reading

_SAMPLE_ROWS = 100


def with_row_names(table: Table, reading: Reading) -> Table:
    """Move the header one cell to the right, if each row starts with a number of its own."""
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
    is_wider = len(cells) == width + 1 and bool(cells[-1]) and "#" not in cells[-2] + cells[-1]
    return is_wider and any(map(str.isdigit, cells[0]))

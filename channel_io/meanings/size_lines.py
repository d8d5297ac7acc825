"""Lines above the data that only give its size, such as `7 8` over a matrix."""

import re

from channel_io.meanings.block import Block, are_chances, filled
from channel_io.reading import Reading
from channel_model.probabilities import as_number

_SIZE = re.compile(r"[0-9]{1,9}")


def without_sizes(block: Block, reading: Reading) -> tuple[Block, int]:
    """The data below a size line that fits it; and for a list of edges, how many nodes it has."""
    is_one_each = len(block.rows) > 2 and all(len(filled(row)) == 1 for row in block.rows[:2])
    lines = 2 if is_one_each else 1
    cells = [cell for row in block.rows[:lines] for cell in filled(row)]
    data = block.below(lines)
    if not data.rows or not all(map(_SIZE.fullmatch, cells)):
        return block, 0
    sizes, could_be_data = (
        list(map(int, cells)),
        len(block.rows[0]) == len(cells) == len(data.rows[0]),
    )
    if _fits_matrix(sizes, data.rows, reading):
        nodes, could_be_data = 0, could_be_data and not are_chances(data.rows)
    elif _fits_edges(sizes, data.rows) and not (could_be_data and len(block.rows) == len(cells)):
        nodes = sizes[0] if len(sizes) < 3 else 0
        could_be_data = could_be_data and any(cells[0] in row[:2] for row in data.rows)
    else:
        return block, 0
    reading.note(f"{' '.join(cells)!r} at the top gives its size")
    if could_be_data:
        reading.warn(f"{' '.join(cells)!r} is taken as its size, but may be an edge or a row")
    return data, nodes


def _fits_matrix(sizes: list[int], rows: list[list[str]], reading: Reading) -> bool:
    """Rows and columns, in either order, or one number for both."""
    shape = [len(rows), len(rows[0])]
    if shape[1] == len(sizes) == 2:  # where `4 2` could as well be an edge
        is_expected = reading.read_as == "channel" or shape == [2, 2]
        return sizes == shape and len(rows) > 1 and (is_expected or are_chances(rows))
    return sizes in (shape, shape[::-1]) or sizes * 2 == shape


def _fits_edges(sizes: list[int], rows: list[list[str]]) -> bool:
    """Nodes; or nodes and edges; or the rows, columns and entries of a sparse matrix."""
    if len(sizes) > 3 or len(rows[0]) > 3 or (len(sizes) > 1 and sizes[-1] != len(rows)):
        return False
    if len(sizes) == 3 and sizes[-1] < max(sizes[0], 2):
        return False
    ends = [{row[at] for row in rows if at < len(row)} for at in (0, 1)]
    sides = ends if len(sizes) == 3 else [ends[0] | ends[1]]
    return all(
        len(nodes) <= size and all((as_number(node) or 0) <= size for node in nodes)
        for nodes, size in zip(sides, sizes, strict=False)
    )

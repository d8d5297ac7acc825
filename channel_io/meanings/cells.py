"""What cells with no header of transitions are: edges, a machine's table, or a matrix."""

from channel_io.containers.contents import Cells
from channel_io.containers.edge_header import EdgeHeader
from channel_io.containers.header import OUTPUT, lacking
from channel_io.meanings.block import Block, find_block
from channel_io.meanings.constraints import named_constraint, names_next_states
from channel_io.meanings.doubts import HEADERLESS, look_like_transitions
from channel_io.meanings.edge_lists import bare_network, headed_network
from channel_io.meanings.edge_shapes import edge_header, is_edge_list, tidied
from channel_io.meanings.grid import Grid, find_grid, is_text
from channel_io.meanings.matrices import matrix_channel
from channel_io.meanings.matrix import Matrix
from channel_io.meanings.mealy import is_mealy_diagram, is_mealy_table, mealy_table
from channel_io.meanings.networks import joined_channel, network_channel
from channel_io.meanings.size_lines import without_sizes
from channel_io.reading import Reading, undecided
from channel_model.channel import Channel
from zeroerror_support.errors import ZeroErrorError, quoted


def cells_channel(cells: Cells, reading: Reading) -> Channel:
    """Go by the header if there is one, and otherwise by the shape of the cells."""
    block, nodes = without_sizes(tidied(find_block(cells, reading)), reading)
    if header := edge_header(block, reading):
        return _headed_edges(block, header, reading)
    if reason := lacking(block.rows[0]):
        raise block.error(0, reason)
    if nodes or is_edge_list(block, reading):
        return network_channel(bare_network(block, nodes, reading), reading)
    _refuse_text(block)
    return _grid_channel(find_grid(block, reading), reading)


def _headed_edges(block: Block, header: EdgeHeader, reading: Reading) -> Channel:
    network = headed_network(block, header)
    if header.joins_inputs and reading.read_as in (None, "channel"):
        return joined_channel(network._replace(kind="a table with no states"), reading)
    if header.joins_inputs and reading.read_as == "constraint":
        raise block.error(0, "a constraint needs columns for state and next_state")
    has_symbols = header.label is not None and not is_mealy_diagram(network)
    if has_symbols and reading.read_as in (None, "channel") and (reason := lacking(block.rows[0])):
        raise block.error(0, undecided(f"{reason}. If it is a diagram", "graph", "constraint"))
    return network_channel(network, reading)


def _refuse_text(block: Block) -> None:
    """Say what rows of words look like, where they cannot be any table."""
    first, *body = block.rows
    widths = set(map(len, block.rows))
    has_words = any(is_text(cell) for row in body for cell in row[:4])
    if widths in ({4}, {5}) and has_words and any(map(look_like_transitions, (block.rows, body))):
        raise block.error(0, HEADERLESS)
    is_rectangle = bool(body) and len(widths) == 1 and len(first) > 1
    if not is_rectangle and all(any(map(is_text, row[1:] or row)) for row in block.rows):
        raise ZeroErrorError(
            f"it looks like plain text, starting {quoted(' '.join(first))}, "
            "and not a table, a matrix or a graph"
        )


def _grid_channel(grid: Grid, reading: Reading) -> Channel:
    if is_mealy_table(grid):
        return mealy_table(grid, reading)
    if names_next_states(grid, reading):
        if reading.read_as != "constraint":
            raise undecided("it looks like a table of next states, with no outputs", "constraint")
        return named_constraint(grid, reading)
    matrix = Matrix.of_grid(grid, reading)
    if reading.read_as is None and grid.rows_role == OUTPUT:
        doubt = f"its corner, {quoted(grid.corner)}, suggests that it is transposed. If it is not"
        raise undecided(doubt, "channel")
    _refuse_stacks(grid.body)
    return matrix_channel(matrix, reading)


def _refuse_stacks(body: Block) -> None:
    """Equal runs of rows with gaps between them are probably one matrix for each state."""
    starts = [at for at, line in enumerate(body.lines) if not at or line > body.lines[at - 1] + 1]
    sizes = {end - start for start, end in zip(starts, [*starts[1:], len(body.lines)], strict=True)}
    if len(starts) > 1 and len(sizes) == 1 and sizes != {1}:
        raise body.error(
            starts[1],
            "a second matrix seems to start here. Close the gap if there is only one; "
            "a matrix for each state needs next states too, in a table or in arrays P and F",
        )

"""Scripts: the outcomes for Nature to replay, as a table."""

import io
from collections.abc import Iterable, Sequence

from channel_io.containers.header import NEXT, OUTPUT, role
from zeroerror_support.cells import delimiter_of, from_cell, records, write_csv
from zeroerror_support.errors import ZeroErrorError
from zeroerror_support.files import PathLike, decoded, read_bytes


def write_script(path: PathLike, script: Iterable[Sequence[str]]) -> None:
    """Write outcomes as CSV."""
    write_csv(path, ["output", "next_state"], script)


def read_script(path: PathLike) -> list[tuple[str, str]]:
    """Read the outcomes for Nature to replay.

    Args:
        path: A CSV file with the columns `output` and `next_state`, such as a saved trace.

    Returns:
        The pairs (output, next state), to give as `nature`.

    Example:
        >>> sent = ze.transmit(ze.PaperCode(ze.load("example2"), steps=8), 5)
        >>> sent.save_trace("trace.csv")
        >>> ze.read_script("trace.csv") == sent.script
        True
    """
    text = decoded(read_bytes(path), path)
    lines = records(io.StringIO(text, newline=""), delimiter_of(text), path)
    rows = ((line, cells) for line, cells in lines if any(cells))
    line, header = next(rows, (1, []))
    roles = list(map(role, header))
    if roles.count(OUTPUT) != 1 or roles.count(NEXT) != 1:
        raise ZeroErrorError(f"{path}, line {line}: a script needs columns output and next_state")
    script = []
    for line, cells in rows:
        if len(cells) != len(header):
            raise ZeroErrorError(f"{path}, line {line}: {len(cells)} cells, not {len(header)}")
        script.append((from_cell(cells[roles.index(OUTPUT)]), from_cell(cells[roles.index(NEXT)])))
    return script

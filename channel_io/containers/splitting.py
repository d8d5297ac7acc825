"""Lines of text as cells, where no header shows the delimiter."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from channel_io.containers.contents import Cells, Record
from zeroerror_support import limits
from zeroerror_support.cells import records

COMMENT_MARKS = ("#", "%", "//")

_SAMPLE_LINES = 200
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')
_QUOTED = re.compile(r'"[^"]*+"')
_REMARK = re.compile(r"(?<=\s)(?:#\s|%\s?[A-Za-z]).*|(?<=\s)\{[^{}]*+\}\s*+$")
_WEIGHT = re.compile(r"""\{.*?["']weight["']: ?(?:np\.\w++\()?([^,)}]*+)""")
_DECIMAL_COMMAS = re.compile(r"\s*+\d++(?:,\d++)?+(?:\s++\d++(?:,\d++)?+)++\s*+")


def words(line: str) -> list[str]:
    """The cells between spaces, which may be in quotes."""
    return [inner.replace('""', '"') or bare for inner, bare in _WORD.findall(line)]


def split_lines(lines: Iterable[str], delimiter: str, path: Path, before: int) -> Iterator[Record]:
    """The cells of each line, numbered from `before` + 1."""
    if delimiter == " ":
        return enumerate(map(words, lines), before + 1)
    return records(lines, delimiter, path, before)


def read_cells(text: str, path: Path) -> Cells:
    """Split every line at the delimiter that most of them have."""
    lines = list(map(_without_remark, io.StringIO(text, newline="")))
    delimiter = _delimiter(lines)
    if delimiter == " ":  # MATLAB ends rows with semicolons
        lines = [line.rstrip().removesuffix(";") for line in lines]
    rows, count = [], 0
    for number, cells in split_lines(lines, delimiter, path, 0):
        limits.SHEET_CELLS.check(count := count + len(cells))
        rows.append((number, cells))
    return Cells(rows, f"{path}, line")


def _without_remark(line: str) -> str:
    """Cut a closing comment. Of the dict that NetworkX writes after an edge, keep the weight."""
    if '"' in line or not (found := _REMARK.search(line, 1)):
        return line
    weight = _WEIGHT.match(found[0])
    return line[: found.start()] + (weight[1] if weight else "")


def _delimiter(lines: list[str]) -> str:
    data = (line for line in lines if line.strip() and not line.lstrip().startswith(COMMENT_MARKS))
    sample = [_QUOTED.sub("_", line).rstrip("\r\n") for line in islice(data, _SAMPLE_LINES)]
    printed_by_r = any(line.lstrip().startswith(("[,1]", "[1,]")) for line in sample)
    if printed_by_r or all(map(_DECIMAL_COMMAS.fullmatch, sample)):
        return " "
    for delimiter in ";\t,|":
        split = [line for line in sample if delimiter in line.rstrip().removesuffix(";")]
        if 2 * len(split) >= len(sample):
            return " " if delimiter == "\t" and _only_aligns(split) else delimiter
    return " "


def _only_aligns(lines: list[str]) -> bool:
    """Whether tabs come in uneven runs between equally many words."""
    tabs, counts = {line.count("\t") for line in lines}, {len(line.split()) for line in lines}
    return len(tabs) > 1 and len(counts) == 1

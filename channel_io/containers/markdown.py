"""The tables in a Markdown document."""

import re
from pathlib import Path

from channel_io.containers.contents import Cells, Record

_RULE = re.compile(r"\s*+\|?(?:\s*+:?-++:?\s*+\|)++(?:\s*+:?-++:?)?\s*+")
_BAR = re.compile(r"(?<!\\)\|")
_EMPHASIS = re.compile(r"(\*\*|__|[*`$])([^*`$]++)\1")
_LINE_END = re.compile(r"\r\n?|\n")


def markdown_tables(text: str, path: Path) -> dict[str, Cells]:
    """Each table, named by its number from 1. A rule such as `|---|---|` follows its first row."""
    if "|" not in text:
        return {}
    tables: list[list[Record]] = []
    previous, inside = "", False
    for number, line in enumerate(_LINE_END.split(text), 1):
        if inside := inside and "|" in line:
            tables[-1].append((number, _cells(line)))
        elif inside := "|" in previous and bool(_RULE.fullmatch(line)):
            tables.append([(number - 1, _cells(previous))])
        previous = line
    return {str(n): Cells(rows, f"{path}, line") for n, rows in enumerate(tables, 1)}


def _cells(line: str) -> list[str]:
    inner = line.strip().removeprefix("|")
    cells = [cell.strip().replace("\\|", "|") for cell in _BAR.split(inner)]
    if not cells[-1]:
        cells.pop()
    return [found[2] if (found := _EMPHASIS.fullmatch(cell)) else cell for cell in cells]

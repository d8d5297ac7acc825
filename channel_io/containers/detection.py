"""Which container a file is. Its contents decide, since names mislead."""

import re
from pathlib import Path

from channel_io.containers import array_files, dimacs, json_form, networkx_graphs
from channel_io.containers.brackets import read_brackets
from channel_io.containers.contents import Contents
from channel_io.containers.delimited import find_table
from channel_io.containers.dot import read_dot
from channel_io.containers.foreign import refuse_foreign_bytes, refuse_foreign_text
from channel_io.containers.markdown import markdown_tables
from channel_io.containers.matrix_market import read_matrix_market
from channel_io.containers.sheets import pick_sheet
from channel_io.containers.splitting import read_cells
from channel_io.reading import Reading
from channel_model.hidden import AnyChannel
from zeroerror_support.files import decoded, marked_encoding

_JSON_START = re.compile(r'\s*\{\s*"')
_COMMENTS = r"(?:\s++|(?:#|//).*+|/\*(?s:.*?)\*/)*+"
_DOT = re.compile(
    rf'{_COMMENTS}(?i:(?:strict\s++)?(?:di)?graph)\b{_COMMENTS}(?:"[^"]*+"|[\w.]*+){_COMMENTS}\{{'
)
_GML = re.compile(rf'{_COMMENTS}(?:\w++[ \t]++(?:"[^"]*+"|[\d.]++){_COMMENTS})*+graph\s*+\[')
_GRAPHML = re.compile(r"\s*+<(?s:.*?)(?<=<)graphml\b")
_DIMACS_START = re.compile(r"(?:\s++|[c#%].*+)*+p\s")
_FENCE = re.compile(r"^```\w*+", re.M)
_GRAPH6_LINE = re.compile(r":?[?-~]++(?=\r?$)", re.M)


def read_file(data: bytes, path: Path, reading: Reading) -> Contents | AnyChannel:
    """What a file holds. The project's own JSON needs no second stage."""
    if data.startswith(b"PK\3\4"):
        if b"[Content_Types].xml" not in data and b".npy" in data:
            return array_files.read_npz(data, path)
        refuse_foreign_bytes(data, path)
        from channel_io.containers.workbook import read_sheets

        return pick_sheet(read_sheets(data, path), "sheet", reading)
    if data.startswith(b"\x93NUMPY"):
        return array_files.read_npy(data, path)
    is_named_mat = path.suffix.lower() == ".mat" and b"\0" in data  # without one it is -ascii
    if is_named_mat or (data[126:128] in (b"IM", b"MI") and b"\0" in data[124:126]):
        return array_files.read_mat(data, path)
    refuse_foreign_bytes(data, path)
    opening = data[:4096].decode(marked_encoding(data) or "utf-8", errors="replace")
    is_named_json = path.suffix.lower() == ".json" and not opening.lstrip().startswith("[")
    if is_named_json or _JSON_START.match(opening):
        return json_form.read_json(data, path)
    return _read_text(decoded(data, path), path, reading)


def _read_text(text: str, path: Path, reading: Reading) -> Contents:
    """Go from the formats with a signature to those with none."""
    suffix = path.suffix.lower()
    if _DOT.match(text):
        refuse_foreign_text(text, path)
        return read_dot(text, path, reading)
    if _GRAPHML.match(text):
        return networkx_graphs.read_graphml(text, path, reading)
    if text.lstrip()[:14].lower() == "%%matrixmarket":
        return read_matrix_market(text, path)
    if tables := markdown_tables(text, path):
        reading.note("it is in Markdown")
        return pick_sheet(tables, "table", reading)
    is_gml = _GML.match(text)
    if not (is_gml and "node" in text) and (table := find_table(text, path)):
        return table
    if is_gml:
        return networkx_graphs.read_gml(text, path)
    refuse_foreign_text(text, path)
    if suffix in (".col", ".clq") or (_DIMACS_START.match(text) and dimacs.PROBLEM.search(text)):
        return dimacs.read_dimacs(text, path, reading)
    if suffix in (".g6", ".s6") or _is_graph6(text):
        return networkx_graphs.read_graph6(text, path, reading)
    text = _FENCE.sub("", text)
    return read_brackets(text, path) or read_cells(text, path)


def _is_graph6(text: str) -> bool:
    """Whether the text has a graph6 header, or a first line of just the length that it claims."""
    if text.startswith((">>graph6<<", ">>sparse6<<")):
        return True
    line = _GRAPH6_LINE.match(text)
    if line is None or any(mark in text for mark in " ,\t"):
        return False
    nodes = networkx_graphs.graph6_nodes(line[0])
    length = (1 if nodes < 63 else 4) + (nodes * (nodes - 1) // 2 + 5) // 6
    return line[0].startswith(":") or len(line[0]) == length

"""Files that are not read, each recognised so that the refusal can say what to do."""

import re
from pathlib import Path

from zeroerror_support.errors import ZeroErrorError

_AS_CSV = "export the table or matrix as CSV"
_BYTES = [
    (rb"\xd0\xcf\x11\xe0", "an old or protected Excel file: save it as .xlsx or CSV"),
    (
        rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis",
        "an OpenDocument file: save it as .xlsx or CSV",
    ),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ", "a compressed file, or R data: unpack it, or export CSV"),
    (rb"\x89HDF", f"an HDF5 file: {_AS_CSV}"),
    (rb"PAR1\x15|ARROW1\0", f"a Parquet or Arrow file: {_AS_CSV}"),
    (
        rb"\x80[\x02-\x05]",
        "a pickle, which is never loaded: pass its array to ze.load, or numpy.save it",
    ),
    (rb"%PDF-\d", f"a PDF document: {_AS_CSV}"),
]
_TEXT = [
    (r"\A# Created by Octave", "Octave's text format: save it with -v7"),
    (r"\A\s*+<(?s:.{0,2000}?)(?<=<)gexf", "a GEXF graph: export it as GraphML or GML"),
    (r"\A\s*+<[?!a-zA-Z]", f"XML or HTML, but not GraphML: {_AS_CSV}"),
    (r"(?i)^\*vertices\s", "a Pajek graph: export it as GraphML or GML"),
    (r"^p w?cnf \d", "a DIMACS formula, not a graph"),
    (r"\A(?:>>digraph6<<|&[?-~]++$)", "a digraph6 graph: convert it to a list of edges"),
    (r"^\.i \d++\s++\.o \d", "a KISS state machine: write it as state,input,output,next_state"),
    (r"\bmatrix\(\s*+c\(", "R code, which is not run: use write.csv on the matrix"),
    (
        r'\Adigraph channel \{\s++rankdir=LR;\s++0 \[label=".*", peripheries=',
        "a diagram that zeroerror drew, which does not keep a channel whole: use its table or JSON",
    ),
]


def refuse_foreign_bytes(data: bytes, path: Path) -> None:
    """Refuse a binary file of a known kind that is not read."""
    for pattern, kind in _BYTES:
        if re.match(pattern, data, re.DOTALL):
            raise ZeroErrorError(f"{path} looks like {kind}")


def refuse_foreign_text(text: str, path: Path) -> None:
    """Refuse text of a known kind that is not read."""
    for pattern, kind in _TEXT:
        if re.search(pattern, text[:10_000], re.MULTILINE):
            raise ZeroErrorError(f"{path} looks like {kind}")

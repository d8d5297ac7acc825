"""Python objects as containers. No library is imported to recognise its own objects."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from channel_io.containers.contents import Cells, Contents, Variables
from channel_io.containers.edge_header import as_edge_header
from channel_io.containers.header import as_header
from channel_io.containers.networkx_graphs import from_networkx
from channel_io.containers.sheets import as_table
from channel_model.labels import is_missing, text_of, to_labels
from zeroerror_support import limits
from zeroerror_support.cells import to_cell
from zeroerror_support.errors import ZeroErrorError, quoted

_ADVICE = {
    "dit": "make the matrix of p(y|x) from its outcomes and pmf, with the inputs as rows",
    "pandas": "make it a DataFrame, with unstack() or reset_index()",
    "igraph": "convert it with to_networkx()",
}


def read_object(source: Any) -> Contents:
    """What an array, nested list, sparse matrix, DataFrame or NetworkX graph holds."""
    ancestors = {f"{c.__module__.partition('.')[0]}.{c.__name__}" for c in type(source).__mro__}
    if "networkx.Graph" in ancestors:
        return from_networkx(source, "a NetworkX graph")
    if "pandas.DataFrame" in ancestors:
        return _from_frame(source)
    if ancestors & {"scipy.sparray", "scipy.spmatrix"}:
        return Variables({"": source.tocoo()})
    if isinstance(source, np.ndarray | list | tuple):
        return _from_array(source)
    advice = _ADVICE.get(type(source).__module__.partition(".")[0], "convert it to one of those")
    if callable(source) or isinstance(source, Mapping):
        advice = "from_function takes a rule, and pandas.DataFrame a dict"
    raise ZeroErrorError(
        "expected a file's path, a catalog name, an array, a DataFrame or a NetworkX graph, "
        f"not {quoted(source)}: {advice}"
    )


def _from_array(source: Any) -> Contents:
    """Numbers are an array. Rows that hold any text are cells."""
    if np.ma.is_masked(source):
        raise ZeroErrorError("it has masked entries: fill them first")
    try:
        array = np.asarray(source, dtype=object if _holds_text(source) else None)
    except (TypeError, ValueError):
        raise ZeroErrorError("its rows have different lengths, or are nested too deeply") from None
    if array.dtype.kind in "biuf" or all(isinstance(item, Real) for item in array.flat):
        return Variables({"": array})
    if array.ndim != 2 or array.dtype.kind not in "OUT":
        raise ZeroErrorError(f"an array of {array.dtype} and shape {array.shape} is not a channel")
    return _from_rows(array.tolist())


def _holds_text(source: Any) -> bool:
    """NumPy would turn such rows into text as wide as the longest, None and NaN included."""
    rows = () if isinstance(source, np.ndarray) else source
    return any(isinstance(row, list | tuple) and str in map(type, row) for row in rows)


def _from_frame(frame: Any) -> Contents:
    """The labels are kept, unless they are only the numbers that pandas gives by default."""
    limits.SHEET_CELLS.check(frame.size)
    levels = [name or "" for name in frame.index.names]
    names, cells = list(frame.columns), frame.astype(object).to_numpy().tolist()
    heading = list(map(text_of, levels + names))
    if any(levels) and (as_header(heading) or as_edge_header(heading)):
        index = frame.index.to_frame().astype(object).to_numpy().tolist()
        return _from_rows([heading, *(a + b for a, b in zip(index, cells, strict=True))])
    if as_header(heading) or (as_edge_header(heading) and frame.index.dtype.kind in "iu"):
        return _from_rows([names, *cells])
    if _is_default(frame.index) and _is_default(frame.columns):
        return _from_array(frame.to_numpy())
    if _is_default(frame.index) and all(isinstance(name, str) for name in names):
        return _from_rows([names, *cells])
    corner = f"{levels[0]} \\ {frame.columns.name or ''}".strip()
    labelled = ([label, *row] for label, row in zip(frame.index, cells, strict=True))
    return _from_rows([[corner, *names], *labelled])


def _is_default(labels: Any) -> bool:
    return labels.name is None and list(labels) == list(range(len(labels)))


def _from_rows(rows: Sequence[Sequence[object]]) -> Contents:
    columns = [_texts(column[:1]) + _texts(column[1:]) for column in zip(*rows, strict=True)]
    cells = Cells(list(enumerate(map(list, zip(*columns, strict=True)))), "row", is_sheet=True)
    return as_table(cells) or cells


def _texts(column: Sequence[object]) -> list[str]:
    """A column as cells. pandas turns whole numbers into floats at will, so 1.0 is written 1."""
    plain = [
        "" if value is None or is_missing(value) else _without_point(value) for value in column
    ]
    return [text and to_cell(text) for text in to_labels(plain, "cells")]


def _without_point(value: object) -> object:
    return int(value) if isinstance(value, float | np.floating) and value.is_integer() else value

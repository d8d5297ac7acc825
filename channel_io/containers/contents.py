"""What a container can hold, before it has a meaning."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from channel_io.containers.header import Header

Record = tuple[int, list[str]]
"""A line's number, and its cells."""


class Unusable(str):
    """In place of a cell's text: why the cell cannot be a label or a number."""


class Cells(NamedTuple):
    """Rows of text. `where` is how a message names one, as in "c.csv, line".

    A short row of a sheet has blank cells at its end, where a short line of text has lost some.
    """

    rows: list[Record]
    where: str
    is_sheet: bool = False


class Table(NamedTuple):
    """Cells under a header, on line `at`, that names a transition's four columns.

    `outside` is the container's other rows, each with its place. `commas` says whether commas part
    the cells, and so could split a number.
    """

    header: Header
    at: int
    body: Iterable[Record]
    outside: list[tuple[str, list[str]]]
    where: str
    commas: bool = False


class Variables(NamedTuple):
    """Named arrays, dense or sparse. A lone array has the name "".

    `is_array_file` is true of .npy, .npz and .mat files, which have a convention: an array that
    `from_array` accepts is a channel. `from_matlab` says that indices may count from 1.
    """

    arrays: Mapping[str, Any]
    is_array_file: bool = False
    from_matlab: bool = False


class Edge(NamedTuple):
    """An edge between the nodes with these indices. Its weight is a number, or the text of one."""

    source: int
    target: int
    label: str | None = None
    weight: object = None


class Network(NamedTuple):
    """A graph of any kind. A bare list of edges does not say whether it is `directed`.

    `first_side` holds the nodes that the container marks as one side of a bipartite graph.
    """

    kind: str
    nodes: Sequence[object]
    edges: Sequence[Edge]
    directed: bool | None
    first_side: frozenset[int] = frozenset()


Contents = Cells | Table | Variables | Network

"""Labels as a person should see them, on a terminal or in a notebook. They stay text."""

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from zeroerror_support.arguments import Item


def printable(text: str) -> str:
    r"""Spell out control characters, so that a label cannot steer a terminal or break a line.

    >>> printable("a\x1b[31m")
    'a\\x1b[31m'
    """
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def list_labels(labels: Sequence[str], most: int = 8) -> str:
    """The first few labels, quoted, for a message."""
    more = f" and {len(labels) - most:,} more" if len(labels) > most else ""
    return ", ".join(repr(label[:60]) for label in labels[:most]) + more


def list_states(labels: Sequence[str]) -> str:
    """`state 'a'`, `states 'a', 'b'` or `no state`."""
    return f"state{'s' * (len(labels) > 1)} {list_labels(labels)}" if labels else "no state"


def ends(items: Sequence[Item], head: int, tail: int) -> list[Item | None]:
    """The first and last few items, with None between them if any are left out."""
    if len(items) <= head + tail + 1:
        return list(items)
    return [*items[:head], None, *items[len(items) - tail :]]


def set_text(states: Sequence[str]) -> str:
    """A set of states, such as a belief, with the middle of a large one left out.

    >>> set_text("ab"), set_text("abcdefghij")
    ('{a, b}', '{a, b, c, d, …, j}')
    """
    return "{" + ", ".join("…" if state is None else state for state in ends(states, 4, 1)) + "}"


class Table(NamedTuple):
    """A short table for a person. An empty row stands for rows left out."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def cells(self) -> list[list[str]]:
        """The header and then the rows, as printable text."""
        rows = (row or ["…"] * len(self.header) for row in self.rows)
        return [[printable(str(cell)) for cell in row] for row in (self.header, *rows)]

    def html(self, caption: str) -> str:
        """The table for a notebook, in which no label is taken for markup or a formula."""

        def tagged(tag: str, cells: Iterable[str]) -> str:
            return "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells)

        header, *rows = self.cells()
        body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in rows)
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f"{tagged('caption', [printable(caption)])}"
            f"<thead><tr>{tagged('th', header)}</tr></thead><tbody>{body}</tbody></table>"
        )


Fields = dict[str, object]
"""Named lines for a person, in order. A line whose value is None is left out."""


class Summary(NamedTuple):
    """A result for a person: its lines, and then its tables by their titles."""

    fields: Fields
    tables: Mapping[str, Table] = {}


class Result(Protocol):
    """What a command prints. Each result words itself, so no command needs to know its class."""

    def summary(self) -> Summary:
        """The result for a person."""

    def as_json(self) -> dict[str, Any]:
        """The result as JSON data. An iterator stands for a list that is too large to hold."""

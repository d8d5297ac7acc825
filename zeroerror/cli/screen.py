"""What the commands print. Every string goes out as plain text, never as markup."""

import io
import sys
from collections.abc import Mapping

from zeroerror.cli import activity
from zeroerror_support.documents import json_pieces
from zeroerror_support.text import Result, Table, printable

_ANY_WIDTH = 10**7


def warn(message: str) -> None:
    """Write one line to stderr."""
    print(printable(message), file=sys.stderr)


def print_result(
    result: Result,
    as_json: bool,
    more_fields: Mapping[str, object] = {},
    more_keys: Mapping[str, object] = {},
) -> None:
    """Write a result as JSON or for a person, with what the command has to add to each form."""
    if as_json:
        print_json({**result.as_json(), **more_keys})
        return
    fields, tables = result.summary()
    print_fields({**fields, **more_fields})
    print_tables(tables)


def print_tables(tables: Mapping[str, Table]) -> None:
    """Write each table under its title."""
    for title, table in tables.items():
        print_table(title, table)


def print_json(result: dict[str, object]) -> None:
    """Write one JSON object to stdout, piece by piece. An iterator in it becomes a list."""
    if sys.stdout.isatty():
        activity.clear()
    sys.stdout.writelines(json_pieces(result))
    print()


def print_fields(fields: Mapping[str, object]) -> None:
    """Write names and values in two columns. A value of None is left out."""
    activity.clear()
    shown = {name: value for name, value in fields.items() if value is not None}
    width = max(map(len, shown))
    for name, value in shown.items():
        print(f"{name:{width}}  {printable(str(value))}")


def print_table(title: str, table: Table) -> None:
    """Write a table whose cells are never cut or wrapped."""
    from rich import box, console, text
    from rich.table import Table as Grid

    activity.clear()
    header, *rows = ([text.Text(cell) for cell in row] for row in table.cells())
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    for name in header:
        grid.add_column(name)
    for row in rows:
        grid.add_row(*row)
    page = io.StringIO()
    console.Console(file=page, width=_ANY_WIDTH, color_system=None, force_jupyter=False).print(grid)
    print(f"\n{printable(title)}", *map(str.rstrip, page.getvalue().splitlines()), sep="\n")

"""Choosing a grid, finding its table, and which of the three layouts reads that."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from brinelib.lab.reader.files.grid import SEARCHED, Grid
from brinelib.lab.reader.layouts import long, long_table, transposed, wide
from brinelib.lab.reader.layouts.sheet import NoTable, Sheet
from brinelib.lab.reader.words.cells import Cells, is_number
from brinelib.lab.reader.words.headings import ions_named
from brinelib.lab.reader.words.roles import role
from brinelib.lab.reader.words.vocabulary import key_and_value, listed, second_table

_OUR_KEY = "brinelib columns"  # The sheet that explains the columns of a workbook of results.
_WIDEST = 10_000  # The cells of a row in which headings are looked for.


def _score(grid: Grid, columns: Mapping[str, str | None]) -> int:
    """How many ions a grid names, and how many of the caller's headings."""
    corner = grid.cells[:SEARCHED, :SEARCHED].ravel()
    return len(ions_named(corner)) + len(set(corner) & set(columns))


def chosen_grid(
    grids: Iterator[Grid], sheet: str | None, columns: Mapping[str, str | None]
) -> Grid:
    """The grid that was asked for, or else the first that names the most ions."""
    best = None
    names = []
    for grid in grids:
        if not grid.name:  # A text file has only the one.
            if sheet is None:
                return grid
            message = f"did not look for the sheet {sheet!r}: this is a text file"
            return grid._replace(messages=(*grid.messages, message))
        if (grid.cells != "").any():
            names.append(grid.name)
        is_better = best is None or _score(grid, columns) > _score(best, columns)
        if sheet in (None, grid.name) and is_better:
            best = grid
    if best is None and sheet is None:
        raise NoTable
    if best is None:
        raise ValueError(f"no sheet is called {sheet!r}; the sheets are {listed(names, 20)}")
    others = [name for name in names if name not in (best.name, _OUR_KEY)]
    if others and sheet is None:
        message = f"sheets not read: {listed(others)}; to choose one, use --sheet"
        return best._replace(messages=(message,))
    return best


def _ions_in_row(row: Cells) -> int:
    """How many ions a row heads. A sample heads none, though it may hold an NA or be called K."""
    others = [cell for cell in row if cell not in ("NA", "na")]
    named = len(ions_named(others))
    if named < 2 and ions_named(row):
        values = len(row) - len(others) + sum(map(is_number, others))
        if values > named + 1:
            return 0
    return len(ions_named(row))


def _row_of_headings(top: Cells) -> int:
    """The first row that names the most ions."""
    counts = list(map(_ions_in_row, top))
    if not any(counts):
        raise NoTable
    best = [k for k, count in enumerate(counts) if count == max(counts)]
    # With one ion only, a title could name it too; the headings fill more cells.
    return best[0] if max(counts) > 1 else max(best, key=lambda k: sum(top[k] != ""))


def _check_one_report(sheet: Sheet) -> None:
    """Refuse a list of analytes that runs on through the titles of several samples.

    Sample: A
    Na   230
    Sample: B
    Ca   40
    """
    for column in sheet.unused:
        if role(column.heading) == "sample" and any(column.cells):  # It stood among the analytes.
            raise second_table([column.heading, *column.cells[:1]])
    names: dict[str, str] = {}
    for line in sheet.titles + sheet.skipped:
        key, name = key_and_value(line)
        if role(key) == "sample" and names.setdefault(key, name) != name:
            raise second_table([line])


def sheet_from(grid: Grid) -> Sheet:
    """Find the table in a grid, with samples in rows, in columns, or one result to a row."""
    if table := long_table.table_in(grid):
        sheet = long.sheet_of(table)
        is_list = "sample" not in table.roles
    else:  # The headings are the row, or the column, that names the most ions.
        grid = transposed.stacked(grid)
        top = grid.cells[:SEARCHED, :_WIDEST]
        in_column = [len(ions_named(column)) for column in top[:, :SEARCHED].T]
        is_list = max(in_column) > max((len(ions_named(row)) for row in top), default=0)
        if is_list:
            sheet = transposed.sheet_in(grid, int(np.argmax(in_column)))
        else:
            sheet = wide.sheet_in(grid, _row_of_headings(top))
    if is_list:
        _check_one_report(sheet)
    return replace(sheet, delimiter=grid.delimiter, messages=(*grid.messages, *sheet.messages))

"""Stage 2. Choosing a grid, finding its table, and which of the three layouts reads that."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from brinelib.lab.reader.files.grid import SEARCHED, Grid
from brinelib.lab.reader.layouts import long, long_table, transposed, wide
from brinelib.lab.reader.layouts.sheet import NoTable, Sheet
from brinelib.lab.reader.values.titles import check_one_report, with_titles
from brinelib.lab.reader.words.headings import ions_named
from brinelib.lab.reader.words.vocabulary import listed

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


def _row_of_headings(grid: Grid, ions_in_row: list[int]) -> int:
    """The first row that names the most ions."""
    best = [k for k, count in enumerate(ions_in_row) if count == max(ions_in_row)]
    if max(ions_in_row) > 1:
        return best[0]
    # With one ion only, a title could name it too; the headings fill more cells.
    return max(best, key=lambda k: sum(grid.cells[k] != ""))


def _by_rows_or_columns(grid: Grid) -> Sheet:
    """The table whose headings are the row, or the column, that names the most ions."""
    ions_in_row = [len(ions_named(row)) for row in grid.cells[:SEARCHED, :_WIDEST]]
    ions_in_column = [len(ions_named(column)) for column in grid.cells[:SEARCHED, :SEARCHED].T]
    if not any(ions_in_row):
        raise NoTable
    if max(ions_in_row) < max(ions_in_column):
        sheet = transposed.sheet_in(grid, int(np.argmax(ions_in_column)))
        check_one_report(sheet)
        return sheet
    return wide.sheet_in(grid, _row_of_headings(grid, ions_in_row))


def sheet_from(grid: Grid) -> Sheet:
    """Find the table in a grid, with samples in rows, in columns, or one result to a row."""
    table = long_table.table_in(grid)
    if table is None:
        grid = transposed.stacked(grid)
        sheet = _by_rows_or_columns(grid)
    else:
        sheet = long.sheet_of(table)
        if set(sheet.names) == {"1"}:  # No column names the samples.
            check_one_report(sheet)
    if not len(sheet.names):
        raise ValueError("the table has headings but no samples")
    sheet = with_titles(sheet)
    return replace(sheet, delimiter=grid.delimiter, messages=(*grid.messages, *sheet.messages))

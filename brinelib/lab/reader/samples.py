"""`read_samples`: the stages in order, from a file to a table."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import IO, Any

import pandas as pd

from brinelib.core.arrays import choice
from brinelib.core.ranges import tell
from brinelib.lab.reader import report
from brinelib.lab.reader.files.flags import with_meanings
from brinelib.lab.reader.files.grid import grids
from brinelib.lab.reader.layouts import frames
from brinelib.lab.reader.layouts.choice import chosen_grid, sheet_from
from brinelib.lab.reader.values.columns import sorted_out
from brinelib.lab.reader.values.molalities import table_from
from brinelib.lab.reader.values.numbers import numbers_from
from brinelib.lab.reader.values.titles import with_titles


def read_file(
    path: str | PathLike[str] | IO[Any],
    units: str | None,
    temperature_c: float | None,
    decimal: str | None,
    sheet: str | None,
    encoding: str | None,
    columns: Mapping[str, str | None] | None,
    explain: bool,
) -> tuple[pd.DataFrame, list[str]]:
    """The table of `read_samples`, and all its messages."""
    if decimal is not None:
        choice(decimal, (".", ","), "decimal mark")
    grid = chosen_grid(grids(path, encoding), sheet, columns or {})
    if columns:
        grid = grid._replace(cells=with_meanings(grid.cells, columns))
    found = None
    try:
        found = with_titles(sorted_out(sheet_from(grid)))
        numbers = numbers_from(found, units, decimal)
        table, messages = table_from(numbers, temperature_c)
    except ValueError as error:
        # A wrong code page or sheet may be the true cause.
        message = ". Also, ".join([str(error), *grid.messages])
        if not explain:
            raise ValueError(f"{message}. --explain shows how far the reading got") from None
        report.show(report.first_rows(grid) if found is None else report.outline(found))
        raise ValueError(message) from None
    if explain:
        report.show(report.explanation(numbers, table))
    return table, report.messages_on(numbers, messages)


def samples_from(samples: Any, units: str | None, temperature_c: float | None) -> pd.DataFrame:
    """`read_samples` for a DataFrame, one row of it, or a dict. It keeps their index and notes."""
    sheet, index = frames.sheet_of(samples)
    numbers = numbers_from(sorted_out(sheet), units, decimal=None)
    table, messages = table_from(numbers, temperature_c)
    for message in report.messages_on(numbers, messages):
        tell(message)
    return table.set_axis(index)


def read_samples(
    path: str | PathLike[str] | IO[Any],
    units: str | None = None,
    temperature_c: float | None = None,
    *,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    explain: bool = False,
) -> pd.DataFrame:
    """Read water analyses from a text file or a workbook, as the laboratory saved it.

    The book's page on lab sheets lists the layouts, units and limits.

    Parameters
    ----------
    path
        The file's path, or an open file.
    units, temperature_c
        The concentration unit and the temperature in °C (25 by default), where the file gives none.
    decimal
        ``"."`` or ``","``, if the file's numbers do not show which is the decimal mark.
    sheet
        The sheet of a workbook. By default, the first that names the most ions.
    encoding
        The code page of a text file that is not Unicode. By default, Windows-1252.
    columns
        What some headings are, such as ``{"TEMP": "temperature (F)"}``. None leaves a column out.
    explain
        Print, on standard error, what each column was taken for, its unit and basis, and one value
        converted; and each row that is not a sample.

    Returns
    -------
    DataFrame
        A row for each sample: ``sample``, ``temperature_c``, ``stated_density_kg_m3``,
        ``molality_<ion>`` in mol per kg of water, any ``ph`` (with any ``alkalinity_eq_kgw`` and
        ``dic_mol_kgw``), ``notes``, and then the columns that say where and when, as text. A row
        that cannot be read has NaN molalities and a note.

    Raises
    ------
    ValueError
        If the file is unusable or ambiguous. The message gives the cause and the cure.

    Warns
    -----
    UserWarning
        Naming the columns, rows and sheets that were not used, and anything that was assumed.
        Without `explain` there are at most eight.

    Examples
    --------
    >>> from io import StringIO
    >>> sheet = StringIO("Sample,Na (g/L),Cl (g/L)\\nPond,23.0,35.5")
    >>> read_samples(sheet)["molality_Na"].round(3).tolist()
    [1.022]
    """
    table, messages = read_file(
        path, units, temperature_c, decimal, sheet, encoding, columns, explain
    )
    for message in messages if explain else report.fitted(messages):
        tell(message)
    return table

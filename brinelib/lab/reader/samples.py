"""`read_samples`: the stages in order, from a file to a table."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from brinelib.core.arrays import celsius, choice, one_number
from brinelib.core.formulas import ION_NAME
from brinelib.core.ranges import tell
from brinelib.lab.reader import grid
from brinelib.lab.reader.dialects import with_meanings
from brinelib.lab.reader.headings import MAIN_IONS, cure, ions_named, label
from brinelib.lab.reader.layout import SEARCHED, sheet_from
from brinelib.lab.reader.molalities import table_from
from brinelib.lab.reader.numbers import numbers_from
from brinelib.lab.reader.sheet import NoTable, Sheet
from brinelib.lab.reader.units import example

_LISTED = 6


def _listed(texts: list[str]) -> str:
    """The first few of some texts, and a count of the rest."""
    shown = ", ".join(
        repr(text if len(text) < 50 else text[:47] + "...") for text in texts[:_LISTED]
    )
    return shown + (f" and {len(texts) - _LISTED:,} more" if len(texts) > _LISTED else "")


def _resembles(heading: str) -> str:
    """The quantity that an unused heading may have meant."""
    first_word = re.match(r"[A-Z][a-z](?=[A-Z])|[^\W_]*", heading)
    word = first_word[0].replace("0", "O") if first_word else ""  # As in S04.
    begun = (ion for ion in MAIN_IONS if len(word) > 3 and ION_NAME[ion].startswith(word.lower()))
    name = label(heading).quantity or label(word).quantity or next(begun, "")
    return "" if label(heading).fraction == "solid" else name


def _leftovers(sheet: Sheet) -> Iterator[str]:
    """Messages on all that was not used, led by what looks like something that we lack."""
    have = {column.label.quantity for column in sheet.columns} | {"", "specific gravity"}
    lost = sorted((h for h in sheet.unused if _resembles(h) not in have), key=len)
    if lost:
        yield (
            f"may be ions or other inputs, but were not understood: {_listed(lost)}; to use one, "
            f"say what it is, as in {cure(lost[0], example(_resembles(lost[0]), lost[0]))} "
            "(columns= in Python)"
        )
    others = sorted(
        (h for h in sheet.unused if _resembles(h) in have), key=lambda h: not _resembles(h)
    )
    if others:
        yield f"columns not used: {_listed(others)}"
    # A title without a digit in it cannot hold a result.
    rows = [*(title for title in sheet.titles if any(map(str.isdigit, title))), *sheet.skipped]
    if rows:
        yield f"rows not read as samples: {_listed(rows)}"


def table_of(
    sheet: Sheet, units: str | None, temperature_c: float | None, decimal: str | None
) -> pd.DataFrame:
    """The last two stages. Anything that is said of the whole sheet is a warning."""
    if temperature_c is not None:
        temperature_c = one_number(celsius(temperature_c), "temperature_c", low=-np.inf)
    table, messages = table_from(numbers_from(sheet, units, decimal), temperature_c)
    for message in dict.fromkeys([*messages, *_leftovers(sheet)]):
        tell(message)
    return table


def _bytes_of(source: str | PathLike[str] | IO[Any]) -> bytes:
    """A file's contents. A pipe has no size to ask for, so the read itself is bounded."""
    if isinstance(source, str) and "\n" in source:
        raise ValueError("this is a sheet's text and not its path; wrap it in io.StringIO")
    if isinstance(source, str | PathLike):
        with Path(source).open("rb") as file:
            return _bytes_of(file)
    if not hasattr(source, "read"):
        raise ValueError("read_samples takes a path or an open file; give a table to analyze")
    data = source.read(grid.MOST_BYTES + 1)
    if len(data) > grid.MOST_BYTES:
        raise grid.too_large(f"{grid.MOST_BYTES // 10**6} MB")
    # The mark says that text which is decoded already needs no code page.
    return (
        data.lstrip("\ufeff").encode("utf-8-sig")
        if isinstance(data, str) and data.strip()
        else bytes(data or b"")
    )


def _chosen(
    grids: Iterator[grid.Grid], sheet: str | None, columns: Mapping[str, str | None]
) -> grid.Grid:
    """The grid that was asked for, or else the first that names the most ions."""
    best, most, names = None, -1, []
    for one in grids:
        if not one.name:  # A text file has only the one.
            if sheet is not None:
                tell(f"did not look for the sheet {sheet!r}: this is a text file")
            return one
        if (one.cells != "").any():
            names.append(one.name)
        corner = one.cells[:SEARCHED, :SEARCHED].ravel()
        score = len(ions_named(corner)) + len(set(corner) & set(columns))
        if sheet in (None, one.name) and score > most:
            best, most = one, score
    if best is None:
        raise (
            NoTable
            if sheet is None
            else ValueError(f"no sheet is called {sheet!r}; give --sheet one of {_listed(names)}")
        )
    others = [name for name in names if name not in (best.name, "brinelib columns")]
    if others and sheet is None:
        return best._replace(
            messages=(f"sheets not read: {_listed(others)}; choose one with --sheet",)
        )
    return best


def read_samples(
    path: str | PathLike[str] | IO[Any],
    units: str | None = None,
    temperature_c: float | None = None,
    *,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str | None] | None = None,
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

    Examples
    --------
    >>> from io import StringIO
    >>> sheet = StringIO("Sample,Na (g/L),Cl (g/L)\\nPond,23.0,35.5")
    >>> read_samples(sheet)["molality_Na"].round(3).tolist()
    [1.022]
    """
    if decimal is not None:
        choice(decimal, (".", ","), "decimal mark")
    cells = _chosen(grid.grids(_bytes_of(path), encoding), sheet, columns or {})
    if columns:
        cells = cells._replace(cells=with_meanings(cells.cells, columns))
    try:
        return table_of(sheet_from(cells), units, temperature_c, decimal)
    except ValueError as error:  # A wrong code page or sheet may be the true cause.
        raise ValueError(". Also, ".join([str(error), *cells.messages])) from None

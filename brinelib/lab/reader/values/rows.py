"""Which rows of a sheet are no samples."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from brinelib.lab.reader.layouts.sheet import Column, Sheet, names_of
from brinelib.lab.reader.words.cells import Cells
from brinelib.lab.reader.words.headings import Heading, quantity
from brinelib.lab.reader.words.labels import LANDMARKS
from brinelib.lab.reader.words.roles import role
from brinelib.lab.reader.words.vocabulary import listed, second_table, text_of

_NEAR = 10  # Rows from either end of a table in which limits and means are looked for.
_REMARKS = re.compile("(remark|comment|note)s?", re.IGNORECASE)


def _check_nothing_beside(columns: Sequence[Column], names_at: int) -> None:
    """Refuse a table that has another beside it, whose results would join the wrong samples.

    Well  Na   Cl       Well  Ca   SO4
    A     230  355      C     40   96
    B     460  710      D     80   192
    """
    names = columns[names_at]
    ions = [k for k, column in enumerate(columns) if quantity(column.heading) in LANDMARKS] or [0]
    for k in range(max(names_at, ions[0]) + 1, ions[-1]):
        is_name_again = columns[k].heading and columns[k].heading.typed == names.heading.typed
        if is_name_again and (names_of(columns[k].cells) != names_of(names.cells)).any():
            raise second_table(column.heading for column in columns[k:])


def _limits_and_summaries(columns: Sequence[Column], names: Cells) -> dict[int, str]:
    """The names, by row, of limits or remarks near either end and of a closing mean or the like.

    LOD    0.1   0.5
    A      230   355
    Mean   230   355
    """
    first = list(range(len(names))[:_NEAR])
    last = list(range(len(names))[-_NEAR:])
    rows = {k: [names[k], *(column.cells[k] for column in columns)] for k in first + last}
    texts = {k: text_of(next(filter(None, row), "")) for k, row in rows.items()}
    found: dict[int, str] = {}
    for k, name in texts.items():
        is_summary = role(name) == "summary" and k in last and k > 0
        if is_summary and len(name) <= 3 and not found:  # A well may be called Max or SD.
            later = [texts[row] for row in last if row > k and any(rows[row][2:])]
            is_summary = not later or role(later[0]) != ""
        if is_summary or role(name) == "limit" or _REMARKS.fullmatch(name):
            found[k] = name
    return found


def samples_only(sheet: Sheet, names_at: int | None) -> Sheet:
    """A sheet without its rows of limits and summaries, or those that the caller has left out."""
    is_indexed = names_at is None and sheet.index is not None
    names = np.asarray(sheet.index) if is_indexed else sheet.columns[names_at or 0].cells
    dropped = _limits_and_summaries(sheet.columns, names)
    if sheet.index is not None:  # A DataFrame keeps all its rows, since its result has its index.
        said = f"analysed rows that may be no samples: {listed(dropped.values())}; if so, drop them"
        return replace(sheet, messages=(*sheet.messages, said)) if dropped else sheet
    for k, name in enumerate(names):  # In a turned table, --column can name a sample.
        if isinstance(name, Heading) and name.is_left_out:
            dropped[k] = name.typed
    if len(dropped) == len(names):
        raise ValueError("the table has headings but no samples")
    kept = np.delete(np.arange(len(names)), list(dropped)) if dropped else slice(None)
    columns = []
    for column in sheet.columns:
        row_units = None if column.row_units is None else column.row_units[kept]
        columns.append(replace(column, cells=column.cells[kept], row_units=row_units))
    if names_at is not None:
        _check_nothing_beside(columns, names_at)
    return replace(
        sheet,
        columns=tuple(columns),
        remarks=tuple(remark._replace(where=remark.where[kept]) for remark in sheet.remarks),
        gathered=sheet.gathered and sheet.gathered._replace(where=sheet.gathered.where[kept]),
        skipped=(*dropped.values(), *sheet.skipped),
    )

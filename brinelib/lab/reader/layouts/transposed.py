"""A table with a sample to a column. It is trimmed, turned, and read as a wide one."""

import re
from dataclasses import replace

import numpy as np

from brinelib.lab.reader.files.grid import SEARCHED, Grid
from brinelib.lab.reader.layouts import qualifiers, wide
from brinelib.lab.reader.layouts.sheet import Column, Sheet, as_names, column_of
from brinelib.lab.reader.words import roles
from brinelib.lab.reader.words.cells import Cells, has_results, with_unit
from brinelib.lab.reader.words.headings import heading_of, ions_named, is_unit, label, quantity
from brinelib.lab.reader.words.labels import SOLUTES
from brinelib.lab.reader.words.vocabulary import line_of, listed, text_of


def stacked(grid: Grid) -> Grid:
    """The grid, but with any list of anions that stood beside the cations put under them.

    Cation  mg/L   Anion  mg/L
    Na      230    Cl     355
    K       39     SO4    48
    """
    ions = [ions_named(column) for column in grid.cells[:SEARCHED, :SEARCHED].T]
    lists = [k for k, named in enumerate(ions) if named]
    if len(lists) != 2:
        return grid
    left, right = lists
    if right - left < 2 or ions[left] & ions[right] or min(len(ions[left]), len(ions[right])) < 2:
        return grid  # They are not two separate lists of different ions.
    end = right + (right - left)  # The second list is as wide as the first.
    top = next(k for k, cell in enumerate(grid.cells[:, right]) if quantity(cell))
    if top:
        above = grid.cells[top - 1]
        for left_top, right_top in zip(above[left:right], above[right:end], strict=False):
            if is_unit(right_top) and label(right_top) != label(left_top):
                raise ValueError(
                    "the two lists of ions have different units; put each on its own rows"
                )
    second = grid.cells[top:, right:end]
    below = np.full((len(second), right), "", dtype=object)
    below[:, left : left + second.shape[1]] = second
    cells = np.vstack([grid.cells[:, :right], below])

    messages = grid.messages
    beyond = [line for line in map(line_of, grid.cells[:, end:].T) if line]
    if beyond:
        messages += (f"columns to the right of the two lists are not read: {listed(beyond)}",)
    return grid._replace(cells=cells, lengths=np.full(len(cells), right), messages=messages)


def _rows_above(values: Cells, first_measured: int) -> list[int]:
    """The table's own rows above its first quantity. They fill most cells, and a title few.

    Report 17                      a title
    Client ID   A        B         of the table
    Date        3 May    4 May     of the table
    """
    filled = (values[:first_measured] != "").sum(axis=1)
    return [k for k in range(first_measured) if filled[k] > filled.max() / 2]


def _is_sparse_row(heading: object, cells: Cells) -> bool:
    """Whether a row with few cells is the table's all the same: a date, or an empty analyte."""
    has_own_unit = any(map(is_unit, cells[:9])) and not roles.is_general(heading)
    return has_own_unit or (roles.identifies(heading) and (cells != "").any())


def _analytes(headings: Cells, values: Cells) -> tuple[list[int], list[int]]:
    """The rows of quantities, and those of them that may be text instead.

    Sulfate as S                   a title, being above the headings
    Analyte   A     B
    Li                             an analyte
    SO4       32    64
    Nitrate as N                   either, being empty and outside those with results
    """
    named = [k for k, heading in enumerate(headings) if quantity(heading)]
    filled = [k for k in named if has_results(values[k])] or named
    top = next((k for k in _rows_above(values, filled[0]) if k not in named), 0)
    outside = [k for k in named if not filled[0] <= k <= filled[-1] and not any(values[k])]
    in_doubt = [k for k in outside if roles.may_be_footnote(heading_of(headings[k]))]
    return [k for k in named if k >= top], in_doubt


def _name_row(headings: Cells, values: Cells, above: list[int]) -> int | None:
    """The row that names the samples. It must differ from one to the next.

    Client ID   A        B         this, being headed as names,
    Analyte     Result   Result    or else this if it differed, or else the first that does
    Na          230      460
    """
    varied = []
    for k in above:
        texts = values[k][values[k] != ""]
        if len(set(texts)) >= min(len(texts), 2):
            varied.append(k)
    ranks = {"sample": 0, "analyte": 1}
    return min(varied, key=lambda k: ranks.get(roles.role(headings[k]), 2), default=None)


def _rows_below(headings: Cells, values: Cells, measured: list[int]) -> list[int]:
    """The table's rows from its first quantity down, without sections' names and footnotes."""
    rows = []
    for k in range(measured[0], len(headings)):
        is_footnote = k > measured[-1] and wide.PROSE.search(text_of(headings[k]))
        if quantity(headings[k]) or ((values[k] != "").any() and not is_footnote):
            rows.append(k)
    return rows


def _unit_in(cell: object) -> str:
    return next((word for word in re.split("[ ()]", str(cell)) if is_unit(word)), "")


def _with_units_of_sections(cells: Cells, headings_at: int, start: int) -> Cells:
    """The cells, with each section's unit given to those of its ions that have none.

    Trace ions (µg/L)
    Ba                  137   140
    Sr (mg/L)           8.8   9.1
    """
    cells = cells.copy()
    unit = ""
    for k, row in enumerate(cells[start:], start):
        heading = heading_of(row[headings_at])
        is_section = heading and line_of(row) == heading.typed and not quantity(heading)
        if is_section:
            if _unit_in(heading) and not roles.is_general(heading):  # It may be an empty analyte.
                continue
            unit = _unit_in(heading)
            is_like_heading = f"({unit}" in heading.typed and label(heading).unknown
            # It is used up, unless it is a footnote such as "All values in g/L".
            if unit and (is_like_heading or has_results(cells[k:, headings_at + 1 :].flat)):
                row[headings_at] = ""
        elif unit and heading and not label(heading).unit and not any(map(is_unit, row[:9])):
            is_solute_or_unknown = quantity(heading) in ("", *SOLUTES) and not roles.role(heading)
            if is_solute_or_unknown and has_results(row[headings_at + 1 :]):
                row[headings_at] = replace(heading, unit=unit)
    return cells


def _qualifiers_joined(values: Cells, tops: Cells) -> qualifiers.Joined:
    """The samples' columns, with any qualifiers that stand beside them applied.

    Analyte  A    Q    B    Q
    Na       230       460
    SO4      96   U    96
    """
    # A sample's name must not be read as a heading: a well may be called K or Na.
    no_names = {t for t in tops if roles.role(t) or roles.is_no_sample(t) or label(t).is_qualifier}
    header = [heading_of(top if top in no_names else "") for top in tops]
    return qualifiers.joined(list(map(column_of, header, values.T)))


def _lacks_unit(column: Column) -> bool:
    return quantity(column.heading) in SOLUTES and not column.label.unit


def _with_units_from_names(sheet: Sheet, names: Column) -> Sheet:
    """A sheet whose samples are headed by units, as in "Well 1 (g/L)", or by nothing but units.

    Ion   mg/L   meq/L
    Na    230    10        This is one sample, with two columns for every quantity.
    Cl    355    10
    """
    samples = [k for k, name in enumerate(names.cells) if name and not roles.is_no_sample(name)]
    units = np.array([_unit_in(name) or text_of(name) for name in names.cells], dtype=object)
    in_units = [k for k in samples if is_unit(names.cells[k]) and label(units[k]).unit]
    if in_units and in_units[0] == samples[0] and len(set(units[in_units])) == len(in_units):
        columns = [replace(names, cells=np.array(["1"], dtype=object))]
        for column in filter(lambda column: column is not names, sheet.columns):
            for k in in_units if quantity(column.heading) else in_units[:1]:
                heading = with_unit(column.heading, units[k] if _lacks_unit(column) else "")
                columns.append(column_of(heading, column.cells[[k]]))
        skipped = (*sheet.skipped, *map(text_of, np.delete(names.cells, in_units)))
        return replace(sheet, columns=tuple(columns), skipped=skipped, remarks=())
    if samples and all(label(name).unit for name in names.cells[samples]):
        columns = [replace(c, row_units=units) if _lacks_unit(c) else c for c in sheet.columns]
        return replace(sheet, columns=tuple(columns))
    return sheet


def sheet_in(grid: Grid, headings_at: int) -> Sheet:
    """The table whose headings run down one column.

    Analyte   Unit   A     B
    Na        mg/L   230   460
    Cl        mg/L   355   710
    """
    start = headings_at + 1  # The first column of values.
    headings = grid.cells[:, headings_at]
    values = grid.cells[:, start:]
    measured, in_doubt = _analytes(headings, values)
    first = measured[0]

    above = _rows_above(values, first)
    between = range(min(above, default=first), first)
    sparse = [k for k in between if _is_sparse_row(headings[k], values[k])]
    rows = sorted({*above, *sparse}) + _rows_below(headings, values, measured)
    name_row = _name_row(headings, values, above)
    if name_row is not None and (grid.cells[measured, grid.lengths[name_row] :] != "").any():
        raise ValueError("a row has more cells than there are samples; quote numbers with commas")

    cells = _with_units_of_sections(grid.cells, headings_at, max(above, default=first))
    tops = values[above[-1]] if above else np.full(values.shape[1], "", dtype=object)
    joined = _qualifiers_joined(cells[first:, start:], tops)
    for k, column in enumerate(joined.columns):
        cells[first:, start + k] = column.cells
    if name_row is not None and headings[name_row]:
        cells[name_row, headings_at] = as_names(heading_of(headings[name_row]))

    turned = np.delete(cells[rows].T, [start + k for k in joined.purposes], axis=0)
    sheet = wide.sheet_in(Grid(turned, np.full(len(turned), len(rows))), headings_at)
    # What the turned table has above its headings stood to their left, and may be a sample.
    to_the_left = [line_of(row) for row in turned[:headings_at] if has_results(row)]
    text = np.delete(cells, [k for k in rows if k not in in_doubt], axis=0)
    sheet = replace(
        sheet,
        messages=(*joined.messages, *sheet.messages),
        asides=(*sheet.asides, *((text_of(tops[k]), why) for k, why in joined.purposes.items())),
        skipped=(*to_the_left, *sheet.skipped),
        titles=tuple(map(line_of, text[:SEARCHED])),
        layout="a sample to a column",
    )
    if name_row is None:
        return sheet
    return _with_units_from_names(sheet, sheet.columns[rows.index(name_row)])

"""Finding the table in a grid, among titles, rows of units and footnotes."""

import re
from itertools import pairwise

import numpy as np

from brinelib.core.arrays import Mask
from brinelib.lab import long_layout
from brinelib.lab.cells import Kind, parse_cell
from brinelib.lab.files import Grid
from brinelib.lab.sheet import Cells, NoTable, Sheet, from_columns, line_of, names_of, text_of
from brinelib.lab.vocabulary import (
    SOLUTES,
    count_ions,
    is_unit,
    label,
    quantity,
    role,
    role_columns,
)

_SEARCHED = 300  # Rows and columns in which the headings are looked for.
_NEAR = 6  # Rows from either end of a table in which units and detection limits are looked for.
_PROSE = re.compile(
    r"^([*†‡`]|#+ |\(?[a-z\d]\) |(notes?|source|key|comments?)\b)"  # It starts like a footnote,
    r"|\w ?[=:] |(\S+ ){4}",  # or it defines a term, or it is a sentence.
    re.IGNORECASE,
)


def _has_results(cells: Cells) -> bool:
    return any(parse_cell(cell, ".")[1] not in (Kind.MISSING, Kind.UNREADABLE) for cell in cells)


def _are_units(row: Cells, header: Cells) -> bool:
    """Whether a row holds the quantities' units, known or not, and no results or headings."""
    measured = [k for k, heading in enumerate(header) if quantity(heading)]
    looks_like_one = any(is_unit(c) or re.fullmatch(r"\D{2,}/\D+", str(c)) for c in row[measured])
    return looks_like_one and not (_has_results(row[measured]) or _are_headings(row, header))


def _are_headings(row: Cells, header: Cells) -> bool:
    """Whether a row without results names ions, or starts as the headings do."""
    named = {quantity(cell) for cell in row[1:]}.intersection(SOLUTES) - {"K"}  # K is kelvin too.
    return bool(named) or (text_of(row[0]) == header[0] != "" and not any(map(is_unit, row)))


def _with_units(header: Cells, units: Cells) -> Cells:
    """The headings, with a row of units joined on."""
    joined = header.copy()
    for k, (heading, unit) in enumerate(zip(header, units, strict=True)):
        if not heading:  # The upper row of two can hold a heading by itself.
            joined[k] = text_of(unit)
        elif quantity(heading) and parse_cell(unit, ".")[1] != Kind.MISSING:
            joined[k] = f"{heading} {text_of(unit)}"
            if not quantity(joined[k]):
                raise ValueError(f"the unit {unit!r} under {heading!r} is not understood")
    return joined


def _spanning(row: Cells, ions: list[int]) -> Cells:
    """A row of units above the headings, with each unit carried over the ions to its right."""
    spread = row.copy()
    for left, k in pairwise(ions):
        spread[k] = spread[k] or spread[left]
    return spread


def _repeats(row: Cells, header: Cells) -> bool:
    """Whether a row says again what the headings say, as at the top of a new page."""
    return all(
        again in (None, "") or again == first
        for cell, heading in zip(row, header, strict=True)
        if quantity(heading) and cell not in ("C", "F", "K")
        for again, first in zip(label(cell), label(heading), strict=True)
    )


def _second_table(row: Cells) -> ValueError:
    return ValueError(f"a second table starts at {line_of(row)[:60]!r}; give it its own file")


def _sample_rows(body: Cells, header: Cells, ions: list[int], skipped: list[str]) -> Mask:
    """Which rows are samples, and not blanks, footnotes or the headings again."""
    keep = np.char.isdigit(body[:, ions].astype("U1")).sum(axis=1) > 1
    last_sure, blank = np.flatnonzero(keep)[-1] if keep.any() else len(body), -1
    for k in np.flatnonzero(~keep).tolist():
        row, cells = body[k], body[k, ions]
        filled = [text for text in map(text_of, row) if text.strip("-–—=_")]
        if not filled:
            blank = k
            continue
        prose, below_a_gap = bool(_PROSE.search(filled[0])), blank > last_sure
        if _has_results(cells):  # A footnote's commas can spill a number under an ion.
            keep[k] = not (prose and k > last_sure and (below_a_gap or ": " in filled[0]))
        elif _are_headings(row, header) or _are_units(row, header):
            if not _repeats(row, header):
                raise _second_table(row)
            continue
        else:
            keep[k] = not (prose or (below_a_gap and not re.search(r"\d", line_of(cells))))
        if not keep[k]:
            skipped.append(line_of(row))
    return keep


def _name_column(cells: Cells, header: Cells) -> int | None:
    """The column headed as names, or else the first, if it holds nothing that is needed."""
    first = next(k for k in range(len(header)) if (cells[:, k] != "").any())
    needed = quantity(header[first]) or role(header[first]) == "unit"
    return role_columns(header).get("sample", None if needed else first)


def _wide(grid: Grid, at: int, names: int | None = None) -> Sheet:
    """A table whose headings are in row `at`, and whose names are in column `names`."""
    cells, header = grid.cells, np.array([text_of(cell) for cell in grid.cells[at]], dtype=object)
    ions = [k for k, heading in enumerate(header) if quantity(heading) in SOLUTES]
    below = np.arange(at + 1, len(cells))
    is_body, skipped = np.arange(len(cells)) > at, []

    for earlier, beneath in pairwise(row for row in cells[:at] if line_of(row)):
        theirs = [k for k, cell in enumerate(earlier) if quantity(cell) in SOLUTES]
        if len(theirs) > 1 and _has_results(beneath[theirs]):
            raise _second_table(cells[at])
    if at and _are_units(cells[at - 1], header) and cells[at - 1, ions[0]]:
        header = _with_units(header, _spanning(cells[at - 1], ions))
    names = _name_column(cells[at:], header) if names is None else names
    for k in below[:_NEAR]:
        if _are_units(cells[k], header):
            header, is_body[k] = _with_units(header, cells[k]), False
        elif _are_headings(cells[k], header):
            break
    for k in np.union1d(below[:_NEAR], below[-_NEAR:]):
        if names is not None and is_body[k] and role(cells[k, names]) == "limit":
            skipped.append(text_of(cells[k, names]))
            is_body[k] = False

    body = cells[is_body]
    body = body[_sample_rows(body, header, ions, skipped)]
    width = grid.lengths[at]
    others = [k for k in range(width) if k != names]
    named = None if names is None else names_of(body[:, names])
    sheet = from_columns(header[others].tolist(), [body[:, k] for k in others], named)
    spilt = (np.char.strip(body[:, width:].astype("U4")) != "").any(axis=1)
    if grid.delimiter and not header[width - 1]:  # A trailing delimiter leaves room to spill into.
        strays = np.char.isdigit(body[:, np.flatnonzero(header != "")[-1] + 1].astype("U1"))
        spilt |= strays & (2 * strays.sum() <= len(body))
    sheet.faults.append((spilt, "it has more cells than there are headings"))
    sheet.skipped, sheet.titles = skipped, [line_of(row) for row in cells[:at]]
    return sheet


def _unit_in(cell: object) -> str:
    return next((word for word in re.split("[ ()]", str(cell)) if is_unit(word)), "")


def _under_sections(cells: Cells, at: int, start: int) -> Cells:
    """The rows, with the unit of a section such as "Trace ions (µg/L)" added to its bare ions."""
    cells, unit = cells.copy(), ""
    for row in cells[start:]:
        if line_of(row) == text_of(row[at]) and not quantity(row[at]) and row[at]:
            unit = _unit_in(row[at])
            row[at] = "" if unit else row[at]
        elif (
            unit
            and quantity(row[at]) in SOLUTES
            and not (label(row[at]).unit or any(map(is_unit, row[:9])))
        ):
            row[at] = f"{row[at]} {unit}"
    return cells


def _transposed(grid: Grid, at: int) -> Sheet:
    """A table whose headings run down column `at`. It is trimmed, turned, and read as `_wide`."""
    headings = grid.cells[:, at]
    measured = [k for k, heading in enumerate(headings) if quantity(heading)]
    first, filled = measured[0], (grid.cells[:, at + 1 :] != "").sum(axis=1)
    # Above the first quantity, a title fills few cells and a row of names fills most.
    above = [k for k in range(first) if filled[k] > filled[:first].max() / 2]
    varied = [k for k in above if len(set(grid.cells[k, at + 1 :]) - {""}) >= min(filled[k], 2)]
    by_role = {role(headings[k]): k for k in reversed(varied)}
    names = by_role.get("sample", by_role.get("analyte", varied[0] if varied else None))
    rows = above + [k for k in range(first, len(headings)) if k in measured or filled[k]]
    rows = [k for k in rows if k <= measured[-1] or not _PROSE.search(text_of(headings[k]))]
    if names is not None and (grid.cells[measured, grid.lengths[names] :] != "").any():
        raise ValueError("a row has more cells than there are samples; quote numbers with commas")

    cells = _under_sections(grid.cells, at, max(above, default=first))
    turned = Grid(cells[rows].T, np.full(cells.shape[1], len(rows)))
    sheet = _wide(turned, at, None if names is None else rows.index(names))
    sheet.titles = [line_of(row) for row in np.delete(cells, rows, axis=0)[:_SEARCHED]]
    if len(sheet.names) and all(label(name).unit for name in sheet.names):  # As in "Well 1 (g/L)".
        units = [_unit_in(name) for name in sheet.names]
        for name, column in sheet.columns.items():
            if name in SOLUTES and column.details is None and not label(column.heading).unit:
                column.details = np.array(units, dtype=object)
    return sheet


def from_grid(grid: Grid) -> Sheet:
    """Find the table in a grid, with samples in rows, in columns, or one result to a row."""
    if (at := long_layout.heading_row(grid)) is not None:
        return long_layout.read(grid, at)
    corner = grid.cells[:_SEARCHED, :_SEARCHED]
    across, down = ([count_ions(line) for line in lines] for lines in (corner, corner.T))
    if not any(across):
        raise NoTable
    if max(across) < max(down):
        return _transposed(grid, int(np.argmax(down)))
    best = [k for k, count in enumerate(across) if count == max(across)]
    # With one ion only, a title could name it too; the headings fill more cells.
    return _wide(
        grid, best[0] if max(across) > 1 else max(best, key=lambda k: sum(corner[k] != ""))
    )

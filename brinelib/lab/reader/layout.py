"""Stage 2. Finding the table in a grid, among titles, rows of units and footnotes."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from brinelib.core.arrays import Mask
from brinelib.lab.notes import Remark
from brinelib.lab.reader import long_layout, qualifiers
from brinelib.lab.reader.cells import Kind, parse_cell
from brinelib.lab.reader.grid import Grid
from brinelib.lab.reader.headings import (
    LANDMARKS,
    SOLUTES,
    as_typed,
    cure,
    ions_named,
    is_unit,
    label,
    quantity,
    role,
    role_columns,
)
from brinelib.lab.reader.sheet import (
    Cells,
    Column,
    NoTable,
    Sheet,
    from_columns,
    line_of,
    names_of,
    text_of,
)

SEARCHED, _WIDEST = 300, 10_000  # The lines in which headings are looked for, and their length.
_NEAR = 10  # Rows from either end of a table in which units, limits and means are looked for.
_KEY_AND_VALUE = re.compile(r"([^:=]+?) ?[:=,]+ ([^:=]+)")
_PROSE = re.compile(
    r"^([*†‡`]|#+ |\(?[a-z\d]\) |(notes?|source|key|comments?)\b)"  # It starts like a footnote,
    r"|\w ?[=:] |(\S+ ){4}",  # or it defines a term, or it is a sentence.
    re.IGNORECASE,
)


def _has_results(cells: Cells) -> bool:
    return any(parse_cell(cell, ".")[1] not in (Kind.MISSING, Kind.UNREADABLE) for cell in cells)


def _are_units(row: Cells, header: Cells) -> bool:
    """Whether a row holds the quantities' units, known or not, and no results or headings."""
    cells = row[[k for k, heading in enumerate(header) if quantity(heading)]]
    looks_like_one = any(is_unit(c) or re.fullmatch(r"[^\W\d]{2,}/[^\W\d]+", str(c)) for c in cells)
    return looks_like_one and not (_has_results(cells) or _are_headings(row, header))


def _are_headings(row: Cells, header: Cells) -> bool:
    """Whether a row without results has ions in place of values, or starts as the headings do."""
    cells = [
        cell for cell, heading in zip(row, header, strict=True) if quantity(heading) or not heading
    ]
    # NA is also a gap, K is also kelvin, and "mg/L Ca" is a unit.
    filled = (cell for cell in cells if cell != "" and parse_cell(cell, ".")[1] != Kind.MISSING)
    named = ions_named(cell for cell in filled if not re.match(r"K$|\w{1,4}/", text_of(cell)))
    return bool(named) or (text_of(row[0]) == header[0] != "" and not any(map(is_unit, row)))


def _with_units(header: Cells, units: Cells) -> Cells:
    """The headings, with a row of units joined on. A unit that the caller gave is not replaced."""
    joined = header.copy()
    for k, (heading, unit) in enumerate(zip(header, units, strict=True)):
        is_settled = as_typed(heading) != heading and (
            label(heading).unit or label(heading).degrees
        )
        if not heading:  # The upper row of two can hold a heading by itself.
            joined[k] = text_of(unit)
        elif quantity(heading) and not is_settled and parse_cell(unit, ".")[1] != Kind.MISSING:
            joined[k] = f"{heading} {text_of(unit)}"
            if not quantity(joined[k]) and quantity(heading) in (*LANDMARKS, "temperature"):
                example = (
                    "temperature (C)"
                    if quantity(heading) == "temperature"
                    else f"{quantity(heading)} (mg/L)"
                )
                raise ValueError(
                    f"the unit {unit!r} under {heading!r} is not understood; say what it is, as in "
                    f"{cure(heading, example)}"
                )
            if not quantity(joined[k]) and quantity(heading) == "pH":
                joined[k] = heading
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
        if quantity(heading)
        and cell not in ("C", "F", "K")
        and parse_cell(cell, ".")[1] != Kind.MISSING
        for again, first in zip(label(cell)[:5], label(heading)[:5], strict=True)
    )


def _second_table(row: Cells) -> ValueError:
    return ValueError(f"a second table starts at {line_of(row)[:60]!r}; give it its own file")


def _sample_rows(body: Cells, header: Cells, ions: list[int]) -> tuple[Mask, list[str]]:
    """Which rows are samples, and the text of those that are footnotes."""
    keep, skipped = np.char.isdigit(body[:, ions].astype("U1")).sum(axis=1) > 1, []
    measured = [k for k, heading in enumerate(header) if quantity(heading)]
    last_sure, blank = np.flatnonzero(keep)[-1] if keep.any() else len(body), -1
    for k in np.flatnonzero(~keep).tolist():
        row, cells = body[k], body[k, ions]
        filled = [text for text in map(text_of, row[row != ""]) if text.strip("-–—=_")]
        if not filled:
            blank = k
            continue
        prose, below_a_gap = bool(_PROSE.search(filled[0])), blank > last_sure
        if _has_results(row[measured]):  # A footnote's commas can spill a number under an ion.
            keep[k] = not (prose and k > last_sure and (below_a_gap or ": " in filled[0]))
        elif _are_headings(row, header) or _are_units(row, header):
            if not _repeats(row, header):
                raise _second_table(row)
            continue
        else:
            keep[k] = not (prose or (below_a_gap and not re.search(r"\d", line_of(cells))))
        if not keep[k]:
            skipped.append(line_of(row))
    return keep, skipped


def _name_column(cells: Cells, header: Cells) -> int | None:
    """The column headed as names, or else the first, if it holds nothing that is needed."""
    first = next(k for k in range(len(header)) if (cells[:, k] != "").any())
    needed = quantity(header[first]) or role(header[first]) == "unit"
    return role_columns(header).get("sample", None if needed else first)


def _spilt(body: Cells, header: Cells, width: int, delimiter: str) -> Remark:
    """The rows that an unquoted delimiter has pushed out of line."""
    spilt = (np.char.strip(body[:, width:].astype("U4")) != "").any(axis=1)
    if delimiter and not header[width - 1]:  # A trailing delimiter leaves room to spill into.
        strays = np.char.isdigit(body[:, np.flatnonzero(header != "")[-1] + 1].astype("U1"))
        spilt |= strays & (2 * strays.sum() <= len(body))
    return Remark(spilt, "it has more cells than there are headings", fatal=True)


def _limits_and_summaries(
    cells: Cells, names: int, rows: list[int], is_body: Mask
) -> dict[int, str]:
    """The names, by row, of detection limits near either end and of a closing mean or the like."""
    first, last = rows[:_NEAR], rows[-_NEAR:]
    name_of = {
        k: text_of(cells[k, names] or next(filter(None, cells[k]), "")) for k in first + last
    }
    found: dict[int, str] = {}
    for k, name in name_of.items():
        is_summary = role(name) == "summary" and k in last and k != rows[0]
        if is_summary and len(name) <= 3 and not found:  # A well may be called Max or SD.
            later = [name_of[row] for row in last if row > k and any(cells[row, 1:])]
            is_summary = not later or role(later[0]) != ""
        if is_body[k] and (is_summary or role(name) == "limit"):
            found[k] = name
    return found


def _wide(grid: Grid, at: int, names: int | None = None) -> Sheet:
    """A table whose headings are in row `at`, and whose names are in column `names`."""
    cells, headings = grid.cells, np.array([text_of(cell) for cell in grid.cells[at]], dtype=object)
    header, ions = (
        headings,
        [k for k, heading in enumerate(headings) if quantity(heading) in LANDMARKS],
    )
    below = np.arange(at + 1, len(cells))
    is_body = np.arange(len(cells)) > at

    for earlier, beneath in pairwise(row for row in cells[:at] if line_of(row)):
        theirs = [k for k, cell in enumerate(earlier) if quantity(cell) in LANDMARKS]
        if len(ions_named(earlier)) > 1 and _has_results(beneath[theirs]):
            raise _second_table(cells[at])
    if at and _are_units(cells[at - 1], header) and cells[at - 1, ions[0]]:
        solutes = [k for k, heading in enumerate(headings) if quantity(heading) in SOLUTES]
        header = _with_units(header, _spanning(cells[at - 1], solutes))
    names = _name_column(cells[at:], header) if names is None else names
    for k in below[:_NEAR]:
        if _are_units(cells[k], header):
            header, is_body[k] = _with_units(header, cells[k]), False
        elif _are_headings(cells[k], header):
            break
    if names is not None and not header[names]:
        names = _name_column(cells[at:], header)
    skipped = {} if names is None else _limits_and_summaries(cells, names, below.tolist(), is_body)
    is_body[list(skipped)] = False

    body = cells[is_body]
    is_sample, footnotes = _sample_rows(body, header, ions)
    body, width = body[is_sample], grid.lengths[at]
    values, of_qualifiers, messages = qualifiers.joined(header[:width].tolist(), body)
    others = [k for k in range(width) if k != names and k not in of_qualifiers]
    sheet = from_columns(
        [headings[k] or header[k] for k in others],
        [values[:, k] for k in others],
        None if names is None else names_of(body[:, names]),
        header[others].tolist(),
    )
    return replace(
        sheet,
        remarks=(_spilt(body, header, width, grid.delimiter),),
        messages=tuple(messages),
        skipped=(*skipped.values(), *footnotes),
        titles=tuple(line_of(row) for row in cells[:at]),
    )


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


def _with_units_from_names(sheet: Sheet) -> Sheet:
    """A sheet whose samples are headed by units, as in "Well 1 (g/L)", or by nothing but units."""
    units = np.array([_unit_in(name) or name for name in sheet.names], dtype=object)
    bare = [
        c.label.quantity in SOLUTES and c.details is None and not c.label.unit
        for c in sheet.columns
    ]
    in_units = [k for k, name in enumerate(sheet.names) if is_unit(name) and label(name).unit]
    if in_units[:1] == [0] and len(set(units[in_units])) == len(in_units):
        # One sample, given in several units: each is one more column for every quantity.
        columns = [
            Column(c.heading, f"{c.words} {units[k]}", label(f"{c.words} {units[k]}"), c.cells[[k]])
            if lacks_unit
            else replace(
                c, cells=c.cells[[k]], details=None if c.details is None else c.details[[k]]
            )
            for c, lacks_unit in zip(sheet.columns, bare, strict=True)
            for k in in_units
        ]
        others = (*sheet.unused, *np.delete(sheet.names, in_units))
        identity = {name: cells[:1] for name, cells in sheet.identity.items()}
        one = np.array(["1"], dtype=object)
        return replace(
            sheet, names=one, columns=tuple(columns), identity=identity, unused=others, remarks=()
        )
    if len(sheet.names) and all(label(name).unit for name in sheet.names):
        columns = [
            replace(c, details=units) if lacks else c
            for c, lacks in zip(sheet.columns, bare, strict=True)
        ]
        return replace(sheet, columns=tuple(columns))
    return sheet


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
    tops = [text_of(cell) for cell in cells[above[-1]]] if above else [""] * cells.shape[1]
    tops = [top if role(top) or label(top).is_qualifier else "" for top in tops]
    cells[first:, at + 1 :], of_qualifiers, _ = qualifiers.joined(
        tops[at + 1 :], cells[first:, at + 1 :]
    )
    turned = np.delete(cells[rows].T, [at + 1 + k for k in of_qualifiers], axis=0)
    sheet = _wide(
        Grid(turned, np.full(len(turned), len(rows))),
        at,
        None if names is None else rows.index(names),
    )
    titles = tuple(line_of(row) for row in np.delete(cells, rows, axis=0)[:SEARCHED])
    return _with_units_from_names(replace(sheet, titles=titles))


def _stacked(grid: Grid) -> Grid:
    """The grid, but with any list of anions that stood beside the cations put under them."""
    down = [ions_named(column) for column in grid.cells[:SEARCHED, :SEARCHED].T]
    lists = [k for k, ions in enumerate(down) if ions]
    if len(lists) != 2 or down[lists[0]] & down[lists[1]] or lists[1] - lists[0] < 2:
        return grid
    if min(len(down[k]) for k in lists) < 2:
        return grid
    left, right = lists
    first = next(k for k, cell in enumerate(grid.cells[:, right]) if quantity(cell))
    block = grid.cells[first:, right : 2 * right - left].copy()
    for k, top in enumerate(grid.cells[first - 1, right : 2 * right - left] if first else ()):
        if is_unit(top) and label(top) != label(grid.cells[first - 1, left + k]):
            raise ValueError("the two lists of ions have different units; put each on its own rows")
    below = np.full((len(block), right), "", dtype=object)
    below[:, left : left + block.shape[1]] = block
    cells = np.vstack([grid.cells[:, :right], below])
    return grid._replace(cells=cells, lengths=np.full(len(cells), right))


def _sheet_in(grid: Grid) -> Sheet:
    long = long_layout.sheet_in(grid)
    if long is not None:
        return long
    grid = _stacked(grid)
    across = [len(ions_named(row)) for row in grid.cells[:SEARCHED, :_WIDEST]]
    down = [len(ions_named(column)) for column in grid.cells[:SEARCHED, :SEARCHED].T]
    if not any(across):
        raise NoTable
    if max(across) < max(down):
        return _transposed(grid, int(np.argmax(down)))
    best = [k for k, count in enumerate(across) if count == max(across)]
    # With one ion only, a title could name it too; the headings fill more cells.
    return _wide(
        grid, best[0] if max(across) > 1 else max(best, key=lambda k: sum(grid.cells[k] != ""))
    )


def _with_titles(sheet: Sheet) -> Sheet:
    """A sheet that takes from titles such as "Temperature: 60 °C" whatever its table leaves out."""
    for title in sheet.titles:
        found = _KEY_AND_VALUE.fullmatch(title[:200])
        key, value = found.groups() if found else ("", "")
        rest = tuple(other for other in sheet.titles if other != title)
        known = ("", *SOLUTES, *(column.label.quantity for column in sheet.columns))
        if quantity(key) not in known and re.match(r"-?\d", value):
            cells = np.full(len(sheet.names), value.replace(", ", " "), dtype=object)
            sheet = replace(
                sheet,
                columns=(*sheet.columns, Column(key, key, label(key), cells)),
                messages=(*sheet.messages, f"took {title!r} to hold for every sample"),
                titles=rest,
            )
        elif role(key) == "sample" and list(sheet.names) == ["1"]:
            sheet = replace(sheet, names=np.array([value], dtype=object), titles=rest)
    return sheet


def sheet_from(grid: Grid) -> Sheet:
    """Find the table in a grid, with samples in rows, in columns, or one result to a row."""
    sheet = _with_titles(_sheet_in(grid))
    if not len(sheet.names):
        raise ValueError("the table has headings but no samples")
    return replace(sheet, delimiter=grid.delimiter, messages=(*grid.messages, *sheet.messages))

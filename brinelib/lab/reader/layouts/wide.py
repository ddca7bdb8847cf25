"""A table with a sample to a row, among titles, rows of units and footnotes."""

import re
from itertools import pairwise

import numpy as np

from brinelib.lab.notes import Remark
from brinelib.lab.reader.files.grid import Grid
from brinelib.lab.reader.layouts.sheet import Sheet, column_of
from brinelib.lab.reader.words.cells import Cells, has_results, is_gap, with_unit
from brinelib.lab.reader.words.headings import (
    Heading,
    heading_of,
    ions_named,
    is_unit,
    label,
    quantity,
)
from brinelib.lab.reader.words.labels import LANDMARKS, SOLUTES
from brinelib.lab.reader.words.roles import is_no_sample, role
from brinelib.lab.reader.words.unit_words import basis_in, units_in
from brinelib.lab.reader.words.vocabulary import line_of, second_table, text_of

Header = list[Heading]

_NEAR = 10  # Rows beneath the headings in which units are looked for.
PROSE = re.compile(
    r"^([*†‡`]|#+ |\(?[a-z\d]\) |(notes?|source|key|comments?)\b)"  # It starts like a footnote,
    r"|\w ?[=:] |(\S+ ){4}",  # or it defines a term, or it is a sentence.
    re.IGNORECASE,
)


def _measured(header: Header) -> list[int]:
    return [k for k, heading in enumerate(header) if quantity(heading)]


def _landmarks(header: Header | Cells) -> list[int]:
    return [k for k, heading in enumerate(header) if quantity(heading) in LANDMARKS]


def _first(row: Cells) -> object:
    return next(filter(None, row), "")


def _are_headings(row: Cells, header: Header) -> bool:
    """Whether a row without results has ions in place of values, or starts as the headings do."""
    names = []
    for cell, heading in zip(row, header, strict=True):
        # NA is a gap as well as sodium, K is kelvin, and "mg/L Ca" a unit.
        is_like_unit = re.match(r"K$|\w{1,4}/", text_of(cell))
        if (quantity(heading) or not heading) and not is_gap(cell) and not is_like_unit:
            names.append(cell)
    if ions_named(names):
        return True
    starts_alike = bool(header[0]) and text_of(row[0]) == header[0].typed
    return starts_alike and not any(map(is_unit, row))


def _are_units(row: Cells, header: Header) -> bool:
    """Whether a row holds the quantities' units, known or not, and no results or headings."""
    cells = row[_measured(header)]
    has_unit = any(is_unit(c) or re.fullmatch(r"[^\W\d]{2,}/[^\W\d]+", str(c)) for c in cells)
    return has_unit and not has_results(cells) and not _are_headings(row, header)


def _with_units(header: Header, row: Cells) -> Header:
    """The headings with a row of units. One of two rows can hold a heading by itself."""
    pairs = zip(header, row, strict=True)
    return [with_unit(heading, cell) if heading else heading_of(cell) for heading, cell in pairs]


def _with_units_above(header: Header, above: Cells) -> Header:
    """The headings with the units above them, each carried over the ions to its right.

            mg/L        g/L
    Sample  Na    K     Cl
    A       230   39    0.355
    """
    units = above.copy()
    solutes = [k for k, heading in enumerate(header) if quantity(heading) in SOLUTES]
    for left, k in pairwise(solutes):
        units[k] = units[k] or units[left]
    return _with_units(header, units)


def _with_units_below(header: Header, rows: Cells) -> tuple[Header, list[int]]:
    """The headings with any units beneath them, and which of the `rows` held those.

    Sample  Na    Alkalinity
            mg/L  mg/L
                  as CaCO3
    """
    unit_rows = []
    for k, row in enumerate(rows[:_NEAR]):
        is_labelled = role(_first(row)) == "unit" and not has_results(row[_measured(header)])
        if _are_units(row, header) or (is_labelled and not _are_headings(row, header)):
            header = _with_units(header, row)
            unit_rows.append(k)
            has_two_units = any(label(header[j]).has_two_units for j in _landmarks(header))
            if has_two_units and has_results(rows[:k, _landmarks(header)].ravel()):
                raise second_table(row)  # The samples above it are in the first unit.
        elif _are_headings(row, header):
            break
    return header, unit_rows


def _on_late_units(rows: Cells, unit_rows: list[int], header: Header) -> list[str]:
    """A message on a row of units that is not headed so, and has samples on both sides."""
    ions = _landmarks(header)
    for k in unit_rows:
        above = [row for row in rows[:k] if "limit" not in map(role, row)]
        below = rows[k + 1 : k + _NEAR, ions].ravel()
        is_among_samples = any(has_results(row[ions]) for row in above) and has_results(below)
        if is_among_samples and "unit" not in map(role, rows[k]):
            return [f"took the units {line_of(rows[k])[:60]!r} to hold for earlier samples too"]
    return []


def _check_nothing_above(cells: Cells, at: int) -> None:
    """Refuse a table that has another above it, which would be taken for titles."""
    for upper, lower in pairwise(row for row in cells[:at] if line_of(row)):
        if len(ions_named(upper)) > 1 and has_results(lower[_landmarks(upper)]):
            raise second_table(cells[at])


def _repeats(row: Cells, header: Header) -> bool:
    """Whether a row says again what the headings say, as at the top of a new page."""
    for k in _measured(header):
        is_same = is_gap(row[k]) or text_of(row[k]) in (header[k].typed, "C", "F", "K")
        if not (is_same or label(row[k]).adds_nothing_to(label(header[k]))):
            return False
    return True


def _is_footnote(row: Cells, header: Header, is_after: bool, is_below_a_gap: bool) -> bool:
    """Whether a row that is not plainly a sample is text. It may come `is_after` all that are.

    B   lost                       a sample, which gets a note
    * Filtered in the field        a footnote
    """
    first, *more = filter(None, map(text_of, row))
    is_prose = bool(PROSE.search(first))
    if has_results(row[_measured(header)]):  # A footnote's commas can spill a number under an ion.
        return is_prose and is_after and (is_below_a_gap or ": " in first)
    if is_prose or (not more and (basis_in(first) or units_in(first))):
        return True
    return is_below_a_gap and not re.search(r"\d", line_of(row[_landmarks(header)]))


def _without_text(rows: Cells, header: Header) -> tuple[Cells, list[str]]:
    """The rows less blanks, footnotes and repeated headings; and the text of the footnotes."""
    # A row with two numbers under the ions is no text, and most rows are settled by that.
    is_kept = np.char.isdigit(rows[:, _landmarks(header)].astype("U1")).sum(axis=1) > 1
    samples = (k for k in np.flatnonzero(is_kept)[::-1] if not is_no_sample(_first(rows[k])))
    last_sample = next(samples, len(rows))
    measured = _measured(header)
    last_blank = -1
    footnotes = []
    for k in np.flatnonzero(~is_kept).tolist():
        row = rows[k]
        if not line_of(row).strip("-–—=_, "):
            last_blank = k
        elif is_no_sample(_first(row)):  # Such rows are dealt with later, as in any layout.
            is_kept[k] = True
        elif not has_results(row[measured]) and (
            _are_headings(row, header) or _are_units(row, header)
        ):
            if not _repeats(row, header):
                raise second_table(row)
        elif _is_footnote(row, header, k > last_sample, last_blank > last_sample):
            footnotes.append(line_of(row))
        else:
            is_kept[k] = True
    return rows[is_kept], footnotes


def _spilt(body: Cells, header: Header, delimiter: str) -> Remark:
    """The rows that an unquoted delimiter has pushed out of line."""
    spilt = (np.char.strip(body[:, len(header) :].astype("U4")) != "").any(axis=1)
    if delimiter and not header[-1]:  # A trailing delimiter leaves room to spill into.
        after_last = max(k for k, heading in enumerate(header) if heading) + 1
        strays = np.char.isdigit(body[:, after_last].astype("U1"))
        spilt |= strays & (2 * strays.sum() <= len(body))
    return Remark(spilt, "it has more cells than there are headings", fatal=True)


def sheet_in(grid: Grid, headings_at: int) -> Sheet:
    """The table whose headings are in one row.

    Survey of wells                titles
    Sample   Na (mg/L)   Cl        headings, with units in them, above them or beneath them
    A        230         355       samples, among footnotes
    """
    _check_nothing_above(grid.cells, headings_at)
    header = [heading_of(cell) for cell in grid.cells[headings_at]]
    titles = grid.cells[:headings_at].copy()
    rows = grid.cells[headings_at + 1 :]

    if len(titles) and _are_units(titles[-1], header) and titles[-1, _landmarks(header)[0]]:
        header = _with_units_above(header, titles[-1])
        titles[-1, list(map(is_unit, titles[-1]))] = ""  # Each is its own column's, and no title.
    header, unit_rows = _with_units_below(header, rows)
    units = [line_of(dict.fromkeys(row))[:60] for row in rows[unit_rows]]
    body, footnotes = _without_text(np.delete(rows, unit_rows, axis=0), header)
    messages = _on_late_units(rows, unit_rows, header)
    header = header[: grid.lengths[headings_at]]
    return Sheet(
        tuple(map(column_of, header, body.T)),
        remarks=(_spilt(body, header, grid.delimiter),),
        messages=tuple(messages),
        asides=tuple((text, "the units of the others") for text in units),
        skipped=tuple(footnotes),
        titles=tuple(map(line_of, titles)),
    )

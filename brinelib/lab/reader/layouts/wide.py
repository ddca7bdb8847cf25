"""Stage 2, for a table with a sample to a row, among titles, rows of units and footnotes."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from brinelib.core.arrays import Mask
from brinelib.lab.notes import Remark
from brinelib.lab.reader.files.grid import Grid
from brinelib.lab.reader.layouts import qualifiers
from brinelib.lab.reader.layouts.sheet import Aside, Cells, Sheet, column_of, names_of
from brinelib.lab.reader.values import stored
from brinelib.lab.reader.values.columns import Purpose, from_columns
from brinelib.lab.reader.values.hints import likely_meaning, offer
from brinelib.lab.reader.words.cells import Kind, has_results, kind_of
from brinelib.lab.reader.words.headings import (
    LANDMARKS,
    Heading,
    heading_of,
    ions_named,
    is_coordinate,
    is_notes,
    is_rate,
    is_unit,
    label,
    quantity,
    role,
    role_columns,
)
from brinelib.lab.reader.words.labels import SOLUTES
from brinelib.lab.reader.words.vocabulary import line_of, second_table, text_of

Header = list[Heading]

_NEAR = 10  # Rows from either end of a table in which units, limits and means are looked for.
PROSE = re.compile(
    r"^([*†‡`]|#+ |\(?[a-z\d]\) |(notes?|source|key|comments?)\b)"  # It starts like a footnote,
    r"|\w ?[=:] |(\S+ ){4}",  # or it defines a term, or it is a sentence.
    re.IGNORECASE,
)


def _measured(header: Header) -> list[int]:
    return [k for k, heading in enumerate(header) if quantity(heading)]


def _landmarks(header: Header | Cells) -> list[int]:
    return [k for k, heading in enumerate(header) if quantity(heading) in LANDMARKS]


def _are_headings(row: Cells, header: Header) -> bool:
    """Whether a row without results has ions in place of values, or starts as the headings do."""
    names = []
    for cell, heading in zip(row, header, strict=True):
        is_gap = kind_of(cell) == Kind.MISSING  # NA is a gap as well as sodium,
        is_like_unit = re.match(r"K$|\w{1,4}/", text_of(cell))  # K is kelvin, "mg/L Ca" a unit.
        if (quantity(heading) or not heading) and not is_gap and not is_like_unit:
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


def _with_unit(heading: Heading, cell: object) -> Heading:
    """A heading with the unit from the cell above or beneath it."""
    if not heading:  # One of two rows can hold a heading by itself.
        return heading_of(cell)
    is_settled = heading.by_caller and label(heading.name).has_unit
    if is_settled or kind_of(cell) == Kind.MISSING:
        return heading
    joined = replace(heading, unit=f"{heading.unit} {text_of(cell)}".strip())
    is_spoilt_ph = quantity(heading) == "pH" and not quantity(joined)
    return heading if is_spoilt_ph else joined  # A pH has no unit, whatever is written there.


def _with_units(header: Header, row: Cells) -> Header:
    """The headings with a row of units. To lose a main ion to its unit is an error."""
    joined = list(map(_with_unit, header, row))
    still_there = set(map(quantity, joined))
    typed = [heading.typed for heading in header]
    lost = [
        (before, after)
        for before, after in zip(header, joined, strict=True)
        if quantity(before) in {*LANDMARKS, "temperature"} - still_there and not is_rate(after)
    ]
    if lost:
        meanings = []
        for before, after in lost:
            column = column_of(before, np.empty(0), takes_flag=typed.count(before.typed) == 1)
            meanings.append((column, likely_meaning(label(before), after.unit)))
        _, first = lost[0]
        raise ValueError(
            f"the unit {first.unit!r} under {first.typed!r} is not understood; {offer(meanings)}"
        )
    return joined


def _with_units_above(header: Header, above: Cells) -> Header:
    """The headings with any units above them, each carried over the ions to its right.

            mg/L        g/L
    Sample  Na    K     Cl
    A       230   39    0.355
    """
    if not (_are_units(above, header) and above[_landmarks(header)[0]]):
        return header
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
        if _are_units(row, header):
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


def _check_nothing_beside(header: Header, body: Cells, names_at: int) -> None:
    """Refuse a table that has another beside it, whose results would join the wrong samples.

    Well  Na   Cl       Well  Ca   SO4
    A     230  355      C     40   96
    B     460  710      D     80   192
    """
    ions = _landmarks(header)
    for k in range(max(names_at, ions[0]) + 1, ions[-1]):
        is_name_again = header[k] and header[k].words == header[names_at].words
        if is_name_again and (names_of(body[:, k]) != names_of(body[:, names_at])).any():
            raise second_table(header[k:])


def _first_column(header: Header, rows: Cells) -> int:
    return next(k for k in range(len(header)) if header[k] or (rows[:, k] != "").any())


def _name_column(header: Header, rows: Cells) -> int | None:
    """The column headed as names, or else the first, unless that is known to be something else."""
    roles = role_columns(header)
    if "sample" in roles:
        return roles["sample"]
    first = _first_column(header, rows)
    heading = header[first]
    is_measurement = bool(quantity(heading) or label(heading).unit)
    is_spoken_for = heading.by_caller or role(heading) == "unit" or is_notes(heading)
    return None if is_measurement or is_spoken_for or is_coordinate(heading) else first


def _limits_and_summaries(rows: Cells, names_at: int) -> dict[int, str]:
    """The names, by row, of detection limits near either end and of a closing mean or the like.

    LOD    0.1   0.5
    A      230   355
    Mean   230   355
    """
    first = list(range(len(rows))[:_NEAR])
    last = list(range(len(rows))[-_NEAR:])
    names = {k: text_of(rows[k, names_at] or next(filter(None, rows[k]), "")) for k in first + last}
    found: dict[int, str] = {}
    for k, name in names.items():
        is_summary = role(name) == "summary" and k in last and k > 0
        if is_summary and len(name) <= 3 and not found:  # A well may be called Max or SD.
            later = [names[row] for row in last if row > k and any(rows[row, 1:])]
            is_summary = not later or role(later[0]) != ""
        if is_summary or role(name) == "limit":
            found[k] = name
    return found


def _repeats(row: Cells, header: Header) -> bool:
    """Whether a row says again what the headings say, as at the top of a new page."""
    for k in _measured(header):
        is_empty_or_scale = kind_of(row[k]) == Kind.MISSING or row[k] in ("C", "F", "K")
        is_same_text = text_of(row[k]) == header[k].typed
        if not (
            is_empty_or_scale or is_same_text or label(row[k]).adds_nothing_to(label(header[k]))
        ):
            return False
    return True


def _sample_rows(rows: Cells, header: Header) -> tuple[Mask, list[str]]:
    """Which rows are samples, and the text of those that are footnotes.

    A   230   355                  a sample, as is any row with two numbers under the ions
    B   lost                       a sample, which gets a note
    * Filtered in the field        a footnote
    """
    ions = _landmarks(header)
    measured = _measured(header)
    is_sample = np.char.isdigit(rows[:, ions].astype("U1")).sum(axis=1) > 1
    last_sure = np.flatnonzero(is_sample)[-1] if is_sample.any() else len(rows)
    last_blank = -1
    footnotes = []
    for k in np.flatnonzero(~is_sample).tolist():
        row = rows[k]
        filled = [text for text in map(text_of, row[row != ""]) if text.strip("-–—=_")]
        if not filled:
            last_blank = k
            continue
        is_prose = bool(PROSE.search(filled[0]))
        is_below_a_gap = last_blank > last_sure
        if has_results(row[measured]):  # A footnote's commas can spill a number under an ion.
            is_footnote = is_prose and k > last_sure and (is_below_a_gap or ": " in filled[0])
        elif _are_headings(row, header) or _are_units(row, header):
            if not _repeats(row, header):
                raise second_table(row)
            continue
        else:
            is_footnote = is_prose or (is_below_a_gap and not re.search(r"\d", line_of(row[ions])))
        is_sample[k] = not is_footnote
        if is_footnote:
            footnotes.append(line_of(row))
    return is_sample, footnotes


def _spilt(body: Cells, header: Header, delimiter: str) -> Remark:
    """The rows that an unquoted delimiter has pushed out of line."""
    spilt = (np.char.strip(body[:, len(header) :].astype("U4")) != "").any(axis=1)
    if delimiter and not header[-1]:  # A trailing delimiter leaves room to spill into.
        after_last = max(k for k, heading in enumerate(header) if heading) + 1
        strays = np.char.isdigit(body[:, after_last].astype("U1"))
        spilt |= strays & (2 * strays.sum() <= len(body))
    return Remark(spilt, "it has more cells than there are headings", fatal=True)


def qualifier_asides(header: Header, owners: dict[int, int | None]) -> list[Aside]:
    """What each column of qualifiers was taken for."""
    asides = []
    for k, owner in owners.items():
        if owner is None:
            purpose = "remarks, none of which changes a value"
        else:
            purpose = f"remarks such as '<' on {header[owner].typed or 'the values beside it'}"
        asides.append(Aside(header[k].typed, purpose))
    return asides


def _sheet_of(header: Header, body: Cells, names_at: int | None) -> Sheet:
    """The sheet for rows that are all samples."""
    values, owners, messages = qualifiers.joined(header, body)
    others = [k for k in range(len(header)) if k != names_at and k not in owners]
    names = None
    asides = []
    if names_at is not None:
        _check_nothing_beside(header, body, names_at)
        names = names_of(body[:, names_at])
        asides.append(Aside(header[names_at].typed, Purpose.NAMES.value))
    sheet = from_columns([header[k] for k in others], [values[:, k] for k in others], names)
    asides += [*sheet.asides, *qualifier_asides(header, owners)]
    return replace(sheet, asides=tuple(asides), messages=tuple(messages))


def sheet_in(grid: Grid, headings_at: int, names_at: int | None = None) -> Sheet:
    """The table whose headings are in one row. Its column of names is found, if it is not given.

    Survey of wells                titles
    Sample   Na (mg/L)   Cl        headings, with units in them, above them or beneath them
    A        230         355       samples, among limits, means and footnotes
    """
    _check_nothing_above(grid.cells, headings_at)
    header = [heading_of(cell) for cell in grid.cells[headings_at]]
    titles = grid.cells[:headings_at]
    rows = grid.cells[headings_at + 1 :]

    if len(titles):
        header = _with_units_above(header, titles[-1])
    header, unit_rows = _with_units_below(header, rows)
    distinct_units = [line_of(dict.fromkeys(row))[:60] for row in rows[unit_rows]]
    units = [Aside(text, "the units of the others") for text in distinct_units]
    messages = _on_late_units(rows, unit_rows, header)
    rows = np.delete(rows, unit_rows, axis=0)
    if names_at is None or not header[names_at]:
        names_at = _name_column(header, rows)

    labels_at = _first_column(header, rows) if names_at is None else names_at
    not_samples = _limits_and_summaries(rows, labels_at)
    for k, name in enumerate(rows[:, labels_at]):  # In a turned table, --column can name a sample.
        if isinstance(name, Heading) and name.is_left_out:
            not_samples[k] = name.typed
    rows = np.delete(rows, list(not_samples), axis=0)
    is_sample, footnotes = _sample_rows(rows, header)
    body = rows[is_sample]

    header = header[: grid.lengths[headings_at]]
    sheet = _sheet_of(header, body, names_at)
    if grid.delimiter and stored.is_ours(header):
        sheet = stored.without_apostrophes(sheet)
    return replace(
        sheet,
        messages=(*sheet.messages, *messages),
        asides=(*sheet.asides, *units),
        remarks=(_spilt(body, header, grid.delimiter),),
        skipped=(*not_samples.values(), *footnotes),
        titles=tuple(map(line_of, titles)),
    )

"""Deciding what each column of a sheet is for."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum

from brinelib.core.formulas import SALTS
from brinelib.lab.reader.layouts import qualifiers
from brinelib.lab.reader.layouts.sheet import Column, NoTable, Sheet, column_of, names_of
from brinelib.lab.reader.values import stored
from brinelib.lab.reader.values.rows import samples_only
from brinelib.lab.reader.words import roles
from brinelib.lab.reader.words.cells import Cells, holds_units, mapped
from brinelib.lab.reader.words.headings import Heading, is_unit, quantity
from brinelib.lab.reader.words.labels import SOLUTES
from brinelib.lab.reader.words.vocabulary import spaced, squashed, text_of


class Purpose(StrEnum):
    """What a column is for, in the words of ``--explain``."""

    NAMES = "the samples' names"
    QUANTITY = "a quantity"
    UNITS = "each row's unit"
    IDENTITY = "copied to the result as text"
    NOTES = "your notes, copied to the result"
    RESULT = "an earlier result, which is worked out afresh"
    LEFT_OUT = "not used, as you asked"
    UNUSED = "not used"
    EMPTY = "empty"


def _unheaded_units(columns: Sequence[Column]) -> int | None:
    """A column that has units under no heading, or under one word that is not known."""
    for k, column in enumerate(columns):
        heading, cells = column.heading, column.cells
        if not heading and len(cells) and is_unit(cells[0]):
            return k
        if heading.typed.isalpha() and column.label.unknown and holds_units(heading, cells[:20]):
            return k
    return None


def _is_yttrium(heading: Heading, headings: list[Heading]) -> bool:
    """Whether a column called Y is the element. As a coordinate, it comes with an X."""
    if heading.by_caller or squashed(heading.name) != "y":
        return False
    return not any(re.search(r"\bx\b", spaced(other.name)) for other in headings)


def _purposes(columns: Sequence[Column], of_qualifiers: dict[int, str], is_ours: bool) -> list[str]:
    """What each column is for, by its heading. In a table of our own, its place counts too.

    sample  molality_Na  si_halite  notes  Crew
    A       0.01         -5.7              blue
            quantity     result     notes  copied, like all that follows the notes
    """
    headings = [column.heading for column in columns]
    all_notes = [k for k, heading in enumerate(headings) if roles.is_notes(heading)]
    notes_at = min(all_notes, key=lambda k: headings[k].name != "notes", default=len(columns))
    purposes: list[str] = []
    for k, (heading, column) in enumerate(zip(headings, columns, strict=True)):
        is_users = is_ours and heading and (k > notes_at or k in all_notes)
        if heading.is_left_out:
            purposes.append(Purpose.LEFT_OUT)
        elif stored.is_result(heading.name, is_ours):
            purposes.append(Purpose.RESULT)
        elif quantity(heading) or column.name in SALTS:
            purposes.append(Purpose.QUANTITY)
        elif k == notes_at:
            purposes.append(Purpose.NOTES)
        elif is_users or (roles.identifies(heading) and not _is_yttrium(heading, headings)):
            purposes.append(Purpose.IDENTITY)
        elif heading or not roles.is_blank(column.cells):
            purposes.append(of_qualifiers.get(k, Purpose.UNUSED))
        else:
            purposes.append(Purpose.EMPTY)
    return purposes


def _with_flags_settled(columns: Sequence[Column]) -> tuple[Column, ...]:
    """The columns, of which none takes a flag that would hit another. An analyte's are as one."""
    counts = Counter(column.heading.typed for column in columns if column.row_units is None)
    return tuple(
        replace(column, takes_flag=False) if counts[column.heading.typed] > 1 else column
        for column in columns
    )


def _identity(columns: Sequence[Column]) -> dict[str, Cells]:
    """Columns as text, each under a name that nothing else in the result has."""
    identity: dict[str, Cells] = {}
    for column in columns:
        name = column.heading.typed
        while name in (*identity, "sample", "notes"):
            name += " (2)"
        identity[name] = names_of(column.cells)
    return identity


def _shared_out(sheet: Sheet, columns: Sequence[Column], purposes: list[str]) -> Sheet:
    """The sheet with each of the columns where its purpose puts it."""
    units = columns[purposes.index(Purpose.UNITS)].cells if Purpose.UNITS in purposes else None
    found: dict[str, list[Column]] = {purpose: [] for purpose in (*Purpose, *purposes)}
    asides = []
    for k, (purpose, column) in enumerate(zip(purposes, columns, strict=True)):
        heading = column.heading
        if purpose == Purpose.UNUSED:
            heading = heading or Heading(f"number {k + 1} (no heading)")
            if units is not None and len(units) and not heading.unit:
                heading = replace(heading, unit=text_of(units[0]))
            column = replace(column_of(heading, column.cells), takes_flag=column.takes_flag)
        elif purpose not in (Purpose.QUANTITY, Purpose.EMPTY):
            asides.append((heading.typed, purpose))
        elif column.name in SOLUTES and not column.label.unit and column.row_units is None:
            column = replace(column, row_units=units)
        found[purpose].append(column)

    names = next((column.cells for column in found[Purpose.NAMES]), sheet.index)
    if sheet.index is None or names is None:
        names = names_of(range(1, len(columns[0].cells) + 1) if names is None else names)
    # A few cells are enough to show a decimal mark, or what a column holds.
    unused = (*found[Purpose.UNUSED], *sheet.unused)
    return replace(
        sheet,
        columns=tuple(found[Purpose.QUANTITY]),
        names=names,
        identity=_identity(found[Purpose.IDENTITY]),
        notes=next((column.cells for column in found[Purpose.NOTES]), None),
        stored={column.heading.typed: column.cells for column in found[Purpose.RESULT]},
        asides=(*asides, *sheet.asides),
        unused=tuple(replace(one, cells=one.cells[one.cells != ""][:100]) for one in unused),
    )


def _names_at(sheet: Sheet, headed: int | None, is_ours: bool) -> int | None:
    """The column of names: the one that is `headed` so, or else the first that could hold them."""
    headings = [column.heading for column in sheet.columns]
    if is_ours and Heading("sample") in headings and not headings[headed or 0].by_caller:
        return headings.index(Heading("sample"))  # Even if it is empty.
    has_names = headed is not None and not roles.is_blank(sheet.columns[headed].cells)
    if has_names or sheet.index is not None:
        return headed
    for k, (heading, column) in enumerate(zip(headings, sheet.columns, strict=True)):
        is_measurement = quantity(heading) or column.label.unit or column.label.is_qualifier
        is_spoken_for = (
            heading.by_caller or roles.role(heading) == "unit" or roles.is_notes(heading)
        )
        if is_measurement or is_spoken_for or roles.is_coordinate(heading):
            break
        if not roles.is_blank(column.cells):
            return k
    return headed


def sorted_out(sheet: Sheet) -> Sheet:
    """A layout's sheet, with its samples named and only quantities left among its columns.

    Well    Date    Na    Cl    Cl flag    Unit   Colour   notes
    A       3 May   230   355   <          mg/L   brown    leaked
    names   copied  quantities  qualifier  units  unused   notes
    """
    if not sheet.columns:
        raise NoTable
    headings = [column.heading for column in sheet.columns]
    is_ours = stored.is_ours(headings)
    headed = roles.role_columns(headings, [column.cells for column in sheet.columns])
    names_at = _names_at(sheet, headed.get("sample"), is_ours)
    sheet = samples_only(sheet, names_at)

    columns, of_qualifiers, messages = qualifiers.joined(_with_flags_settled(sheet.columns))
    purposes = _purposes(columns, of_qualifiers, is_ours)
    units_at = headed.get("unit", _unheaded_units(columns))
    for k, purpose in ((units_at, Purpose.UNITS), (names_at, Purpose.NAMES)):
        if k is not None:
            purposes[k] = purpose
    is_our_csv = is_ours and sheet.index is None and sheet.delimiter
    for k, text in enumerate(purposes):
        if is_our_csv and text in (Purpose.NAMES, Purpose.NOTES, Purpose.IDENTITY):
            columns[k] = replace(columns[k], cells=mapped(stored.unguarded, columns[k].cells))
    return _shared_out(replace(sheet, messages=(*sheet.messages, *messages)), columns, purposes)

"""Stage 2, its last step: deciding what each column of a plain table is for."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum

import numpy as np

from brinelib.lab.reader.layouts.sheet import (
    Aside,
    Cells,
    Sheet,
    column_of,
    identity_from,
    unused_column,
)
from brinelib.lab.reader.values import stored
from brinelib.lab.reader.words.cells import holds_units
from brinelib.lab.reader.words.headings import (
    Heading,
    identifies,
    is_notes,
    is_unit,
    label,
    quantity,
    role_columns,
)
from brinelib.lab.reader.words.labels import SOLUTES
from brinelib.lab.reader.words.vocabulary import spaced, squashed, text_of


class Purpose(Enum):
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


def _unit_column(headings: list[Heading], columns: Sequence[Cells]) -> int | None:
    """The column headed as units, or else one that has them under no heading or one word."""
    roles = role_columns(headings)
    if "unit" in roles:
        return roles["unit"]
    for k, (heading, cells) in enumerate(zip(headings, columns, strict=True)):
        if not heading and len(cells) and is_unit(cells[0]):
            return k
        is_one_unknown_word = heading.typed.isalpha() and label(heading).unknown.isalpha()
        if is_one_unknown_word and not heading.by_caller and holds_units(cells[:20]):
            return k
    return None


def _is_yttrium(heading: Heading, headings: list[Heading]) -> bool:
    """Whether a column called Y is the element. As a coordinate, it comes with an X."""
    if heading.by_caller or squashed(heading.name) != "y":
        return False
    return not any(re.search(r"\bx\b", spaced(other.name)) for other in headings)


def _purposes_in_any_table(headings: list[Heading], columns: Sequence[Cells]) -> list[Purpose]:
    purposes: list[Purpose] = []
    for heading, cells in zip(headings, columns, strict=True):
        if heading.is_left_out:
            purposes.append(Purpose.LEFT_OUT)
        elif quantity(heading):
            purposes.append(Purpose.QUANTITY)
        elif is_notes(heading) and Purpose.NOTES not in purposes:
            purposes.append(Purpose.NOTES)
        elif identifies(heading) and not _is_yttrium(heading, headings):
            purposes.append(Purpose.IDENTITY)
        elif heading or any(map(text_of, cells)):
            purposes.append(Purpose.UNUSED)
        else:
            purposes.append(Purpose.EMPTY)
    return purposes


def _purposes_in_our_table(headings: list[Heading], usual: list[Purpose]) -> list[Purpose]:
    """The `usual` purposes, mended for a table that this package wrote.

    sample  molality_Na  si_halite  notes  Crew
    A       0.01         -5.7              blue
    name    quantity     result     notes  copied, like all that follows the notes
    """
    notes_at = [heading.name for heading in headings].index("notes")
    purposes = []
    for k, (heading, purpose) in enumerate(zip(headings, usual, strict=True)):
        if stored.is_result(heading.name):
            purposes.append(Purpose.RESULT)
        elif k == notes_at:
            purposes.append(Purpose.NOTES)
        elif purpose == Purpose.NOTES or (k > notes_at and heading and purpose == Purpose.UNUSED):
            purposes.append(Purpose.IDENTITY)
        else:
            purposes.append(purpose)
    return purposes


def _purposes(headings: list[Heading], columns: Sequence[Cells], has_names: bool) -> list[Purpose]:
    purposes = _purposes_in_any_table(headings, columns)
    if stored.is_ours(headings):
        purposes = _purposes_in_our_table(headings, purposes)
    units_at = _unit_column(headings, columns)
    if units_at is not None:
        purposes[units_at] = Purpose.UNITS
    roles = role_columns(headings)
    if "sample" in roles and not has_names:
        purposes[roles["sample"]] = Purpose.NAMES
    return purposes


def from_columns(
    header: list[Heading], columns: Sequence[Cells], names: Cells | None, in_file: bool = True
) -> Sheet:
    """A sheet from the whole columns of a file, or of a DataFrame.

    Well    Date    Na    Cl    Unit   Colour   notes
    A       3 May   230   355   mg/L   brown    leaked
    names   copied  quantities  units  unused   notes
    """
    purposes = _purposes(header, columns, has_names=names is not None)
    cells_for = dict(zip(purposes, columns, strict=True))  # For those that only one column has.
    units = cells_for.get(Purpose.UNITS)
    repeats = Counter(heading.typed for heading in header)
    used = []
    unused = []
    asides = []
    identity = []
    results = {}
    for k, (purpose, cells) in enumerate(zip(purposes, columns, strict=True)):
        heading = header[k] or Heading(f"number {k + 1} (no heading)")
        takes_flag = in_file and repeats[heading.typed] == 1
        if purpose == Purpose.QUANTITY:
            needs_unit = quantity(heading) in SOLUTES and not label(heading).unit
            used.append(column_of(heading, cells, units if needs_unit else None, takes_flag))
        elif purpose == Purpose.UNUSED:
            if units is not None and len(units) and not heading.unit:
                heading = replace(heading, unit=text_of(units[0]))
            unused.append(unused_column(heading, cells, takes_flag))
        elif purpose != Purpose.EMPTY:
            asides.append(Aside(heading.typed, purpose.value))
        if purpose == Purpose.IDENTITY:
            identity.append((heading, cells))
        if purpose == Purpose.RESULT:
            results[heading.typed] = cells

    if names is None:
        names = cells_for.get(Purpose.NAMES)
    if names is None:
        names = np.arange(1, max(map(len, columns), default=0) + 1).astype(str)
    return Sheet(
        names,
        columns=tuple(used),
        identity=identity_from(identity),
        notes=cells_for.get(Purpose.NOTES),
        asides=tuple(asides),
        unused=tuple(unused),
        stored=results,
    )

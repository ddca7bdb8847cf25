"""``--column``: putting what the caller says of a heading into the grid, and suggesting it."""

import shlex
from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np
import pandas as pd

from brinelib.lab.reader.words.cells import Cells
from brinelib.lab.reader.words.headings import Heading, is_unit, label, quantity
from brinelib.lab.reader.words.labels import SOLUTES, written
from brinelib.lab.reader.words.roles import identifies, is_notes, role
from brinelib.lab.reader.words.vocabulary import text_of


def column_flags(meanings: Mapping[str, str]) -> str:
    """The flags that would give some headings these `meanings`, ready to paste into a shell."""
    flags = []
    for heading, meaning in meanings.items():
        joint = "=" if heading.startswith("-") else " "  # Or it would be taken for another flag.
        quoted = shlex.quote(f"{heading}={meaning}")
        if not quoted.startswith("'"):  # The quotes also show where it ends in a sentence.
            quoted = f"'{quoted}'"
        flags.append(f"--column{joint}{quoted}")
    return " ".join(flags)


def _completed(meaning: str, cell: object) -> str:
    """The caller's meaning, with whatever the heading says and the meaning leaves open.

    Silica=g/L       ->  SiO2 (g/L)
    Sod (g/L)=Na     ->  Na (g/L)
    TEMP=F           ->  temperature (F)
    """
    own = label(cell)
    if own.quantity == "temperature" and meaning.upper() in ("C", "F", "K"):
        meaning = f"°{meaning}"
    given = label(meaning)
    if is_unit(meaning) and own.quantity:
        unit = given.unit or (None if given.degrees else own.unit)
        own = own._replace(unit=unit, degrees=given.degrees, formula_weight=given.formula_weight)
        return written(own._replace(basis=given.basis or own.basis))
    if not quantity(meaning) or given.unknown or given.has_unit or own.has_two_units:
        return meaning
    if given.quantity == "temperature" and own.degrees:
        return written(given._replace(degrees=own.degrees))
    if given.quantity in (*SOLUTES, "density") and (own.unit or own.basis):
        return written(given._replace(unit=own.unit, basis=given.basis or own.basis))
    return meaning


def _told(cell: object, meaning: str | None) -> Heading:
    """A cell as the heading that the caller says it is."""
    meaning = (meaning or "").strip()
    meaning = meaning and _completed(meaning, cell)
    found = label(meaning)
    is_clear = not found.unknown and not found.has_two_units
    is_measured = is_clear and (quantity(meaning) or found.is_qualifier)
    if meaning and not (is_measured or role(meaning) or identifies(meaning) or is_notes(meaning)):
        raise ValueError(
            f"{meaning!r}, given for the column {text_of(cell)!r}, is not understood; write it "
            "like 'Na (mg/L)', 'temperature (F)', 'sample', 'value' or 'identity', or leave it "
            "empty"
        )
    return Heading(text_of(cell), meaning, by_caller=True)


def _matches(heading: str, texts: list[str]) -> list[int]:
    """Which texts are this heading. Its own case comes first, since Na and NA can both be there."""
    wanted = text_of(heading)
    found = [k for k, text in enumerate(texts) if text == wanted]
    found = found or [k for k, text in enumerate(texts) if text.casefold() == wanted.casefold()]
    if not found or not wanted:
        near = get_close_matches(wanted, list(filter(None, texts[:5000])))
        hint = f"; did you mean {' or '.join(map(repr, near))}?" if near else ""
        raise ValueError(f"no column is headed {heading!r}{hint}")
    return found


def with_meanings(cells: Cells, columns: Mapping[str, str | None]) -> Cells:
    """The cells, with a `Heading` in place of each one that the caller has described."""
    described = cells.copy()
    codes, distinct = pd.factorize(cells.ravel())
    texts = [text_of(cell) for cell in distinct]
    for heading, meaning in columns.items():
        is_match = np.isin(codes, _matches(heading, texts)).reshape(cells.shape)
        rows, places = np.nonzero(is_match)
        # Headings run along the row of the first match, or down its column.
        in_line = (rows == rows[0]) | (places == places[0])
        described[rows[in_line], places[in_line]] = _told(cells[rows[0], places[0]], meaning)
    return described

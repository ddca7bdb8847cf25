"""What a table of our own remembers, beside its numbers, when it is read again.

    temperature_c  molality_Na  ...  assumed_temperature_c  computed_notes  notes
    25             0.49              25                     no least work   leaked; no least work

This row had no temperature of its own, and only "leaked" is a note about the sample.
"""

import re
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from brinelib.core.arrays import Floats, Mask
from brinelib.core.formulas import CHARGE, SALTS
from brinelib.core.inputs import DEFAULT_C
from brinelib.core.tables import read_table
from brinelib.lab.notes import SEPARATOR, Notes, without
from brinelib.lab.reader.layouts.sheet import Sheet
from brinelib.lab.reader.words.cells import Cells, mapped
from brinelib.lab.reader.words.headings import Heading
from brinelib.lab.reader.words.vocabulary import squashed, words_of
from brinelib.lab.sample_table import ASSUMED_C, COMPUTED, FORMULA
from brinelib.models.minerals import MINERAL_NAME

#: The note on a row that lacks a temperature, in a sheet that has a column of them.
NO_TEMPERATURE = f"no temperature, so taken as {DEFAULT_C:g} °C"
_RESULTS = words_of("result")


def is_ours(headings: list[Heading]) -> bool:
    """Whether this package wrote a table."""
    names = [heading.name for heading in headings]
    return "notes" in names and any(name.startswith("molality_") for name in names)


def is_result(name: str, in_ours: bool) -> bool:
    """Whether a column was worked out, and so is no input. Most are known only in such a table."""
    is_property = name.startswith("si_") or name.endswith("_sd") or squashed(name) in _RESULTS
    return name in (ASSUMED_C, COMPUTED) or (in_ours and is_property)


def unguarded(cell: object) -> str:
    """A cell of one of our CSV files, less the apostrophe that keeps its text from being run."""
    text = str(cell)
    return text[1:] if text[:1] == "'" and FORMULA.match(text[1:]) else text


def _texts(cells: Cells | None, rows: int) -> Cells:
    return np.full(rows, "", dtype=object) if cells is None else mapped(str, cells)


def has_results(sheet: Sheet) -> bool:
    """Whether `analyze` wrote this table."""
    return "water_activity" in sheet.stored


def rows_saying(sheet: Sheet, words: str) -> Mask:
    """The rows whose earlier notes have these words."""
    if sheet.notes is None:
        return np.zeros(len(sheet.names), dtype=bool)
    return mapped(lambda cell: words in str(cell), sheet.notes).astype(bool)


def was_assumed(sheet: Sheet, temperature_c: Floats) -> Mask:
    """The rows whose temperature an earlier reading supplied, and nobody has changed since."""
    cells = sheet.stored.get(ASSUMED_C)
    if cells is None:  # The releases without that column say so only in some rows' notes.
        return (temperature_c == DEFAULT_C) & rows_saying(sheet, NO_TEMPERATURE)
    if cells.dtype == object:  # A spreadsheet may have saved it with a decimal comma.
        cells = pd.to_numeric([str(cell).replace(",", ".") for cell in cells], errors="coerce")
    return np.abs(temperature_c - cells) < 1e-6


@cache
def _released_notes() -> re.Pattern[str]:
    """The notes that the first two releases worked out. Their tables do not mark them."""
    name = "|".join(map(re.escape, (*CHARGE, *SALTS, *MINERAL_NAME, *MINERAL_NAME.values())))
    number = r"-?[\d.]+"
    blanks = {
        "<names>": f"(?:{name})(?:, (?:{name}))*",
        "<number>": number,
        "<span>": f"{number}(?: to {number})?",
        "<set>": "(?:usgs|hmw84|pitzer_kim)",
        "<property>": "(?:density|viscosity)",
        "<row>": "(?:it|a row)",
        "<rest>": ".*",
    }
    either = "|".join(map(re.escape, read_table("sheets/released_notes").index))
    for blank, pattern in blanks.items():
        either = either.replace(blank, pattern)
    return re.compile(f"(?:in the concentrate, )?(?:{either})")


@lru_cache(maxsize=4096)
def _without_computed(text: str) -> str:
    """A row's notes, less each that is word for word one that those releases worked out."""
    notes = text.split(SEPARATOR)
    return SEPARATOR.join(note for note in notes if not _released_notes().fullmatch(note))


def earlier_notes(sheet: Sheet, has_ions: Mask, has_callers_temperature: Mask) -> Notes:
    """The notes that came with a sheet, less those that are about to be worked out afresh.

    A row that still has no ions keeps them all, since they say why.
    """
    texts = _texts(sheet.notes, len(has_ions))
    computed = _texts(sheet.stored.get(COMPUTED), len(has_ions))
    rows = has_ions & (texts != "")
    if COMPUTED in sheet.stored:
        texts[rows] = list(map(without, texts[rows], computed[rows]))
    elif has_results(sheet):  # They are from a release that did not mark its notes.
        texts[rows] = list(map(_without_computed, texts[rows]))
    computed[has_ions] = ""

    rows = has_callers_temperature & (texts != "")
    texts[rows] = [without(text, NO_TEMPERATURE) for text in texts[rows]]
    return Notes.starting_from(texts, computed)

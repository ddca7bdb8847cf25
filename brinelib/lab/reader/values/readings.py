"""One column: its cells as numbers in our units, and what is wrong with any."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from brinelib.core.arrays import Floats, Mask
from brinelib.core.formulas import SALTS
from brinelib.core.water import ZERO_CELSIUS
from brinelib.lab.notes import Remark
from brinelib.lab.reader.layouts.sheet import Column, Sheet
from brinelib.lab.reader.values.units import Fault, conversion, with_default
from brinelib.lab.reader.words import cells
from brinelib.lab.reader.words.cells import Kind, Parsed, gives_ph_scale, with_unit
from brinelib.lab.reader.words.headings import label
from brinelib.lab.reader.words.labels import LANDMARKS, MAIN_IONS, MAJOR, SOLUTES, Label
from brinelib.lab.reader.words.unit_words import FORMULAS
from brinelib.lab.reader.words.vocabulary import folded

#: Without one of these a sample is not worth analysing. A fault in any other costs only itself.
ESSENTIAL = (*MAIN_IONS, "Na+K", "temperature", *SALTS)
# What is possible, in our units. Any other solute may be anything from zero up.
_POSSIBLE = {
    "temperature": (-ZERO_CELSIUS, np.inf),
    "density": (0.7, 2.5),
    "pH": (0.0, 14.0),
    "alkalinity": (-20.0, 20.0),  # `molalities` allows a negative one only in an acid water.
}
_MARINE_PH = (
    "pH is read on the MacInnes scale, but headed as on the total scale or another marine one: "
    "from a total-scale pH, seawater's pCO2 comes out about 80 % too high"
)
_SAYS_MARINE = re.compile(r"\bph\b.{0,80}\b(total|sea ?water|free|sws)\b[^.;,]{0,30}\bscale\b")
_MOST_UNITS = 500  # In one column.


class Reading(NamedTuple):
    """One quantity of every sample. Its value is NaN wherever its kind is not a number's."""

    values: Floats
    kinds: NDArray[np.int8]
    per: NDArray[np.int8]  # For a solute, the index in `units.PER` of what its moles are per.
    remarks: tuple[Remark, ...] = ()
    is_disputed: Mask | bool = False  # Another column gives a value that disagrees.

    def without(self, fault: Remark) -> "Reading":
        """This reading less the values that have a `fault`. A fatal one leaves no gap to fill."""
        if not fault.where.any():
            return self
        kind = Kind.UNREADABLE if fault.fatal else Kind.MISSING
        text = fault.text if fault.fatal else f"{fault.text}, so it is not used"
        return self._replace(
            values=np.where(fault.where, np.nan, self.values),
            kinds=np.where(fault.where, np.int8(kind), self.kinds),
            remarks=(*self.remarks, fault._replace(text=text)),
        )

    def filled_from(self, other: "Reading") -> "Reading":
        """This reading, with the values of an `other` wherever it has none."""
        gaps = self.kinds == Kind.MISSING
        theirs = (remark._replace(where=remark.where & gaps) for remark in other.remarks)
        return Reading(
            np.where(gaps, other.values, self.values),
            np.where(gaps, other.kinds, self.kinds),
            np.where(gaps, other.per, self.per),
            (*self.remarks, *theirs),
            self.is_disputed,
        )


class Part(NamedTuple):
    """Those of a column's numbers that share a unit."""

    rows: Mask
    words: str  # That state the unit.
    label: Label
    fault: Fault | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """A column, what was read from it, and in which units."""

    name: str  # The quantity that it is one source of.
    column: Column
    reading: Reading
    parts: tuple[Part, ...]

    @property
    def is_unusable(self) -> bool:
        """Whether it has numbers, and none in a unit that can be used."""
        return bool(self.parts) and all(part.fault for part in self.parts)


def with_ph_scales_noted(sheet: Sheet) -> Sheet:
    """A sheet with a note on each row whose pH is said, outside its heading, to be marine.

    pH is on the total scale        a title or a footnote may say it of every row
    pH     pH scale
    8.05   total
    """
    lines = map(folded, sheet.titles + sheet.skipped[:1000])
    has_ph = any(column.name == "pH" for column in sheet.columns)
    is_marine = np.full(len(sheet.names), has_ph and any(map(_SAYS_MARINE.search, lines)))
    scales = [c for c in sheet.columns if gives_ph_scale(c.heading.typed, c.cells)]
    for column in scales:
        is_marine |= cells.mapped(lambda cell: label(f"pH {cell}").ph_scale, column.cells) != ""
    return replace(
        sheet,
        columns=tuple(column for column in sheet.columns if column not in scales),
        asides=(*sheet.asides, *((c.heading.typed, "the scale of each pH") for c in scales)),
        remarks=(*sheet.remarks, Remark(is_marine, _MARINE_PH)),
    )


def _parsed(column: Column, mark: str | None) -> Parsed:
    if mark is None and column.name not in SOLUTES:  # A density is told apart by its size.
        mark = "," if "," in "".join(map(str, column.cells)) else "."
    parsed = cells.parse_column(column.cells, mark)
    unclear = parsed.kinds == Kind.AMBIGUOUS
    if unclear.any() and column.name in LANDMARKS:
        cell = column.cells[unclear.argmax()]
        readings = " or ".join(f"{cells.parse_cell(cell, either).value:g}" for either in ".,")
        raise ValueError(
            f"{cell!r} under {column.shown!r} is ambiguous: it could be {readings}. Give the "
            "decimal mark with --decimal . or --decimal , (decimal= in Python)"
        )
    return parsed


def _parts(column: Column, parsed: Parsed) -> Iterator[Part]:
    """The rows of a column by their unit, which may be in its heading, their row or their cell."""
    own = [words for words in (column.row_units, parsed.units) if words is not None]
    if not own:
        yield Part(np.ones(len(column.cells), dtype=bool), column.heading.words, column.label)
        return
    index = pd.MultiIndex.from_arrays([pd.Series(words).fillna("") for words in own])
    codes, groups = index.factorize()
    if len(groups) > _MOST_UNITS:
        raise ValueError(
            f"{column.shown!r} has over {_MOST_UNITS} different units; if the column of units is "
            "something else, leave it out with --column, or columns= in Python"
        )
    for code, group in enumerate(groups):
        heading = column.heading
        if column.row_units is not None:
            heading = with_unit(heading, group[0])
        in_cell = "" if parsed.units is None else group[-1]
        if not (in_cell == "%" and "%" in heading.words):  # The heading says which per cent it is.
            heading = replace(heading, unit=f"{heading.unit} {in_cell}".strip())
        found = label(heading)
        if column.label.usual_basis == "n":  # The text around the table may have said so.
            found = found._replace(usual_basis="n")
        yield Part(codes == code, heading.words, found)


def _converted(column: Column, parsed: Parsed, default: Label) -> tuple[Reading, list[Part]]:
    """The values in our units, and the parts of the column that have numbers."""
    name = column.name
    values = np.full(len(column.cells), np.nan)
    per = np.zeros(len(column.cells), dtype=np.int8)
    needs_unit = (parsed.kinds == Kind.NUMBER) | (parsed.kinds == Kind.FLAGGED)
    if name in SOLUTES:  # Zero needs no unit.
        values[parsed.values == 0] = 0
        needs_unit &= parsed.values != 0
    parts = []
    for part in _parts(column, parsed):
        part = part._replace(rows=part.rows & needs_unit)
        if not part.rows.any():
            continue
        how = conversion(name, part.label, default)
        if isinstance(how, Fault):
            parts.append(part._replace(fault=how))
            continue
        np.multiply(parsed.values - how.zero, how.size, out=values, where=part.rows)
        np.putmask(per, part.rows, how.per)
        if name == "density" and not part.label.unit:  # Over 100, it is in kg/m³.
            values[part.rows & (values > 100)] /= 1000
        parts.append(part)
    kinds = np.where(np.isnan(values), np.int8(Kind.MISSING), parsed.kinds)
    return Reading(values, kinds, per), parts


def _doubts(column: Column, parsed: Parsed, values: Floats, parts: list[Part]) -> Iterator[Remark]:
    """What to check in cells that are used, or that are passed over without harm."""
    name = column.name
    heading = column.shown.replace("{}", "")
    is_flagged = parsed.kinds == Kind.FLAGGED
    yield Remark(is_flagged, f"check '{{}}' under {heading}, read as a number", column.cells)
    if name not in SOLUTES:
        text = f"'{{}}' under {heading} is not a number, so it is not used"
        yield Remark(parsed.kinds == Kind.NOT_DETECTED, text, column.cells)
    for part in parts:
        if part.label.ph_scale:
            yield Remark(part.rows & (values >= 0) & (values <= 14), _MARINE_PH)
        if name == "temperature" and not part.label.degrees and np.any(values[part.rows] > 100):
            text = "the temperature is taken as °C, but its column has no unit and passes 100"
            if len(parts) == 1:  # Or the flag would overrule the rows that have a unit.
                text += f"; if it is in °F, {column.advice('temperature (F)')}"
            yield Remark(part.rows, text)


def _faults(column: Column, parsed: Parsed, values: Floats, parts: list[Part]) -> Iterator[Remark]:
    """The cells that cannot be used."""
    name = column.name
    heading = column.shown.replace("{}", "")
    fatal = name in ESSENTIAL
    is_unreadable = (parsed.kinds == Kind.UNREADABLE) | (parsed.kinds == Kind.AMBIGUOUS)
    yield Remark(is_unreadable, f"cannot read '{{}}' under {heading}", column.cells, fatal)
    for part in parts:
        if part.fault:
            yield Remark(part.rows, f"{part.words!r} {part.fault}", fatal=fatal)
    low, high = _POSSIBLE.get(name, (0, np.inf))
    what = f"not a possible {name}" if name in _POSSIBLE else "negative"
    is_impossible = (values < low) | (values > high)
    is_trace = name in MAIN_IONS and name not in MAJOR  # Taking off a blank can leave it negative.
    text = f"'{{}}' under {heading} is {what}"
    yield Remark(is_impossible, text, column.cells, fatal=fatal and not is_trace)


def read_column(column: Column, mark: str | None, default: Label) -> Source:
    """One column in our units, given its decimal `mark` and the sheet's `default` unit."""
    parsed = _parsed(column, mark)
    reading, parts = _converted(column, parsed, default)
    doubts = _doubts(column, parsed, reading.values, parts)
    reading = reading._replace(remarks=tuple(doubt for doubt in doubts if doubt.where.any()))
    for fault in _faults(column, parsed, reading.values, parts):
        reading = reading.without(fault)
    return Source(column.name, column, reading, tuple(parts))


def assumptions(source: Source, default: Label) -> Iterator[str]:
    """What a column's heading left to custom, in words that follow "took"."""
    for part in source.parts:
        if part.fault:
            continue
        found = with_default(part.label, default)
        is_by_mass = found.unit is not None and found.unit.amount == "mass"
        has_basis = found.basis or found.formula_weight
        if is_by_mass and not has_basis and found.usual_basis in ("caco3", "n", "c"):
            yield f"{part.words!r} to be expressed as {FORMULAS[found.usual_basis]}"
        if part.words in ("SI", "si"):
            yield f"{part.words!r} to be silicon, and not a saturation index"
        if source.name == "temperature" and not found.degrees:
            yield f"{part.words!r} to be in °C"

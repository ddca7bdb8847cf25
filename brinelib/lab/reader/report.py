"""What is said of a whole sheet: a few messages, or with ``--explain`` how each column was read."""

import re
import sys

import numpy as np
import pandas as pd

from brinelib.lab.reader.files.grid import SEARCHED, Grid
from brinelib.lab.reader.layouts.sheet import Column, Sheet
from brinelib.lab.reader.values import hints
from brinelib.lab.reader.values.molalities import TOTALS
from brinelib.lab.reader.values.numbers import Numbers
from brinelib.lab.reader.values.readings import Source
from brinelib.lab.reader.values.units import with_default
from brinelib.lab.reader.words.headings import solutes_named
from brinelib.lab.reader.words.labels import SOLUTES, SUMS, Label
from brinelib.lab.reader.words.unit_words import FORMULAS, spelt
from brinelib.lab.reader.words.vocabulary import line_of, listed, spaced, text_of
from brinelib.lab.sample_table import visible

#: The most lines of messages on one file, with the one that points to the rest.
MOST_LINES = 8
_POINTER = "--explain shows how each column was read (explain=True in Python)"
_PER = ("L", "kg of solution", "kg of water")  # In the order of `units.PER`.
_OUR_UNITS = {"temperature": " °C", "density": " kg/L", "pH": ""}
_FIRST_ROWS = 8
_FIRST_CELLS = 12
_WIDEST_HEADING = 24  # A longer one pushes its own line out, and no other.


def _rank(column: Column) -> tuple[bool, bool]:
    """Unused headings that name an ion come first. Past the first word, "mg" is part of a unit."""
    words = re.sub(r"(?<=.)\bmg\b", " ", spaced(column.heading.name))
    names_an_ion = column.label.unknown and solutes_named(words) - {"B", "F"}
    return not names_an_ion, not hints.resembles(column).quantity


def messages_on(numbers: Numbers, others: list[str]) -> list[str]:
    """All that is said of a sheet: what may be lost, the `others`, and what was left over."""
    sheet, lost = numbers.sheet, numbers.lost
    messages = [hints.lost_message(lost)] if lost else []
    messages += others

    already_named = {one.column.shown for one in lost}
    unused = [column for column in sheet.unused if column.shown not in already_named]
    unused.sort(key=_rank)
    unused = [column for column, _ in numbers.passed_over] + unused
    headings = [c.shown for c in unused if not any(repr(c.shown) in text for text in others)]
    if headings:
        messages.append(f"columns not used: {listed(dict.fromkeys(headings))}")
    # A title without a digit in it cannot hold a result.
    rows = [*sheet.skipped, *(title for title in sheet.titles if any(map(str.isdigit, title)))]
    if rows:
        messages.append(f"rows not read as samples: {listed(rows)}")
    return list(dict.fromkeys(messages))


def show(lines: list[str]) -> None:
    """Print some lines on standard error, so that nothing in them can act on a terminal."""
    for line in lines:
        print(visible(line), file=sys.stderr)


def fitted(messages: list[str], lines: int = MOST_LINES) -> list[str]:
    """As many of the messages as fit in some `lines`, the last of which points to ``--explain``."""
    if len(messages) < lines:
        return [*messages, _POINTER] if messages else []
    shown = messages[: lines - 1]
    left = len(messages) - len(shown)
    return [*shown, f"{left} more {'message' if left == 1 else 'messages'} not shown; {_POINTER}"]


def _unit_and_basis(name: str, found: Label, default: Label) -> str:
    """The unit that some values were read in, with what they were taken to be weighed as."""
    if name == "temperature":
        return {"C": "°C", "F": "°F", "K": "K", "": "°C (assumed)"}[found.degrees]
    if name == "pH":
        return f"the {found.ph_scale} scale" if found.ph_scale else ""
    if name == "density":
        return spelt(found.unit) if found.unit else "kg/L, or over 100 in kg/m3"
    found = with_default(found, default)
    if found.unit is None:
        return ""
    unit = spelt(found.unit)
    if found.unit.amount != "mass":
        return f"{unit} as {FORMULAS[found.basis]}" if found.basis else unit
    if found.formula_weight:
        return f"{unit} at {found.formula_weight:g} g/mol"
    return f"{unit} as {FORMULAS.get(found.basis or found.usual_basis, SUMS.get(name, name))}"


def _example(source: Source, numbers: Numbers, table: pd.DataFrame) -> str:
    """A column's first value as typed, in our units, and as the molality that it became."""
    values = source.reading.values
    rows = np.flatnonzero(np.isfinite(values))
    if not rows.size:
        return "no value"
    row = rows[np.argmax(values[rows] != 0)]
    text = f"{text_of(source.column.cells[row])} -> {values[row]:.5g}"
    if source.name in _OUR_UNITS:
        return text + _OUR_UNITS[source.name]
    per = _PER[source.reading.per[row]]
    amount = "eq" if "alkalinity" in source.name else "mol"
    text += f" {amount}/{per}"
    molality = table.get(TOTALS.get(source.name, f"molality_{source.name}"))
    is_the_one_used = numbers.readings[source.name].values[row] == values[row]
    if per != _PER[-1] and molality is not None and is_the_one_used and molality.iloc[row] >= 0:
        text += f" -> {molality.iloc[row]:.5g} {amount}/{_PER[-1]}"
    return text


def _taken_for(column: Column, labels: list[Label], default: Label) -> str:
    """A column's quantity, and each unit and basis among the `labels` of its values."""
    found = column.label
    text = f"{found.fraction if found.quantity in SOLUTES else ''} {found.quantity}".strip()
    units = dict.fromkeys(_unit_and_basis(column.name, one, default) for one in labels or [found])
    if any(units):
        text += f" {'on' if column.name == 'pH' else 'in'} {' or '.join(filter(None, units))}"
    return text


def _reading_of(source: Source, numbers: Numbers, table: pd.DataFrame) -> str:
    """What a column that is used was taken for, and one value converted."""
    labels = [part.label for part in source.parts if not part.fault]
    text = _taken_for(source.column, labels, numbers.default)
    first = next(other for other in numbers.sources if other.name == source.name)
    if first is not source:
        text += f", where {first.column.shown!r} has no value"
    return f"{text}; {_example(source, numbers, table)}"


def _lines(sheet: Sheet, readings: list[tuple[str, str]]) -> list[str]:
    entries = [*readings, *sheet.asides, *((column.shown, "not used") for column in sheet.unused)]
    entries = list(dict.fromkeys((repr(heading), text) for heading, text in entries))
    lengths = (len(heading) for heading, _ in entries)
    width = max((length for length in lengths if length <= _WIDEST_HEADING), default=1)
    count = len(sheet.names)
    lines = [f"{count:,} {'sample' if count == 1 else 'samples'}, laid out with {sheet.layout}"]
    lines += [f"  {heading:{width}}  {text}" for heading, text in entries]
    rows = filter(None, (*sheet.titles, *sheet.skipped))
    return lines + [f"  not read as a sample: {row!r}" for row in rows]


def explanation(numbers: Numbers, table: pd.DataFrame) -> list[str]:
    """A line for each column of a sheet that was read, and for each row that is no sample."""
    readings = [(s.column.heading.typed, _reading_of(s, numbers, table)) for s in numbers.sources]
    readings += [(column.heading.typed, f"not used: {why}") for column, why in numbers.passed_over]
    return _lines(numbers.sheet, readings)


def outline(sheet: Sheet) -> list[str]:
    """The same for a sheet that was refused, as far as its headings go."""
    return _lines(sheet, [(c.heading.typed, _taken_for(c, [], Label())) for c in sheet.columns])


def first_rows(grid: Grid) -> list[str]:
    """For a file in which no table was made out, the cells that its first rows were split into."""
    rows = [row for row in grid.cells[:SEARCHED] if line_of(row)][:_FIRST_ROWS]
    lines = [f"  {listed(map(text_of, row), _FIRST_CELLS)}" for row in rows]
    return ["no table was made out; the first rows have these cells", *lines]

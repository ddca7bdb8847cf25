"""What the text around a table says of all of it: a temperature, a unit, a basis."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from brinelib.lab.reader.layouts.sheet import Column, Sheet, column_of, flags_for
from brinelib.lab.reader.values.units import weights
from brinelib.lab.reader.words.cells import is_number, with_unit
from brinelib.lab.reader.words.headings import Heading, is_unit, label, quantity, solutes_named
from brinelib.lab.reader.words.labels import LANDMARKS, SOLUTES, Label, written
from brinelib.lab.reader.words.roles import is_general, role
from brinelib.lab.reader.words.unit_words import FORMULAS, Unit, basis_in, spelt, units_in
from brinelib.lab.reader.words.vocabulary import has_word, key_and_value, words_of

# A word that may be the table's unit: it opens the line, or follows "in", "units:", "(" or ",".
_STATED_UNIT = re.compile(r"(?:^|\bin |units?: ?|\(|, )(?=([^\s,;()]+?)\.?(?:$|[\s,;)]))", re.I)
_OWN_BASIS = words_of("own basis")
_MOST_LINES = 1000


def with_titles(sheet: Sheet) -> Sheet:
    """A sheet that takes from its titles whatever its table leaves out.

    Sample: A                  names the sample, if there is one and it has no name
    Temperature: 60 °C         is one more column, if the table has none for it
    Na (mg/L)   Cl (mg/L)
    """
    for title in sheet.titles:
        key, value = key_and_value(title)
        rest = tuple(other for other in sheet.titles if other != title)
        known = ("", *SOLUTES, *(column.label.quantity for column in sheet.columns))
        if quantity(key) not in known and re.match(r"-?\d", value):
            cells = np.full(len(sheet.names), value.replace(", ", " "), dtype=object)
            sheet = replace(
                sheet,
                columns=(*sheet.columns, replace(column_of(Heading(key), cells), takes_flag=False)),
                messages=(*sheet.messages, f"took {title!r} to hold for every sample"),
                titles=rest,
            )
        elif role(key) == "sample" and list(sheet.names) == ["1"]:
            sheet = replace(sheet, names=np.array([value], dtype=object), titles=rest)
    return sheet


def _lines_around(sheet: Sheet) -> list[str]:
    """The titles and footnotes. The unit of density is no rival to that of the ions."""
    lines = sheet.titles + sheet.skipped[:_MOST_LINES]
    return [re.sub(r"(?i)densit[^;,]*", "", line) for line in lines if line]


def _solutes(sheet: Sheet) -> Iterator[Column]:
    """The solutes' columns. One whose units come row by row counts once for each with a number."""
    for column in sheet.columns:
        if column.name in SOLUTES and column.row_units is None:
            yield column
        elif column.name in SOLUTES:
            for unit, cells in pd.Series(column.cells).groupby(column.row_units, sort=False):
                if any(map(is_number, cells)):
                    yield replace(column, label=label(with_unit(column.heading, unit)))


def _solutes_meant(line: str, basis: str, columns: list[Column]) -> tuple[set[str], bool]:
    """The solutes that a line's basis may be meant for, and whether that is sure.

    Nutrients as N             is sure, by custom, and so is "Nitrate as N"
    Total nitrogen as N        may be meant for nitrate and ammonium
    All results as CaCO3       may be meant for every ion
    Kjeldahl nitrogen as N     is meant for none
    """
    rule, _, exceptions = line.lower().partition("except")
    named = solutes_named(rule)
    is_others = has_word(rule, _OWN_BASIS) and not named and not is_general(rule)
    if is_others or "hardness" in rule:
        return set(), False
    if basis == "n":
        named &= {"NO3", "NH4"}
        is_sure = bool(named) or is_general(rule)
        is_heading = any(line == column.heading.typed for column in columns)
        return (named or {"NO3", "NH4"}) - solutes_named(exceptions), is_sure and not is_heading
    if "alkal" in line.lower():
        return {"alkalinity"}, False
    if named or any(c.label.basis for c in columns if c.name in LANDMARKS):
        return named, False  # The line or the headings say which.
    return set(LANDMARKS) - solutes_named(exceptions), False


def _with_basis(sheet: Sheet, line: str, solutes: list[Column]) -> Sheet:
    """A sheet with the basis that a line gives. One that may not hold is refused."""
    basis = basis_in(line)
    if basis not in ("caco3", "s", "hco3", "co3", "n", "si", "sio2"):
        return sheet
    meant, is_sure = _solutes_meant(line, basis, solutes)
    if is_sure:
        columns = [
            replace(c, label=c.label._replace(usual_basis=basis)) if c.name in meant else c
            for c in sheet.columns
        ]
        return replace(sheet, columns=tuple(columns))
    meanings = {}
    for column in solutes:
        found = column.label
        is_by_mass = found.unit is None or found.unit.amount == "mass"
        is_open = not found.basis and basis != (found.usual_basis or column.name.lower())
        if column.name in meant and is_by_mass and is_open and basis in weights(column.name):
            unit = found.unit if column.row_units is None else None  # Each row keeps its own.
            meanings[column] = written(found._replace(basis=basis, unit=unit))
    if meanings and not _has_seen_text(sheet):
        raise ValueError(
            f"{line[:60]!r} gives a basis, but not in a heading; if it holds for these columns, "
            f"give {flags_for(meanings)} (columns= in Python). For any where it does not, leave "
            f"out 'as {FORMULAS[basis]}'"
        )
    return sheet


def _has_seen_text(sheet: Sheet) -> bool:
    """Whether the caller has described a solute, after which the text is no cause for doubt."""
    return any(column.heading.by_caller for column in sheet.columns if column.name in SOLUTES)


def _stated_unit(lines: list[str]) -> str | None:
    """The first unit that a line states, as "All values in mg/L" does."""
    words = (word for line in lines for word in _STATED_UNIT.findall(line) if word != "%")
    return next((word for word in words if is_unit(word) and label(word).unit), None)


def _units_by_solute(lines: list[str]) -> dict[str, Unit]:
    """The unit that the text gives to each solute that it names, and under "" to the rest.

    In mg/L, except Ba and Sr (ug/L)   ->   "": mg/L, Ba: ug/L, Sr: ug/L
    """
    found: dict[str, Unit] = {}
    for line in lines:
        waiting: set[str] = set()  # Names whose unit is still to come.
        unit = None
        for clause in re.split(r"[,;()]|\. |\b(?:except|but)\b", line[:1000]):
            waiting |= solutes_named(clause)
            if units := units_in(clause):
                unit = min(units)
                found = dict.fromkeys(waiting or {""}, unit) | found
                waiting = set()
        if unit:
            found = dict.fromkeys(waiting, unit) | found
    return found


def _several_units(lines: list[str], bare: list[Column]) -> ValueError:
    """The refusal of a table whose text names several units, with flags for each ion's."""
    units = _units_by_solute(lines)
    general = units.get("", next(iter(units.values())))
    own = [c for c in bare if units.get(c.name, general) != general]
    meanings = {
        column: written(column.label._replace(unit=units.get(column.name, general)))
        for column in own or bare[:1]
    }
    return ValueError(
        "the text around the table names more than one unit; give that of most ions, and then "
        f"each other's, as in --units {spelt(general).replace(' ', '')} {flags_for(meanings)}"
    )


def with_defaults(sheet: Sheet, given: Label) -> tuple[Sheet, Label]:
    """A sheet with any basis in its text, and the unit for ions without one: stated, or `given`.

    Results in mg/L; nitrate as N
    Sample   Na    Cl    NO3
    A        230   355   14
    """
    lines = _lines_around(sheet)
    solutes = list(_solutes(sheet)) if lines else []
    for line in lines:
        sheet = _with_basis(sheet, line, solutes)
    bare = [column for column in solutes if not column.label.unit]
    is_needed = any(column.name in LANDMARKS for column in bare)
    if not is_needed or (given.unit and _has_seen_text(sheet)):
        return sheet, given
    if len(set().union(*map(units_in, lines))) > 1:
        raise _several_units(lines, bare)
    stated = _stated_unit(lines)
    if stated and not given.unit:
        message = f"took the unit {stated} from the text around the table"
        return replace(sheet, messages=(*sheet.messages, message)), label(stated)
    if stated and given.unit != label(stated).unit:
        plain = min(bare, key=lambda column: (column.name not in LANDMARKS, column.label.line))
        flag = flags_for({plain: written(plain.label._replace(unit=given.unit))})
        raise ValueError(
            f"the text around the table gives the unit {stated}, and not the one given; give no "
            f"unit to follow the text, or add {flag} to overrule it for every ion"
        )
    return sheet, given

"""What the text around a table says of all of it: a temperature, a unit, a basis."""

import re
from dataclasses import replace

import numpy as np

from brinelib.lab.reader.files.flags import column_flag
from brinelib.lab.reader.layouts.sheet import Column, Sheet
from brinelib.lab.reader.values.units import weights
from brinelib.lab.reader.words.headings import LANDMARKS, is_unit, label, quantity, role
from brinelib.lab.reader.words.labels import SOLUTES, Label, written
from brinelib.lab.reader.words.unit_words import (
    FORMULAS,
    Unit,
    basis_in,
    spelt,
    take_basis,
    take_units,
    units_in,
)
from brinelib.lab.reader.words.vocabulary import folded, second_table

_KEY_AND_VALUE = re.compile(r"([^:=]+?) ?[:=,]+ ([^:=]+)")
# A word that may be the table's unit: it opens the line, or follows "in", "units:", "(" or ",".
_STATED_UNIT = re.compile(r"(?:^|\bin |units?: ?|\(|, )(?=([^\s,;()]+?)\.?(?:$|[\s,;)]))", re.I)
_MOST_LINES = 1000


def check_one_report(sheet: Sheet) -> None:
    """Refuse a list of analytes that runs on through the titles of several samples.

    Sample: A
    Na   230
    Sample: B
    Ca   40
    """
    names: dict[str, str] = {}
    for line in sheet.titles + sheet.skipped:
        found = _KEY_AND_VALUE.fullmatch(line[:200])
        if found and role(found[1]) == "sample":
            key, name = found.groups()
            if names.setdefault(key, name) != name:
                raise second_table([line])


def with_titles(sheet: Sheet) -> Sheet:
    """A sheet that takes from its titles whatever its table leaves out.

    Sample: A                  names the sample, if there is one and it has no name
    Temperature: 60 °C         is one more column, if the table has none for it
    Na (mg/L)   Cl (mg/L)
    """
    for title in sheet.titles:
        found = _KEY_AND_VALUE.fullmatch(title[:200])
        if not found:
            continue
        key, value = found.groups()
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


def _lines_around(sheet: Sheet) -> list[str]:
    """The titles and footnotes. The unit of density is no rival to that of the ions."""
    lines = sheet.titles + sheet.skipped[:_MOST_LINES]
    return [re.sub(r"(?i)densit[^;,]*", "", line) for line in lines]


def ions_as_nitrogen(sheet: Sheet) -> set[str]:
    """The ions that the text around the table gives "as N": those that it names, or else both."""
    both = {"NO3", "NH4"}
    ions: set[str] = set()
    for line in _lines_around(sheet):
        if basis_in(line) == "n":
            rule, _, exceptions = line.lower().partition("except")
            ions |= (_solutes_named(rule) & both or both) - _solutes_named(exceptions)
    return ions


def _solutes_named(text: str) -> set[str]:
    """The solutes that a sentence names, apart from its basis and the "mg" of its unit."""
    _, text = take_basis(folded(text[:1000]))
    _, text = take_units(text)
    return set(map(quantity, re.findall(r"\w+", text))) & set(SOLUTES)


def _flags(meanings: dict[str, Label]) -> str:
    return " ".join(column_flag(heading, written(found)) for heading, found in meanings.items())


def _given_unit(units: str | None) -> Label:
    """The caller's unit."""
    if units is None:
        return Label()
    if not (is_unit(units) and label(units).unit):
        raise ValueError(f"unknown units {units!r}; try mg/L, g/kg, meq/L, ppm, wt% or mol/kgw")
    return label(units)


def _solutes_meant(line: str, columns: list[Column]) -> set[str]:
    """The solutes that a line's basis is meant for."""
    if "alkal" in line.lower():
        return {"alkalinity"}
    rule, _, exceptions = line.lower().partition("except")
    if named := _solutes_named(rule):
        return named
    if any(c.label.basis for c in columns if c.label.quantity in LANDMARKS):
        return set()  # The headings say which.
    return set(LANDMARKS) - _solutes_named(exceptions)


def _check_no_stray_basis(line: str, columns: list[Column]) -> None:
    """Refuse a basis that only the text gives, since it may not hold for every ion.

    All results as CaCO3       may be meant for every column
    Sample   Ca    Cl   SO4
    Sulfate as S               is meant for the one that it names
    """
    basis = basis_in(line)
    if basis not in ("caco3", "s", "hco3", "co3") or "hardness" in line.lower():
        return
    meant = _solutes_meant(line, columns)
    affected = [
        column
        for column in columns
        if column.label.quantity in meant
        and not column.label.basis
        and basis in weights(column.label.quantity)
        and basis != (column.label.usual_basis or column.label.quantity.lower())
        and (column.label.unit is None or column.label.unit.amount == "mass")
    ]
    if affected:
        meanings = {column.heading: column.label._replace(basis=basis) for column in affected}
        raise ValueError(
            f"{line[:60]!r} gives a basis, but not in a heading; if it holds for these columns, "
            f"give {_flags(meanings)} (columns= in Python). For any where it does not, leave out "
            f"'as {FORMULAS[basis]}'"
        )


def _stated_unit(lines: list[str]) -> str | None:
    """The first unit that a line states, as "All values in mg/L" does."""
    for line in lines:
        for word in _STATED_UNIT.findall(line):
            if word != "%" and is_unit(word) and label(word).unit:
                return word
    return None


def _units_by_solute(lines: list[str]) -> dict[str, Unit]:
    """The unit that the text gives to each solute that it names, and under "" to the rest.

    In mg/L, except Ba and Sr (ug/L)   ->   "": mg/L, Ba: ug/L, Sr: ug/L
    """
    found: dict[str, Unit] = {}
    for line in lines:
        waiting: set[str] = set()  # Names whose unit is still to come.
        unit = None
        for clause in re.split(r"[,;()]|\. |\b(?:except|but)\b", line[:1000]):
            waiting |= _solutes_named(clause)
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
    own = [c for c in bare if units.get(c.label.quantity, general) != general]
    meanings = {
        column.heading: column.label._replace(unit=units.get(column.label.quantity, general))
        for column in own or bare[:1]
    }
    return ValueError(
        "the text around the table names more than one unit; give that of most ions, and then "
        f"each other's, as in --units {spelt(general).replace(' ', '')} {_flags(meanings)}"
    )


def _unit_from_text(lines: list[str], solutes: list[Column], given: Label) -> str | None:
    """The one unit that the text states. It is an error if that, or the caller, has another."""
    bare = [column for column in solutes if not column.label.unit]
    if len(set().union(*map(units_in, lines))) > 1:
        raise _several_units(lines, bare)
    stated = _stated_unit(lines)
    if stated and given.unit and given.unit != label(stated).unit:
        meaning = {bare[0].heading: bare[0].label._replace(unit=given.unit)}
        raise ValueError(
            f"the text around the table gives the unit {stated}, and not the one given; give no "
            f"unit to follow the text, or add {_flags(meaning)} to overrule it for every ion"
        )
    return stated


def default_unit(sheet: Sheet, units: str | None) -> tuple[Label, list[str]]:
    """The unit for ions without one (the caller's, or one stated nearby), and any message.

    Results in mg/L
    Sample   Na    Cl
    A        230   355
    """
    given = _given_unit(units)
    lines = _lines_around(sheet)
    solutes = [c for c in sheet.columns if c.label.quantity in SOLUTES and c.row_units is None]
    # A caller who has described a column has seen the text, which is then no cause for doubt.
    has_seen_text = any(column.by_caller for column in solutes)
    if not has_seen_text:
        for line in lines:
            _check_no_stray_basis(line, solutes)

    is_needed = any(c.label.quantity in LANDMARKS and not c.label.unit for c in solutes)
    if not is_needed or (has_seen_text and given.unit):
        return given, []
    stated = _unit_from_text(lines, solutes, given)
    if stated is None or given.unit:
        return given, []
    return label(stated), [f"took the unit {stated} from the text around the table"]

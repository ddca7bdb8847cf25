"""The flag that would mend a column. One is offered only where it would give the right number.

So it keeps the column's own unit and basis, and the message says what else it takes for granted.
"""

import re
from collections import Counter
from typing import NamedTuple

from brinelib.core.formulas import CHARGE, ION_NAME
from brinelib.lab.reader.files.flags import column_flag
from brinelib.lab.reader.layouts.sheet import Column, Sheet
from brinelib.lab.reader.values.readings import Source
from brinelib.lab.reader.values.units import Fault, UnitProblem, charge_of, conversion, weights
from brinelib.lab.reader.words.cells import is_number
from brinelib.lab.reader.words.headings import MAIN_IONS, MAJOR, is_unit, label
from brinelib.lab.reader.words.labels import SOLUTES, Label, read_label, unit_text, written
from brinelib.lab.reader.words.unit_words import take_basis, take_units
from brinelib.lab.reader.words.vocabulary import has_word, listed, spaced, words_of

_OTHER_SUBSTANCE = words_of("other substance")
_LEFT_OPEN = (Fault.MISSING, Fault.WHICH_KG, Fault.SELDOM_BY_MASS)
_BASIS = "caco3|hco3|sio2|so4|no3|nh4|[nsc]"


class Lost(NamedTuple):
    """An unused column that looks like an input, and the meaning that would make it one."""

    column: Column
    meaning: str
    taken_for: str  # What that takes for granted, in words that follow "if it is".


def likely_meaning(found: Label) -> str:
    """A heading that would read, and keeps all that is usable in a label. A message offers it."""
    name = found.quantity
    if name == "temperature":
        return written(Label(name, degrees=found.degrees or "C"))
    if name == "density":
        return "density (kg/L)"
    if name in ("pH", "specific gravity"):
        return written(Label(name, ph_scale=found.ph_scale))
    unit = found.unit
    if unit is None or (unit.amount == "charge" and not charge_of(name)):
        usual = "ueq/L" if found.is_seldom_by_mass and not found.basis else "mg/L"
        unit = read_label("g/kg" if "ppt" in found.unknown.split() else usual).unit
    elif unit.per == "kg":
        unit = unit._replace(per="water")
    basis = found.basis or label(_mended(found.unknown)).basis
    basis = basis if basis in weights(name) else ""
    return written(found._replace(unit=unit, basis=basis, degrees=""))


def _unit_guessed(meaning: str) -> str:
    """The words that follow "if it is", before a flag with this `meaning`."""
    unit = unit_text(read_label(meaning))
    return f"in {unit}" if unit else "a plain number"


def _advice(meanings: list[tuple[Column, str]]) -> str:
    """How to give each of some columns its meaning, all at once."""
    if all(column.takes_flag for column, _ in meanings):
        flags = (column_flag(column.heading.typed, meaning) for column, meaning in meanings)
        return f"give {' '.join(dict.fromkeys(flags))} (columns= in Python)"
    column, meaning = meanings[0]
    return column.advice(meaning)


def offer(meanings: list[tuple[Column, str]]) -> str:
    """The flags that would give some columns a unit, and the unit that they take for granted."""
    units = " and ".join(dict.fromkeys(_unit_guessed(meaning) for _, meaning in meanings))
    return f"if {'it is' if len(meanings) == 1 else 'they are'} {units}, {_advice(meanings)}"


def faults_of(sources: list[Source]) -> str:
    """What is wrong with the first of some columns, and which others are as unusable."""
    part = sources[0].parts[0]
    others = list(dict.fromkeys(s.column.shown for s in sources if s.parts[0].words != part.words))
    text = f"{part.words!r} {part.fault.value if part.fault else ''}"
    return f"{text}, and {listed(others, 3)} cannot be used either" if others else text


def _units_flag(sources: list[Source]) -> str:
    """The ``--units`` that mends all of some columns, if one does."""
    faults = {part.fault for source in sources for part in source.parts}
    if faults == {Fault.MISSING}:
        return "give the unit, as in --units mg/L (units= in Python)"
    if faults == {Fault.WHICH_KG}:
        return "give --units mol/kgw for water, or --units mol/kgs for solution (units= in Python)"
    return ""


def unit_problem(sources: list[Source], default: Label, needed: bool = True) -> str:
    """What is wrong with the units of some columns, and the flags that would mend them."""
    text = faults_of(sources)
    by_units = _units_flag(sources) if needed and default.unit is None else ""
    if by_units and len(sources) > 1:
        return f"{text}; {by_units}"

    # A flag holds for all that is under a heading, so it cannot mend two different units there.
    units_under = Counter(
        heading
        for heading, _ in {(s.column.heading.typed, p.words) for s in sources for p in s.parts}
    )
    meanings = []
    for source in sources:
        part = source.parts[0]
        is_left_open = part.fault in _LEFT_OPEN or source.name == "pH"
        if units_under[source.column.heading.typed] == 1 and (needed or is_left_open):
            found = part.label._replace(quantity=source.column.label.quantity)
            if source.name in (*SOLUTES, "temperature", "density", "pH"):
                meanings.append((source.column, likely_meaning(found)))
    if not meanings:
        return f"{text}; {by_units}" if by_units else text

    text += f"; {offer(meanings)}"
    if any(source.parts[0].fault == Fault.WHICH_KG for source in sources):
        return f"{text}. For kg of solution, write kgs for kgw"
    return f"{text}; or {by_units}" if by_units else text


def refusal_of_shares(columns: list[Column]) -> ValueError:
    """The refusal of per cents that cannot be weights, where nothing else gives their ions."""
    by_weight = written(Label(columns[0].label.quantity)) + " (wt%)"
    return ValueError(
        f"{listed(column.shown for column in columns)} is far more than the other ions allow, if "
        f"it is per cent by weight; if it is a share of the ions, "
        f"{_advice([(column, '') for column in columns])}. If it is a weight, call it {by_weight!r}"
    )


def _mended(words: str) -> str:
    """A heading with the zero of S04 mended, and a basis set free as in "NmgL" or "mg_N_L"."""
    words = re.sub(r"(?i)(?<=[csni])0(?=[234])", "O", words)
    ending = "[mu](?:g|mol|eq)|pp[mb]|diss|tot|conc"
    words = re.sub(rf"(?i)(?<![a-z])(?:as)?({_BASIS})(?={ending})", r" as \1 ", words)
    return re.sub(rf"(?i)([mu]g)[ _.-]?({_BASIS})[ _.]?l(?![a-z])", r"\1 \2/L", words)


def resembles(column: Column) -> Label:
    """What an unused heading would say without its unknown words, or with a slip mended."""
    found = column.label
    words = _mended(column.heading.name)
    if not found.unknown or (found.quantity and words == column.heading.name):
        return found
    first, rest = re.split(r"(?![^\W_])", words, maxsplit=1)
    # Only a cation is safe to guess from its start: "Sulf" may be sulfide, and "Carb" carbon.
    cations = [ion for ion in MAIN_IONS if CHARGE[ion] > 0 and len(first) > 3]
    begun = [ion for ion in cations if ION_NAME[ion].startswith(first.lower())]
    return label(f"{begun[0] if begun else first}{rest} {column.heading.unit}")


def _may_be_another_thing(column: Column, found: Label) -> bool:
    """Whether the unknown words of a heading could make it another substance, or another unit."""
    _, text = take_basis(spaced(_mended(column.heading.name)))
    _, text = take_units(text)
    unit = column.heading.unit
    return bool(
        found.is_qualifier
        or found.fraction == "solid"
        or found.is_bare_percent
        or has_word(found.unknown, _OTHER_SUBSTANCE)
        or re.search(r"\d", found.unknown)  # Fe(3), Sr 87/86, Na2O
        or re.search(r"/|\bas\b", text)  # A unit or a basis that is not known.
        or (re.search("[mu](g|mol|eq)|pp[mb]", found.unknown) and not found.unit)
        or (unit and not is_unit(unit) and found.quantity != "pH")
    )


def _suggestion(column: Column, default: Label) -> Lost | None:
    """What an unused column may be, if a flag could safely make it that."""
    found = resembles(column)
    if not found.quantity or _may_be_another_thing(column, found):
        return None
    if not any(map(is_number, column.cells)):
        return None
    found = found._replace(unknown="")
    try:
        conversion(found.quantity, found, default)
    except UnitProblem as problem:
        if problem.fault not in _LEFT_OPEN:
            return None
        meaning = likely_meaning(found)
        return Lost(column, meaning, f"{found.quantity} {_unit_guessed(meaning)}")
    if found.quantity == "temperature" and not found.degrees:
        return Lost(column, "temperature (C)", "the temperature in °C")
    if column.heading.unit and not label(column.heading.name).has_unit:
        # The flag gives no unit, so that each row keeps its own.
        own_basis = label(_mended(column.heading.name)).basis
        found = found._replace(unit=None, degrees="", basis=own_basis)
    return Lost(column, written(found), written(found._replace(unit=None, degrees="")))


def lost_columns(sheet: Sheet, default: Label) -> list[Lost]:
    """The unused columns that look like something the sheet lacks."""
    have = {column.name for column in sheet.columns} | {"specific gravity"}
    lost = []
    for column in sheet.unused:
        suggestion = _suggestion(column, default)
        if suggestion and resembles(column).quantity not in have:
            lost.append(suggestion)
    return sorted(lost, key=lambda one: len(one.column.heading.name))


def lost_message(lost: list[Lost]) -> str:
    """The message on some `lost_columns`, with the flag for the first."""
    column, meaning, taken_for = lost[0]
    return (
        f"may be ions or other inputs, but were not understood: "
        f"{listed(one.column.shown for one in lost)}; if {'it' if len(lost) == 1 else 'the first'} "
        f"is {taken_for}, {column.advice(meaning)}"
    )


def check_no_major_ion_is_lost(sheet: Sheet, default: Label) -> None:
    """Refuse a sheet that would lack a major ion, which one of its headings names.

    Sample   Na (mg/L)   Cl by Mohr (mg/L)
    A        230         355
    """
    have = {column.name for column in sheet.columns}
    if have & {"HCO3", "alkalinity", "carbon"}:
        have |= {"HCO3", "alkalinity"}
    if "Na" in have:
        have.add("Na+K")
    meanings: dict[str, tuple[Column, str]] = {}
    for lost in lost_columns(sheet, default):
        found = lost.column.label  # A heading that only resembles an ion, like S04, gets a message.
        if found.quantity in MAJOR and found.quantity not in have and found.unit:
            meanings.setdefault(found.quantity, (lost.column, lost.meaning))
    if meanings:
        headings = listed(column.shown for column, _ in meanings.values())
        raise ValueError(
            f"{headings} may be {', '.join(meanings)}, but some words are not understood; if so, "
            f"{_advice(list(meanings.values()))}. If not, leave nothing after the ="
        )

"""The flag that would mend a column. One is offered only where it would give the right number.

So it keeps the column's own unit and basis, and the message says what else it takes for granted.
"""

import re
from collections import Counter
from typing import NamedTuple

from brinelib.core.formulas import CHARGE, ION_NAME, SALTS
from brinelib.lab.reader.layouts.sheet import Column, Sheet, flags_for
from brinelib.lab.reader.values.readings import Source
from brinelib.lab.reader.values.units import Fault, charge_of, conversion, weights
from brinelib.lab.reader.words.cells import is_number
from brinelib.lab.reader.words.headings import is_unit, label
from brinelib.lab.reader.words.labels import MAIN_IONS, MAJOR, Label, read_label, unit_text, written
from brinelib.lab.reader.words.unit_words import take_basis, take_units
from brinelib.lab.reader.words.vocabulary import has_word, listed, spaced, words_of

_OTHER_SUBSTANCE = words_of("other substance")
_LEFT_OPEN = (Fault.MISSING, Fault.WHICH_KG, Fault.SELDOM_BY_MASS)
_BY_UNITS: dict[Fault | None, str] = {  # The faults that --units mends.
    Fault.MISSING: "give the unit, as in --units mg/L (units= in Python)",
    Fault.WHICH_KG: "give --units mol/kgw for water, or --units mol/kgs for solution "
    "(units= in Python)",
}
_BASIS = "caco3|hco3|sio2|so4|no3|nh4|[nsc]"


class Lost(NamedTuple):
    """An unused column that looks like an input, and the meaning that would make it one."""

    column: Column
    meaning: str
    taken_for: str  # What that takes for granted, in words that follow "if it is".


def _likely_meaning(found: Label) -> str:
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


def _advice(meanings: dict[Column, str]) -> str:
    """How to give each of some columns its meaning, all at once."""
    if all(column.takes_flag for column in meanings):
        return f"give {flags_for(meanings)} (columns= in Python)"
    return next(column.advice(meaning) for column, meaning in meanings.items())


def faults_of(sources: list[Source]) -> str:
    """What is wrong with the first of some columns, and which others are as unusable."""
    part = sources[0].parts[0]
    others = list(dict.fromkeys(s.column.shown for s in sources if s.parts[0].words != part.words))
    text = f"{part.words!r} {part.fault}"
    return f"{text}, and {listed(others, 3)} cannot be used either" if others else text


def unit_problem(sources: list[Source], default: Label, needed: bool = True) -> str:
    """What is wrong with the units of some columns, and the flags that would mend them."""
    text = faults_of(sources)
    faults = {part.fault for source in sources for part in source.parts} - {Fault.SELDOM_BY_MASS}
    is_one_cure = needed and default.unit is None and len(faults) == 1
    by_units = _BY_UNITS.get(faults.pop(), "") if is_one_cure else ""
    if by_units and len(sources) > 1:
        return f"{text}; {by_units}"

    # A flag holds for all that is under a heading, so it cannot mend two different units there.
    units = {(s.column.heading.typed, part.words) for s in sources for part in s.parts}
    units_under = Counter(heading for heading, _ in units)
    meanings = {}
    for source in sources:
        part = source.parts[0]
        is_offered = needed or part.fault in _LEFT_OPEN or source.name == "pH"
        has_one_unit = units_under[source.column.heading.typed] == 1
        if is_offered and has_one_unit and source.name not in SALTS:
            meanings[source.column] = _likely_meaning(part.label)
    if not meanings:
        return f"{text}; {by_units}" if by_units else text

    guessed = " and ".join(dict.fromkeys(map(_unit_guessed, meanings.values())))
    text += f"; if {'it is' if len(meanings) == 1 else 'they are'} {guessed}, {_advice(meanings)}"
    if any(source.parts[0].fault == Fault.WHICH_KG for source in sources):
        return f"{text}. For kg of solution, write kgs for kgw"
    return f"{text}; or {by_units}" if by_units else text


def check_shares(shares: list[Source], amounts: list[Source]) -> None:
    """Refuse per cents that cannot be weights, where nothing else gives their ions."""
    columns = [share.column for share in shares if share.name not in {s.name for s in amounts}]
    if not columns:
        return
    by_weight = written(Label(columns[0].label.quantity)) + " (wt%)"
    raise ValueError(
        f"{listed(column.shown for column in columns)} is far more than the other ions allow, if "
        f"it is per cent by weight; if it is a share of the ions, "
        f"{_advice(dict.fromkeys(columns, ''))}. If it is a weight, call it {by_weight!r}"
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
    how = conversion(found.quantity, found, default)
    if isinstance(how, Fault):
        if how not in _LEFT_OPEN:
            return None
        meaning = _likely_meaning(found)
        return Lost(column, meaning, f"{found.quantity} {_unit_guessed(meaning)}")
    if found.quantity == "temperature" and not found.degrees:
        return Lost(column, "temperature (C)", "the temperature in °C")
    if column.heading.unit and not label(column.heading.name).has_unit:
        # The flag gives no unit, so that each row keeps its own.
        own_basis = label(_mended(column.heading.name)).basis
        found = found._replace(unit=None, degrees="", basis=own_basis)
    return Lost(column, written(found), written(found._replace(unit=None, degrees="")))


def _check_no_major_ion(lost: list[Lost], have: set[str]) -> None:
    """Refuse a sheet that would lack a major ion, which one of its headings names.

    Sample   Na (mg/L)   Cl by Mohr (mg/L)
    A        230         355
    """
    stood_in_for = {"Na+K"} if "Na" in have else set()
    if have & {"HCO3", "alkalinity", "carbon"}:
        stood_in_for |= {"HCO3", "alkalinity"}
    majors: dict[str, Lost] = {}
    for one in lost:
        found = one.column.label  # A heading that only resembles an ion, like S04, gets a message.
        if found.quantity in MAJOR and found.quantity not in stood_in_for and found.unit:
            majors.setdefault(found.quantity, one)
    if meanings := {one.column: one.meaning for one in majors.values()}:
        raise ValueError(
            f"{listed(column.shown for column in meanings)} may be {', '.join(majors)}, but some "
            f"words are not understood; if so, {_advice(meanings)}. If not, leave nothing after "
            "the ="
        )


def lost_columns(sheet: Sheet, default: Label) -> list[Lost]:
    """The unused columns that look like something the sheet lacks. It must lack no major ion."""
    have = {column.name for column in sheet.columns} | {"specific gravity"}
    wanted = (column for column in sheet.unused if resembles(column).quantity not in have)
    lost = [one for column in wanted if (one := _suggestion(column, default))]
    lost.sort(key=lambda one: len(one.column.heading.name))
    _check_no_major_ion(lost, have)
    return lost


def lost_message(lost: tuple[Lost, ...]) -> str:
    """The message on some `lost_columns`, with the flag for the first."""
    column, meaning, taken_for = lost[0]
    return (
        f"may be ions or other inputs, but were not understood: "
        f"{listed(one.column.shown for one in lost)}; if {'it' if len(lost) == 1 else 'the first'} "
        f"is {taken_for}, {column.advice(meaning)}"
    )

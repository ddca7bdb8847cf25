"""Finding a unit and a basis in a text, and spelling them again.

Each ``take_`` function is given folded text. It returns what it found, and the text without that.
"""

import math
import re
from typing import NamedTuple

from brinelib.core.formulas import ION_NAME
from brinelib.core.tables import read_table
from brinelib.lab.reader.words.vocabulary import either, folded
from brinelib.models.laliberte import IONS

#: What `take_units` leaves where a unit stood.
UNIT_MARK = ";"

_BASES = read_table("sheets/bases", index_col=[0, 1])["grams"]
#: Grams for one mole of a quantity, where it is weighed as something else.
BASES: dict[tuple[str, str], float] = {
    (quantity, basis.lower()): grams for (quantity, basis), grams in _BASES.items()
}
#: The formula of each basis, which the reader otherwise keeps in lower case.
FORMULAS = {formula.lower(): formula for formula in ("CaCO3", *IONS, *_BASES.index.unique(1))}
#: The basis that each formula or name stands for.
SUBSTANCES = {
    **{basis: basis for basis in FORMULAS},
    **{ION_NAME[ion]: ion.lower() for ion in IONS},
    "calcium carbonate": "caco3",
    "ca co3": "caco3",
    "carbon": "c",
    "nitrogen": "n",
    "silica": "sio2",
    "sulfur": "s",
}

_UNITS = read_table("sheets/units")


def _spellings(part: str) -> dict[str, tuple[str, float]]:
    """The kind and size of each spelling in one part of the table of units."""
    rows = _UNITS.loc[part].itertuples(index=False)
    return {word: (kind, size) for words, kind, size in rows for word in words.split("|")}


_AMOUNT = _spellings("amount")
_PER = _spellings("per")
_STANDS_FOR = {word: ratio for word, (ratio, _) in _spellings("word").items()}
#: "C", "F" or "K", for each spelling of a scale of temperature.
DEGREES = {word: scale for word, (scale, _) in _spellings("degrees").items()}

# "mg/l", "mg l-1", "mg per l". It is a lookahead, so that overlapping candidates are all found.
_RATIO = re.compile(
    rf"(?<![a-z])(?=(?P<whole>(?P<amount>{either(_AMOUNT)})(?: ?/ ?| per |[ .·*⋅]?)"
    rf"(?P<per>{either(_PER)})(?:\^?-1)?)(?![a-z0-9]))"
)
# "ppm", "wt%", "molal".
_ONE_WORD = re.compile(rf"(?:(?<![a-z])|(?=%))({either(_STANDS_FOR)})(?![a-z])")
# "as n", and "caco3" even without the "as".
_BASIS = re.compile(rf"(?<!such )\bas ?({either(SUBSTANCES)})\b|\b(caco3)\b")
# "mg no3/l" and "mg(ca)/l", but not "grams/l".
_BASIS_IN_UNIT = re.compile(
    rf"\b({either(_AMOUNT)})(?!(?<=[a-z]{{3}})s)[ (-]*"
    rf"(?!mg|magnesium)({either(SUBSTANCES)})\)? ?(?=/| per |[ .]?l\^?-1)"
)


class Unit(NamedTuple):
    """A concentration or density unit: `size` g, mol or equivalents per litre or kg."""

    amount: str  # "mass", "moles" or "charge".
    per: str  # "litre", "solution", "water", or "kg" when it does not say which.
    size: float


def _unit(amount_word: str, per_word: str) -> Unit:
    amount, size = _AMOUNT[amount_word]
    per, divisor = _PER[per_word]
    if amount == "mass" and per == "kg":  # By custom, mg/kg is per kg of solution.
        per = "solution"
    return Unit(amount, per, size / divisor)


def take_units(text: str) -> tuple[set[Unit], str]:
    """Every unit in a text. They are taken from the right, since "mg kg/m3" is Mg in kg/m3."""
    text = _ONE_WORD.sub(lambda word: f" {_STANDS_FOR[word[1]]} ", text)
    units = set()
    while candidates := list(_RATIO.finditer(text)):
        last = candidates[-1]
        units.add(_unit(last["amount"], last["per"]))
        text = f"{text[: last.start('whole')]} {UNIT_MARK} {text[last.end('whole') :]}"
    if any(unit.per == "water" for unit in units):  # As in "Na molality (mol/kg)".
        units = {unit._replace(per="water") if unit.per == "kg" else unit for unit in units}
    return units, text


def take_basis(text: str) -> tuple[str, str]:
    """The substance that a text says an amount is weighed as."""
    text = _BASIS_IN_UNIT.sub(r"as \2 \1", text)
    found = _BASIS.search(text)
    if not found:
        return "", text
    return SUBSTANCES[found[1] or found[2]], " ".join(_BASIS.sub(" ", text).split())


def take_formula_weight(text: str) -> tuple[float | None, str]:
    """The grams that a text says one mole weighs, as PHREEQC gives a basis: "gfw 61"."""
    pattern = r"\bgfw ?([1-9]\d*(?:\.\d*)?)"
    found = re.search(pattern, text)
    return float(found[1]) if found else None, re.sub(pattern, " ", text)


def has_bare_percent(text: str) -> bool:
    """Whether a text's unit is a per cent sign that does not say of what."""
    return set(_ONE_WORD.findall(text)) == {"%"}


def units_in(sentence: str) -> set[Unit]:
    """Every unit that a sentence names. In prose, a per cent sign is no concentration."""
    _, text = take_basis(folded(sentence[:1000]).replace("%", " "))
    units, _ = take_units(text)
    return units


def basis_in(sentence: str) -> str:
    """Any basis that a sentence speaks of, such as "as S"."""
    basis, _ = take_basis(folded(sentence[:1000]))
    return basis


def spelt(unit: Unit) -> str:
    """A spelling that reads back as this unit.

    >>> spelt(Unit("moles", "water", 1e-6))
    'umol/kgw'
    """
    usual_first = sorted(_PER, key=lambda word: _PER[word][1] != 1)
    for per in usual_first:
        for amount in _AMOUNT:
            candidate = _unit(amount, per)
            is_alike = candidate.amount == unit.amount and candidate.per == unit.per
            if is_alike and math.isclose(candidate.size, unit.size):
                return f"{amount}/{'L' if per == 'l' else per}"
    raise ValueError(f"the table of units has no spelling for {unit}")

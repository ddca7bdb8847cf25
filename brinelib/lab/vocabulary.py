"""What a heading means. The words themselves are in ``data/sheets``."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from brinelib.core.formulas import CHARGE, ION_NAME
from brinelib.core.tables import read_table
from brinelib.models.laliberte import IONS

SOLUTES = (*IONS, "alkalinity")

_WORDS = read_table("sheets/words", keep_default_na=False)
_QUANTITY, _ROLE, CELL_WORDS, _FILLER = (
    {
        word: meaning
        for _, meaning, words in _WORDS.loc[[group]].itertuples()
        for word in words.split()
    }
    for group in ("quantity", "role", "cell", "filler")
)
for _ion in IONS:
    _QUANTITY |= dict.fromkeys(
        (_ion.lower(), f"{_ion.lower()}{abs(CHARGE[_ion])}", ION_NAME[_ion]), _ion
    )

_UNITS = read_table("sheets/units")
_AMOUNT, _PER, _WORD, _DEGREES = (
    {
        word: (kind, size)
        for _, words, kind, size in _UNITS.loc[part].itertuples()
        for word in words.split("|")
    }
    for part in ("amount", "per", "word", "degrees")
)


def _either(words: dict[str, tuple[str, float]]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


# A lookahead, so that every overlapping candidate is found: in "Mg kg/m3" the last one is meant.
_RATIO = re.compile(
    rf"(?<![a-z])(?=(({_either(_AMOUNT)})(?: ?/ ?| per |[ .·*⋅]?)"
    rf"({_either(_PER)})(?:\^?-1)?)(?![a-z0-9]))"
)
_ONE_WORD = re.compile(rf"(?:(?<![a-z])|(?=%))({_either(_WORD)})(?![a-z])")
_BASIS = re.compile(
    r"\b(s)-(?=so4)|"
    r"\b(?:as )?(caco3)\b|\bas (s|so4|hco3|co3)\b|(?:(?<=so4)|(?<=ate))[ -]+(s)\b"
)


class Unit(NamedTuple):
    """A concentration or density unit: `size` g, mol or equivalents per litre or kg."""

    amount: str  # "mass", "moles" or "charge".
    per: str  # "litre", "solution", "water", or "kg" when it does not say which.
    size: float


class Label(NamedTuple):
    """What a heading says. `unknown` holds any words that were not understood."""

    quantity: str = ""
    unit: Unit | None = None
    basis: str = ""  # The substance that the amount is expressed as.
    degrees: str = ""
    unknown: str = ""


def _folded(text: object) -> str:
    """Lower case without accents, with superscripts, dashes and spaces made plain."""
    plain = unicodedata.normalize("NFKD", str(text).replace("º", "°")).casefold().replace("μ", "u")
    plain = "".join(c for c in plain if unicodedata.category(c) not in ("Mn", "Cf"))
    return re.sub(r"[\s_]+", " ", re.sub("[−–—‐]", "-", plain)).strip()


def squashed(text: object) -> str:
    """Only the letters and digits of a text, for looking it up as one word."""
    return re.sub(r"\W", "", _folded(text))


def _role_word(heading: object) -> str:
    return squashed(re.sub(r"[(\[].*[)\]]", "", str(heading)[:200]))


def role(heading: object) -> str:
    """What a column that holds no measurement is for: ``"sample"``, ``"unit"`` and so on."""
    return _ROLE.get(_role_word(heading), "")


def role_columns(headings: Iterable[object]) -> dict[str, int]:
    """The column for each `role`. Where several fit, the order of the table of words decides."""
    first = {_role_word(heading): k for k, heading in reversed(list(enumerate(headings)))}
    return {_ROLE[word]: first[word] for word in reversed(_ROLE) if word in first}


def _take_units(text: str) -> tuple[set[Unit], str]:
    text = _ONE_WORD.sub(lambda word: f" {_WORD[word[1]][0]} ", text)
    units = set()
    while found := list(_RATIO.finditer(text)):
        (amount, size), (per, divisor) = _AMOUNT[found[-1][2]], _PER[found[-1][3]]
        units.add(
            Unit(amount, "solution" if (amount, per) == ("mass", "kg") else per, size / divisor)
        )
        text = f"{text[: found[-1].start(1)]} ; {text[found[-1].end(1) :]}"
    if any(unit.per == "water" for unit in units):  # As in "Na molality (mol/kg)".
        units = {unit._replace(per="water") if unit.per == "kg" else unit for unit in units}
    return units, text


@lru_cache(maxsize=4096)
def label(heading: object) -> Label:
    """Read a heading.

    >>> label("Sulphate, mg/L as S")[:3]
    ('SO4', Unit(amount='mass', per='litre', size=0.001), 's')
    """
    if len(text := str(heading)) > 200:
        return Label(unknown=text)
    text = _folded(re.sub(r"(?<![^(\[ _])M(?=[)\]]|$)", "mol/L", text))
    text = re.sub(r"\b(c?m|dm)\^?-3\b", r"\g<1>3", text).replace("^3", "3")
    basis = next((next(filter(None, found)) for found in _BASIS.findall(text)), "")
    units, text = _take_units(" ".join(_BASIS.sub(" ", text).split()))
    text = re.sub(
        r"(?:\bat |@ ?)\d+(?:\.\d+)? ?(?:°|deg)? ?[cf]?\b", " ", text
    )  # "Density at 20 °C"
    text = re.sub(r"\b\d+ ?°? ?[cf]?/\d+ ?°? ?[cf]\b", " ", text)  # "Specific gravity 60/60 °F"
    words = [word for word in re.findall(r"\w+", text) if word not in _FILLER]
    degrees = ""
    if any(_QUANTITY.get(word) == "temperature" for word in words) or "°" in text or "deg" in text:
        degrees = next((_DEGREES[word][0] for word in words if word in _DEGREES), "")
        words = [w for w in words if w not in _DEGREES and w not in ("deg", "degree", "degrees")]
    if "".join(words) in _QUANTITY:
        words = ["".join(words)]
    meanings = {_QUANTITY[word] for word in words if word in _QUANTITY}
    if meanings & {"HCO3", "CO3"}:
        meanings.discard("alkalinity")
    unknown = [word for word in words if word not in _QUANTITY]
    if len(meanings) > 1:  # A sum or a ratio, such as Na+K.
        return Label(unknown=" ".join(words))
    if len(units) > 1:
        unknown.append("two units")
    return Label(
        next(iter(meanings), ""), next(iter(units), None), basis, degrees, " ".join(unknown)
    )


def quantity(heading: object) -> str:
    """The quantity that a heading names, if all of it is understood.

    A heading that only fails in what looks like a unit still counts, so that the reader can refuse
    that unit and not lose the ion.
    """
    found = label(heading)
    if found.unknown.endswith("two units") or not found.unknown:
        return found.quantity
    odd_unit = re.search(r"[(\[, _]\s*([^\s()\[\]]+/[^\s()\[\]]+|ppt)\s*[)\]]?\s*$", str(heading))
    if odd_unit and not found.unit and not label(str(heading)[: odd_unit.start()]).unknown:
        return found.quantity
    return ""


def mentions(text: str) -> tuple[set[Unit], bool]:
    """Every unit that a sentence names, and whether it speaks of a basis such as "as S"."""
    plain = _folded(text[:1000]).replace("%", " ")
    return _take_units(plain)[0], bool(_BASIS.search(plain))


def is_unit(text: object) -> bool:
    """Whether a cell holds a unit, or an "as …" basis, and nothing else."""
    found = label(text)
    return not (found.quantity or found.unknown) and bool(
        found.unit or found.basis or found.degrees
    )


def count_ions(cells: Iterable[object]) -> int:
    """How many different ions some cells name."""
    words = (cell for cell in cells if isinstance(cell, str) and not cell[:1].isdigit())
    return len({quantity(word) for word in words}.intersection(SOLUTES))

"""What a heading means. The words themselves are in ``data/sheets``."""

import re
import shlex
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from brinelib.core.formulas import CHARGE, ION_NAME, MINOR_IONS, MOLAR_MASS
from brinelib.core.tables import read_table
from brinelib.models.laliberte import IONS

#: A fault in one of these costs the whole sample. A fault in any other ion costs only itself.
MAIN_IONS = tuple(ion for ion in IONS if ion not in MINOR_IONS)
#: Sums that stand in for an ion, with the ion whose mass and charge they are counted in.
SUMS = {"Na+K": "Na", "alkalinity": "HCO3", "P alkalinity": "HCO3", "carbon": "HCO3"}
SOLUTES = (*IONS, *SUMS)
#: What marks out a table of analyses. A lone B or F is too often something else.
LANDMARKS = frozenset((*MAIN_IONS, "Na+K", "alkalinity"))

_WORDS = read_table("sheets/words", keep_default_na=False)


def words_of(group: str) -> dict[str, str]:
    """Every spelling in one group of the table of words, with its meaning."""
    rows = _WORDS.loc[[group]].itertuples(index=False)
    return {word: meaning for meaning, words in rows for word in words.split()}


_QUANTITY = {
    word: ion
    for ion in IONS
    for word in (ion.lower(), f"{ion.lower()}{abs(CHARGE[ion])}", ION_NAME[ion])
} | words_of("quantity")
_ROLE, _FRACTION, _FILLER = words_of("role"), words_of("fraction"), words_of("filler")
_QUALIFIER, _IDENTITY = words_of("qualifier"), words_of("identity")

#: Grams for one mole of a quantity, where it is weighed as something else.
BASES: dict[tuple[str, str], float] = read_table("sheets/bases", index_col=[0, 1])[
    "grams"
].to_dict()
_SUBSTANCES = {word: word for word in ("caco3", *map(str.lower, IONS), *(b for _, b in BASES))}
_SUBSTANCES |= {"calcium carbonate": "caco3", "nitrogen": "n", "sulfur": "s", "carbon": "c"}
_SUBSTANCES |= {"nitrate": "no3", "ammonium": "nh4", "bicarbonate": "hco3"}

_UNITS = read_table("sheets/units")
_AMOUNT, _PER, _WORD, _DEGREES = (
    {
        word: (kind, size)
        for _, words, kind, size in _UNITS.loc[part].itertuples()
        for word in words.split("|")
    }
    for part in ("amount", "per", "word", "degrees")
)


def _either(words: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


# A lookahead, so that every overlapping candidate is found: in "Mg kg/m3" the last one is meant.
_RATIO = re.compile(
    rf"(?<![a-z])(?=(({_either(_AMOUNT)})(?: ?/ ?| per |[ .·*⋅]?)"
    rf"({_either(_PER)})(?:\^?-1)?)(?![a-z0-9]))"
)
_ONE_WORD = re.compile(rf"(?:(?<![a-z])|(?=%))({_either(_WORD)})(?![a-z])")
_BASIS = re.compile(rf"\bas ?({_either(_SUBSTANCES)})\b|\b(caco3)\b")
_BASIS_IN_UNIT = re.compile(  # As in "mg NO3/L" and "mg(Ca)/L", but not "grams/L".
    rf"\b({_either(_AMOUNT)})(?!(?<=[a-z]{{3}})s)[ (-]*"
    rf"(?!mg)({_either(_SUBSTANCES)})\)? ?(?=/| per |[ .]?l\^?-1)"
)
_TOLD = re.compile(r" \[was (.*)\]", re.DOTALL)
# What a heading may add that changes nothing here, and what to put in its place.
_ASIDES = {
    # The method, in the middle of a USGS description.
    r"^([^,]+), water, (?:((?:un)?filtered), )?(?:.*, )?([^,]+)$": r"\1 \2 \3",
    r"\b(c?m|dm)\^?-?3\b": r"\g<1>3",
    r"(?:\bat |@ ?)\d+(?:\.\d+)? ?(?:°|deg(?:rees)?)? ?(?:celsius|[cf])?\b": " ",  # "at 20 °C"
    r"\b\d+ ?°? ?[cf]?/\d+ ?°? ?[cf]\b": " ",  # "Specific gravity 60/60 °F"
    r"(?<=[a-z] )\(?(?:to )?ph ?4\.\d\)?": " ",  # "Alkalinity to pH 4.5"
    r"\b(ph|std|standard) units?\b": r"\1",
    r"^(alk.*/l) hco3\b": r"\1 as hco3",
    r"\b(na|k) ?[/:] ?(na|k)\b": "ratio",
}
# An element with the wavelength or the mass that it was measured at: "Ca 317.933-R", "23Na".
_LINE = re.compile(
    r"^(?:(\d+) ?([a-z]{1,2})|([a-z]{1,2}) ?\(?(\d+(?:\.\d+)?)\)?)(?![\w/+.])"
    r"(?:[ \[(-]*(?:nm|r|a|radial|axial|he|ked|no gas)\b)*"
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
    basis: str = ""  # The substance that the heading says the amount is weighed as.
    degrees: str = ""
    unknown: str = ""
    usual_basis: str = ""  # The one that its name implies: silica is weighed as SiO2.
    fraction: str = ""  # "dissolved", "total" or "solid", if it says.
    is_line: bool = False  # It gives a wavelength or a mass, so it could be an isotope's.
    is_qualifier: bool = False  # It holds remarks, such as "<", on the quantity's values.


def _folded(text: object) -> str:
    """Lower case without accents, with superscripts, dashes and spaces made plain."""
    plain = unicodedata.normalize("NFKD", str(text).replace("º", "°")).casefold().replace("μ", "u")
    plain = "".join(c for c in plain if unicodedata.category(c) not in ("Mn", "Cf"))
    return re.sub(r"[\s_]+", " ", re.sub("[−–—‐]", "-", plain)).strip()


def squashed(text: object) -> str:
    """Only the letters and digits of a text, for looking it up as one word."""
    return re.sub(r"\W", "", _folded(text))


def told(heading: str, meaning: str) -> str:
    """A heading that has the caller's own `meaning`, and remembers what the file called it."""
    return f"{meaning} [was {heading}]"


def as_typed(heading: str) -> str:
    """What the file called a heading, before any `told`."""
    found = _TOLD.search(heading)
    return found[1] if found else heading


def cure(heading: str, meaning: str) -> str:
    """The flag that would give a heading this `meaning`, ready to paste into a shell."""
    return f"--column {shlex.quote(f'{as_typed(heading)}={meaning}')}"


def _role_word(heading: object) -> str:
    return squashed(re.sub(r"[(\[].*[)\]]", "", str(heading)[:200]))


def role(heading: object) -> str:
    """What a column that holds no measurement is for: ``"sample"``, ``"unit"`` and so on."""
    word = _role_word(heading)
    return _ROLE.get(word, "qualifier" if word in _QUALIFIER else "")


def role_columns(headings: Iterable[object]) -> dict[str, int]:
    """The column for each `role`: the caller's choice, or else the first in the table of words."""
    order, ranked = list(_ROLE), []
    for k, heading in enumerate(headings):
        word = _role_word(heading)
        if word in _ROLE:
            ranked.append((not _TOLD.search(str(heading)), order.index(word), k, _ROLE[word]))
    best: dict[str, int] = {}
    for _, _, k, name in sorted(ranked):
        best.setdefault(name, k)
    return best


def _words(heading: object) -> str:
    """Folded, with the words of a name like FeTot or StartDate set apart."""
    return _folded(re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z]{2})", " ", str(heading)))


def identifies(heading: str) -> bool:
    """Whether a column says where or when a sample was taken."""
    text = _words(_TOLD.sub("", heading))
    words, whole = re.findall(r"[a-z]+", text), squashed(text)
    return role(heading) == "sample" or any(
        word in words or (len(word) > 4 and word in whole) for word in _IDENTITY
    )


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


def _take_basis(text: str) -> tuple[str, str]:
    text = _BASIS_IN_UNIT.sub(r"as \2 \1", text)
    found = _BASIS.search(text)
    return _SUBSTANCES[found[1] or found[2]] if found else "", " ".join(
        _BASIS.sub(" ", text).split()
    )


def _take_line(text: str) -> tuple[bool, str]:
    found = _LINE.match(text)
    if found:
        element, number = found[2] or found[3], float(found[1] or found[4])
        mass = {"b": 0.011, "si": 0.028}.get(element) or MOLAR_MASS.get(element.capitalize())
        if mass and (number > 160 or (number > 5 and abs(number - 1000 * mass) < 4.5)):
            return True, f"{element} {text[found.end() :]}"
    return False, text


def _take_degrees(words: list[str], text: str) -> tuple[str, list[str]]:
    if not ("temperature" in map(_QUANTITY.get, words) or "°" in text or "deg" in text):
        return "", words
    degrees = next((_DEGREES[word][0] for word in words if word in _DEGREES), "")
    return degrees, [w for w in words if w not in (*_DEGREES, "deg", "degree", "degrees")]


def _named(words: list[str]) -> Label:
    """The one quantity that some words name, with any basis among them."""
    if "".join(words) in _QUANTITY and words[-1] != "s":  # "Sulfate S" is not "sulfates".
        words = ["".join(words)]
    usual: dict[str, str] = {}
    for word in filter(_QUANTITY.get, words):
        name, _, basis = _QUANTITY[word].partition(" as ")
        usual[name] = basis if usual.get(name, "") in ("", "si") else usual[name]
    for ion in ("HCO3", "CO3"):  # As in "Alkalinity, bicarbonate (HCO3)".
        if ion in usual and "alkalinity" in usual:
            usual[ion] = usual.pop("alkalinity")
    if len(usual) > 1:  # A sum or a ratio, such as Ca+Mg.
        return Label(unknown=" ".join(words))
    name = next(iter(usual), "")
    rest = [word for word in words if word not in _QUANTITY]
    bases = [word for word in rest if (name, _SUBSTANCES.get(word)) in BASES]  # As in "SO4-S".
    unknown = " ".join(word for word in rest if word not in bases)
    basis = _SUBSTANCES[bases[0]] if bases else ""
    return Label(name, basis=basis, unknown=unknown, usual_basis=usual.get(name, ""))


@lru_cache(maxsize=16384)
def label(heading: object) -> Label:
    """Read a heading.

    >>> label("Sulphate, mg/L as S")[:3]
    ('SO4', Unit(amount='mass', per='litre', size=0.001), 's')
    """
    text = _TOLD.sub("", str(heading))
    if len(text) > 250:
        return Label(unknown=text)
    # Only their case tells molar from metres, and "mg Mg/L" from "Mg mg/L".
    text = re.sub(r"(?<![^(\[ _])M(?=[)\]]|$)", "mol/L", text)
    text = _words(re.sub(r"\bmg[ (]*Mg\)?(?=/)", "mg", text))
    for aside, replacement in _ASIDES.items():
        text = re.sub(aside, replacement, text)
    is_line, text = _take_line(text)
    basis, text = _take_basis(text)
    units, text = _take_units(text)

    words = re.findall(r"\w+", text)
    fractions = [_FRACTION[word] for word in words if word in _FRACTION]
    is_qualifier = any(word in _QUALIFIER for word in words)
    words = [
        word for word in words if word not in _FILLER and word not in (*_FRACTION, *_QUALIFIER)
    ]
    if len(words) == 2 and words[1] in ("d", "t") and _QUANTITY.get(words[0]) in IONS:
        fractions.append("dissolved" if words.pop() == "d" else "total")
    degrees, words = _take_degrees(words, text)
    found = _named(words)
    if found.quantity in SOLUTES and degrees == "F":  # Beside an ion, these are French degrees.
        units, degrees = units | _take_units("°fh")[0], ""
    unknown = [found.unknown, "two units" if len(units) > 1 else ""]
    return found._replace(
        unit=next(iter(units), None),
        basis=basis or found.basis,
        degrees=degrees,
        unknown=" ".join(filter(None, unknown)),
        fraction="solid" if "solid" in fractions else min(fractions, default=""),
        is_line=is_line,
        is_qualifier=is_qualifier,
    )


def quantity(heading: object) -> str:
    """The quantity whose values stand under a heading, if all of it is understood.

    A heading that only fails in what looks like a unit still counts, so that the reader can refuse
    that unit and not lose the ion.
    """
    found = label(heading)
    if found.is_qualifier or found.fraction == "solid":
        return ""
    if found.unknown.endswith("two units") or not found.unknown:
        return found.quantity
    odd_unit = re.search(r"[(\[, _]\s*([^\s()\[\]]+/[^\s()\[\]]+|ppt)\s*[)\]]?\s*$", str(heading))
    if odd_unit and not (
        found.unit or found.is_line or label(str(heading)[: odd_unit.start()]).unknown
    ):
        return found.quantity
    return ""


def mentions(text: str) -> tuple[set[Unit], str]:
    """Every unit that a sentence names, and any basis that it speaks of, such as "as S"."""
    basis, rest = _take_basis(_folded(text[:1000]).replace("%", " "))
    return _take_units(rest)[0], basis


def is_unit(text: object) -> bool:
    """Whether a cell holds a unit, or an "as …" basis, and nothing else."""
    found = label(text)
    return not (found.quantity or found.unknown) and bool(
        found.unit or found.basis or found.degrees
    )


def ions_named(cells: Iterable[object]) -> set[str]:
    """The `LANDMARKS` that some cells name. A cell that starts with a digit is mostly a number."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    return {
        quantity(text) for text in texts if re.match(r"\d{0,3} ?[^\W\d]|[^\d<.+-]", text)
    } & LANDMARKS

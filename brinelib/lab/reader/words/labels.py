"""Reading the words of one heading. `read_label` lists the steps, in their order."""

import re
from functools import lru_cache
from typing import NamedTuple

from brinelib.core.formulas import CHARGE, ION_NAME, MINOR_IONS, MOLAR_MASS
from brinelib.core.tables import read_table
from brinelib.lab.reader.words import unit_words
from brinelib.lab.reader.words.unit_words import BASES, DEGREES, FORMULAS, SUBSTANCES, Unit
from brinelib.lab.reader.words.vocabulary import spaced, words_of
from brinelib.models.laliberte import IONS

#: Sums that stand in for an ion, with the ion whose mass and charge they are counted in.
SUMS = {"Na+K": "Na", "alkalinity": "HCO3", "P alkalinity": "HCO3", "carbon": "HCO3"}
SOLUTES = (*IONS, *SUMS)
#: A fault in one of these costs the whole sample. A fault in any other ion costs only itself.
MAIN_IONS = tuple(ion for ion in IONS if ion not in MINOR_IONS)
#: What marks out a table of analyses. A lone B or F is too often something else.
LANDMARKS = frozenset((*MAIN_IONS, "Na+K", "alkalinity"))
#: The ions that make up most of a natural water, and the sums that stand in for them.
MAJOR_CATIONS = ("Na", "K", "Mg", "Ca", "Na+K")
MAJOR_ANIONS = ("Cl", "SO4", "HCO3", "alkalinity")
MAJOR = (*MAJOR_CATIONS, *MAJOR_ANIONS)

#: The quantity for each word, with any basis that the word implies: "Si as sio2" for silica.
QUANTITIES = {
    word: ion
    for ion in IONS
    for word in (ion.lower(), f"{ion.lower()}{abs(CHARGE[ion])}", ION_NAME[ion])
} | words_of("quantity")
QUALIFIER_WORDS = words_of("qualifier")
_FRACTIONS = words_of("fraction")
_FILLERS = words_of("filler")
_METHODS = words_of("method")
_BY_CHARGE = words_of("by charge")
_RESPELLINGS = list(read_table("sheets/respellings", keep_default_na=False).itertuples())

_LONGEST = 250  # Characters. Anything longer is prose.
_HEAVIEST = 160  # No isotope of our elements is heavier, and no spectral line shorter, in nm.
_ELEMENT_KG_MOL = {ion.lower(): MOLAR_MASS[ion] for ion in IONS} | {"b": 0.011, "si": 0.028}
_PH_SCALES = {
    "total": r"\btot(al)?\b|(?<=^ph) ?\(?(total|tot|ts|t(?! ?[(\[]? ?(°|deg|c\b)))\b",
    "seawater": r"(\b|(?<=^ph))sws\b|\bsea ?water(?= scale)",
    "free": r"(\b|(?<=^ph))free\b",
}


class Label(NamedTuple):
    """What a heading says. `unknown` holds any words that were not understood."""

    quantity: str = ""
    unit: Unit | None = None
    basis: str = ""  # The substance that the heading says the amount is weighed as.
    degrees: str = ""
    unknown: str = ""
    usual_basis: str = ""  # The one that its name implies: silica is weighed as SiO2.
    formula_weight: float | None = None  # Grams for one mole, in place of a basis.
    fraction: str = ""  # "dissolved", "total" or "solid", if it says.
    line: str = ""  # "wavelength" or "mass", if it gives the one that it was measured at.
    ph_scale: str = ""  # "total", "seawater" or "free", if it says.
    is_qualifier: bool = False  # It holds remarks, such as "<", on the quantity's values.
    is_bare_percent: bool = False  # It may be per cent by weight, or of the total charge.
    has_two_units: bool = False
    is_seldom_by_mass: bool = False  # As ANC is, so that a sheet's mg/L need not cover it.

    @property
    def has_unit(self) -> bool:
        """Whether it gives a unit of concentration, density or temperature."""
        return bool(self.unit or self.degrees)

    def adds_nothing_to(self, other: "Label") -> bool:
        """Whether the `other` label says all that this one does."""
        return (
            self.quantity in ("", other.quantity)
            and self.unit in (None, other.unit)
            and self.basis in ("", other.basis)
            and self.degrees in ("", other.degrees)
            and self.unknown in ("", other.unknown)
        )


def _respelt(text: str, step: str) -> str:
    """A text after one step of ``data/sheets/respellings.csv``, which explains each change."""
    for row in _RESPELLINGS:
        if row.Index == step:
            text = re.sub(row.pattern, row.replacement, text)
    return text


def _with_end_point(text: str) -> str:
    """Name an alkalinity by where its titration ends.

    alkalinity, phenolphthalein  ->  palk
    alkalinity to ph 8.3         ->  palk
    alkalinity to ph 4.5         ->  alkalinity
    """
    early_end = r"(?:to |at )?(?:ph ?8[.,][23]|phenolph\w*)(?: end ?point)?"
    if re.search(early_end, text):
        name = r"\b(?:alkalinity|alk|acid neutralizing capacity)\b"
        text, count = re.subn(name, "palk", text)
        if count:
            text = re.sub(rf"{early_end}|\(total hydroxide.*\)", " ", text)
    return re.sub(r"(?<=[a-z] )\(?(?:to )?ph ?4\.\d\)?", " ", text)


def _without_usgs_method(text: str) -> str:
    """Keep the name, the fraction and the unit of a USGS description.

    alkalinity, water, filtered, gran titration, field, mg/l  ->  alkalinity filtered mg/l
    ph, water, unfiltered, field, standard units              ->  ph unfiltered standard units
    alkalinity, water, hydroxide, mg/l                        ->  alkalinity hydroxide mg/l
    """
    parts = text.split(", ")
    if len(parts) < 3 or parts[1] != "water":
        return text
    name, _, *middle, unit = parts
    telling = ("filtered", "unfiltered", "suspended", "hydroxide", "carbonate", "bicarbonate")
    return " ".join([name, *(part for part in middle if part in telling), unit])


def _take_ph_scale(text: str) -> tuple[str, str]:
    """The scale that a pH is on, as in "ph tot", "pht" or "ph (seawater scale)"."""
    if re.match(r"(total )?ph(?![a-z])|ph(t|ts|tot|total|sws|free)\b", text):
        for scale, pattern in _PH_SCALES.items():
            if re.search(pattern, text):
                return scale, re.sub(rf"{pattern}|\bon( the)?\b", " ", text)
    return "", text


def _take_line(text: str) -> tuple[str, str]:
    """The wavelength or the mass that an element was measured at.

    ca 317.933-r (mg/l)     wavelength
    ca (mm) 317.9 nm        wavelength
    23na, sr 88 [he] (ppb)  mass
    """
    view = r"(?:[ \[(-]*(?:nm|r|a|radial|axial|he|ked|no gas)\b)*"
    number_first = r"(?P<number>\d+) ?(?P<element>[a-z]{1,2})"
    element_first = r"(?P<element>[a-z]{1,2}) ?\(?(?P<number>\d+(?:\.\d+)?)\)?"
    for pattern in (number_first, element_first):
        found = re.match(rf"{pattern}(?![\w/+.]){view}", text)
        if not found or found["element"] not in _ELEMENT_KG_MOL:
            continue
        number = float(found["number"])
        rest = f"{found['element']} {text[found.end() :]}"
        if number > _HEAVIEST:
            return "wavelength", rest
        if number > 5 and abs(number - 1000 * _ELEMENT_KG_MOL[found["element"]]) < 4.5:
            return "mass", rest
    rest, count = re.subn(rf"\b\d{{3}}(?:[.,]\d+)? ?nm\b{view}|(?<=\) )\d{{3}}\.\d+\b", " ", text)
    return "wavelength" if count else "", rest


def _words_without_method(text: str) -> list[str]:
    """The words of a text, less any name of a method after its unit, as in "Cl (mM) TITRA_MAN"."""
    before, _, after = text.partition(unit_words.UNIT_MARK)
    later = [word for word in re.findall(r"\w+", after) if word not in _METHODS]
    return re.findall(r"\w+", before) + later


def _take_fraction(words: list[str]) -> tuple[str, list[str]]:
    """The part of the sample that was analysed, as in "Fe dissolved" or "Fe-T"."""
    fractions = [_FRACTIONS[word] for word in words if word in _FRACTIONS]
    words = [word for word in words if word not in _FRACTIONS]
    if len(words) == 2 and words[1] in ("d", "t") and QUANTITIES.get(words[0]) in IONS:
        fractions.append("dissolved" if words.pop() == "d" else "total")
    for fraction in ("solid", "dissolved", "total"):  # "Total dissolved" is dissolved.
        if fraction in fractions:
            return fraction, words
    return "", words


def _take_degrees(words: list[str], text: str) -> tuple[str, list[str]]:
    """The scale of a temperature. Elsewhere F and K are ions, unless a degree sign says not."""
    is_temperature = "temperature" in map(QUANTITIES.get, words)
    if not (is_temperature or "°" in text or "deg" in text):
        return "", words
    degrees = next((DEGREES[word] for word in words if word in DEGREES), "")
    return degrees, [w for w in words if w not in (*DEGREES, "deg", "degree", "degrees")]


def _are_one_name(words: list[str]) -> bool:
    """Whether some words spell a quantity when they are run together, as "M-Alk" and "SO 4" do."""
    name = "".join(words)
    if name not in QUANTITIES:
        return False
    if words[-1] == "s":  # "Sulfate S" is not "sulfates".
        return False
    is_element = len(name) == 2 and name in _ELEMENT_KG_MOL
    return not is_element  # "n.a." is not sodium, and "S.I." is not silicon.


def _named(words: list[str]) -> Label:
    """The one quantity that some words name, with any basis among them."""
    if _are_one_name(words):
        words = ["".join(words)]
    usual_bases: dict[str, str] = {}
    for word in filter(QUANTITIES.get, words):
        name, _, basis = QUANTITIES[word].partition(" as ")
        if usual_bases.get(name, "") in ("", "si"):  # "Silicon (SiO2)" is weighed as SiO2.
            usual_bases[name] = basis
    for part in ("HCO3", "CO3"):  # As in "Alkalinity, bicarbonate (HCO3)".
        if part in usual_bases and "alkalinity" in usual_bases:
            usual_bases[part] = usual_bases.pop("alkalinity")
    if len(usual_bases) != 1:  # Nothing, or a sum or a ratio such as Ca+Mg.
        return Label(unknown=" ".join(words))

    ((name, usual_basis),) = usual_bases.items()
    rest = [word for word in words if word not in QUANTITIES]
    bases = [word for word in rest if (name, SUBSTANCES.get(word)) in BASES]  # As in "SO4-S".
    return Label(
        name,
        basis=SUBSTANCES[bases[0]] if bases else "",
        unknown=" ".join(word for word in rest if word not in bases),
        usual_basis=usual_basis,
        is_seldom_by_mass=any(word in _BY_CHARGE for word in words),
    )


@lru_cache(maxsize=16384)
def read_label(text: str) -> Label:
    """Read a heading. Each step takes out what it understands; the words left name the quantity.

    >>> found = read_label("Sulphate, mg/L as S")
    >>> found.quantity, found.unit, found.basis
    ('SO4', Unit(amount='mass', per='litre', size=0.001), 's')
    """
    if len(text) > _LONGEST:
        return Label(unknown=text)
    text = spaced(_respelt(text, "capitals"))
    text = _with_end_point(text)  # Before the next step, which would drop the end point.
    text = _without_usgs_method(text)
    text = _respelt(text, "folded")

    ph_scale, text = _take_ph_scale(text)
    formula_weight, text = unit_words.take_formula_weight(text)
    line, text = _take_line(text)
    basis, text = unit_words.take_basis(text)  # Before the units, since "mg N/L" holds one.
    is_bare_percent = unit_words.has_bare_percent(text)
    units, text = unit_words.take_units(text)

    words = _words_without_method(text)
    is_qualifier = any(word in QUALIFIER_WORDS for word in words)
    words = [word for word in words if word not in _FILLERS and word not in QUALIFIER_WORDS]
    fraction, words = _take_fraction(words)
    degrees, words = _take_degrees(words, text)
    named = _named(words)
    if named.quantity in SOLUTES and degrees == "F":  # Beside an ion, these are French degrees.
        french, _ = unit_words.take_units("°fh")
        units |= french
        degrees = ""
    return named._replace(
        unit=min(units, default=None),
        basis=basis or named.basis,
        degrees=degrees,
        formula_weight=formula_weight,
        fraction=fraction,
        line=line,
        ph_scale=ph_scale,
        is_qualifier=is_qualifier,
        is_bare_percent=is_bare_percent,
        has_two_units=len(units) > 1,
    )


def _name_for(found: Label) -> str:
    """A word for a label's quantity that implies the same basis."""
    plain = read_label(found.quantity)
    if plain.quantity == found.quantity and plain.usual_basis == found.usual_basis:
        return found.quantity
    meanings = (f"{found.quantity} as {found.usual_basis}", found.quantity)
    word = next(word for wanted in meanings for word in QUANTITIES if QUANTITIES[word] == wanted)
    return FORMULAS.get(word, word.upper() if len(word) < 5 else word)


def unit_text(found: Label) -> str:
    """A label's unit and basis, in words that read back as the same."""
    parts = [found.degrees]
    if found.unit:
        parts.append(unit_words.spelt(found.unit))
    if found.formula_weight:
        parts.append(f"gfw {found.formula_weight:g}")
    elif found.basis:
        parts.append(f"as {FORMULAS[found.basis]}")
    return " ".join(filter(None, parts))


def written(found: Label) -> str:
    """A heading that reads as this label, without its unknown words.

    >>> written(read_label("Silica by kit, milligrams per litre"))
    'SiO2 (mg/L)'
    """
    parts = [_name_for(found)]
    if found.quantity in SOLUTES:
        parts.append(found.fraction)
    if found.ph_scale:
        parts.append(f"{found.ph_scale} scale")
    if unit_text(found):
        parts.append(f"({unit_text(found)})")
    return " ".join(filter(None, parts))

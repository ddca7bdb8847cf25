"""Where several columns give one quantity: which is used, and whether they agree."""

import re

import numpy as np

from brinelib.core.arrays import Floats, Mask
from brinelib.lab.notes import Remark
from brinelib.lab.reader.layouts.sheet import Column, Sheet
from brinelib.lab.reader.values.readings import Reading, Source
from brinelib.lab.reader.values.units import charge_of
from brinelib.lab.reader.words import labels
from brinelib.lab.reader.words.cells import Kind
from brinelib.lab.reader.words.labels import LANDMARKS, MAJOR, SOLUTES
from brinelib.lab.reader.words.vocabulary import has_word, listed

# How far two columns for one quantity may differ without a note. For solutes it is 5 %.
_AGREEMENT = {"temperature": 2.0, "density": 0.01, "pH": 0.3}
# Per litre, per kg of solution and per kg of water differ by less than this factor in any brine.
_BETWEEN_SCALES = 2.0
_MOST_NA_MOL_KG = 5.2  # 12 % by weight, which is more than saturated NaCl has.


def rank(source: Source) -> tuple[bool, int, bool, bool]:
    """A column's place among those for its quantity. Between equals, the first in the file wins."""
    found = source.column.label
    is_hardness = source.name in ("Ca", "Mg") and found.usual_basis == "caco3"
    is_roundabout = is_hardness or found.quantity == "specific gravity" or bool(found.ph_scale)
    fraction = ("dissolved", "", "total").index(found.fraction)
    return source.is_unusable, fraction, is_roundabout, bool(found.line)


def _may_be_saturation_index(column: Column, columns: tuple[Column, ...]) -> bool:
    """Whether "SI" or "si" has no unit of its own, and the other ions are not written like it."""
    symbol = re.search(r"\b(SI|si)\b", column.heading.typed)
    if not symbol or column.name != "Si" or column.heading.by_caller or column.label.unit:
        return False
    is_alike = str.isupper if symbol[0] == "SI" else str.islower
    others = [c.heading.typed[:2] for c in columns if c.name in ("Na", "Mg", "Ca", "Cl")]
    return not (others and all(map(is_alike, others)))


def _is_of_the_laboratory(column: Column) -> bool:
    return has_word(column.heading.typed, ["lab", "labor"]) and not column.heading.by_caller


def why_not_read(column: Column, columns: tuple[Column, ...]) -> str:
    """Why the other headings make this one something else than it seems, if they do.

    Sr    87Sr    Cl    SI
    8.1   0.709   355   0.4        an isotope's ratio, and a saturation index
    """
    plain = (other.name for other in columns if not other.label.line)
    if column.label.line == "mass" and column.name in plain:
        return "it may be an isotope's"
    if column.name == "temperature" and _is_of_the_laboratory(column):
        temperatures = (other for other in columns if other.name == "temperature")
        if not all(map(_is_of_the_laboratory, temperatures)):
            return "it is the laboratory's, and another column gives the water's"
    if _may_be_saturation_index(column, columns):
        return f"it may be a saturation index; if it is silicon, {column.advice('Si')}"
    return ""


def _is_in_bare_percent(source: Source) -> bool:
    return bool(source.parts) and all(part.label.is_bare_percent for part in source.parts)


def _are_far_apart(first: Floats, second: Floats) -> Mask:
    return np.fmax(abs(first), abs(second)) > _BETWEEN_SCALES * np.fmin(abs(first), abs(second))


def _total_charge(names: tuple[str, ...], sources: list[Source]) -> Floats:
    """The equivalents of some ions in each sample."""
    total = np.zeros(len(sources[0].reading.values))
    for name in names:
        amounts = [source.reading.values for source in sources if source.name == name]
        if amounts:
            total += charge_of(name) * np.nan_to_num(np.fmax.reduce(amounts))
    return total


def is_share(source: Source, sources: list[Source]) -> bool:
    """Whether a column in per cent is a share of the charge, as an irrigation index is.

    Na%   Na (mg/L)   Cl (mg/L)
    45    230         355            as a weight, it would match neither the Na nor the Cl
    2.3               35500          it is a weight
    """
    if source.name not in SOLUTES or not _is_in_bare_percent(source):
        return False
    in_other_units = [s for s in sources if s.parts and not _is_in_bare_percent(s)]
    if not any(other.name in LANDMARKS for other in in_other_units):
        return False
    values = source.reading.values
    for other in in_other_units:
        both = (values > 0) & (other.reading.values > 0)
        if other.name == source.name and both.any():
            return bool(_are_far_apart(values, other.reading.values)[both].mean() > 0.5)
    if source.name not in MAJOR:
        return False
    is_cation = source.name in labels.MAJOR_CATIONS
    opposite = labels.MAJOR_ANIONS if is_cation else labels.MAJOR_CATIONS
    partner = "Cl" if is_cation else "Na"  # Without it, the opposite charge is not known.
    testable = (values > 0) & (_total_charge((partner,), sources) > 0)
    if not testable.any():
        return source.name == "Na" and bool(np.any(values > _MOST_NA_MOL_KG))
    is_unbalanced = charge_of(source.name) * values > 3 * _total_charge(opposite, sources)
    return bool(is_unbalanced[testable].mean() > 0.5)


def _differ(name: str, best: Reading, other: Reading) -> Mask:
    """Where two readings that should say the same do not."""
    larger = np.fmax(abs(best.values), abs(other.values))
    are_apart = abs(best.values - other.values) > _AGREEMENT.get(name, 0.05 * larger)
    are_far_apart = are_apart & _are_far_apart(best.values, other.values)
    is_telling = other.values != 0  # A zero may be a coarser method's non-detect.
    if name not in MAJOR:  # For a major ion, it is too much to lose.
        is_telling &= best.values != 0
    return is_telling & np.where(best.per == other.per, are_apart, are_far_apart)


def _check_not_two_things(first: Column, second: Column, differ: Mask) -> None:
    """Refuse two columns for a main ion that are in one unit and agree in no sample."""
    weighings = {(c.label.unit, c.label.basis, c.label.usual_basis) for c in (first, second)}
    are_alike = len(weighings) == 1 and first.row_units is None and second.row_units is None
    are_lines = first.label.line or second.label.line
    if first.name in labels.MAIN_IONS and are_alike and not are_lines and differ.all():
        # Beside another column for sodium, NA is more likely "not available".
        doubted, other = (first, second) if first.heading.typed == "NA" else (second, first)
        message = (
            f"{first.name} is given twice, as {first.shown!r} and {second.shown!r}, and they "
            f"agree in no sample; to do without {doubted.shown!r}, {doubted.advice('')}"
        )
        if other.takes_flag:
            message += f". To do without {other.shown!r} instead, {other.advice('')}"
        raise ValueError(message)


def best_of(sources: list[Source]) -> Reading:
    """The one rule for several columns: each row takes the first of them that has a value."""
    first = sources[0].column
    name = sources[0].name
    best = sources[0].reading
    is_total = np.full(len(best.values), first.label.fraction == "total")
    for source in sources[1:]:
        second = source.column
        is_also_total = second.label.fraction == "total"
        differ = _differ(name, best, source.reading) & (is_total == is_also_total)
        _check_not_two_things(first, second, differ)
        both = "" if first.shown == second.shown else f"as {first.shown!r} and {second.shown!r}, "
        text = f"{name} is given twice, {both}and the values disagree: the first is used"
        is_total = np.where(best.kinds == Kind.MISSING, is_also_total, is_total)
        remarks = (*best.remarks, Remark(differ, text))
        best = best._replace(remarks=remarks, is_disputed=best.is_disputed | differ)
        best = best.filled_from(source.reading)
    return best


def check_one_water_each(sheet: Sheet, readings: dict[str, Reading]) -> None:
    """Refuse results that were joined by their name, if two of their major ions disagree.

    A   Na   230
    A   Cl   355
    A   Na   460        No column tells these from the first two, but their values do.
    A   Cl   710
    """
    if sheet.gathered is None:
        return
    disputed = {name: one.is_disputed for name, one in readings.items()}
    ions = [disputed.get(ion, False) for ion in (*labels.MAJOR_CATIONS, "Cl", "SO4")]
    ions.append(disputed.get("HCO3", False) | disputed.get("alkalinity", False))
    in_doubt = sheet.gathered.where & (sum(ions) > 1)
    if in_doubt.any():
        raise ValueError(
            f"several ions are given twice, with values that disagree, under the name "
            f"{listed(sheet.names[in_doubt])}; if these are different waters, give each its own "
            f"name{sheet.gathered.text}"
        )

"""From a sheet's cells and units to numbers in common units. There is no chemistry here."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from brinelib.core.arrays import Floats, Mask
from brinelib.core.formulas import CHARGE, MOLAR_MASS
from brinelib.core.water import ZERO_CELSIUS
from brinelib.lab.cells import Kind, Parsed, clear_winner, marks_shown, parse_cell, parse_column
from brinelib.lab.notes import Notes
from brinelib.lab.sheet import Column, Sheet
from brinelib.lab.vocabulary import IONS, SOLUTES, Label, Unit, label

PER = ("litre", "solution", "water")
DEFAULT_C = 25.0
NO_IONS = "no ion has a value"
_DEGREES = {"C": (0.0, 1.0), "F": (32.0, 1 / 1.8), "K": (ZERO_CELSIUS, 1.0)}
_SULFUR_G_MOL, _CACO3_G_EQ = 32.065, 50.0435
_LIGHTEST, _HEAVIEST = 0.7, 2.5  # kg/L: any liquid that could be a brine.
_DENSITIES = ("density", "specific gravity")


@dataclass
class Measurements:
    """Each sample's numbers. An ion is in moles, per whichever of `PER` its row in `per` says."""

    notes: Notes
    usable: Mask
    temperature_c: Floats
    density_kg_l: Floats
    moles: dict[str, Floats] = field(default_factory=dict)
    per: dict[str, np.ndarray] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)

    def reject(self, where: Mask, reason: str, values: np.ndarray | None = None) -> None:
        """Give up on some rows, saying why."""
        self.notes.add(where, f"not analysed: {reason}", values)
        self.usable &= ~where


def _moles_per_unit(ion: str, found: Label, default: Label) -> tuple[float, int] | str:
    """Moles in one of a column's units and what they are per, or else what is wrong."""
    unit, basis = (
        (found.unit, found.basis) if found.unit else (default.unit, found.basis or default.basis)
    )
    if found.unknown:
        return f"has a unit that is not understood ({found.unknown}); write it like mg/L"
    if unit is None:
        return "has no unit; add one, as in 'Na (mg/L)', or give --units (units= in Python)"
    if unit.per == "kg" and default.unit and default.unit.per in ("water", "solution"):
        unit = unit._replace(per=default.unit.per)
    if unit.per == "kg":
        return (
            "does not say kg of what; write or give --units mol/kgw (water) or mol/kgs (solution)"
        )
    charge = abs(CHARGE[ion])
    grams = {
        "": 1000 * MOLAR_MASS[ion],
        ion.lower(): 1000 * MOLAR_MASS[ion],
        "caco3": charge * _CACO3_G_EQ,
    }
    grams |= {"SO4": {"s": _SULFUR_G_MOL}, "CO3": {"hco3": 2000 * MOLAR_MASS["HCO3"]}}.get(ion, {})
    if basis not in grams:
        return f"cannot be expressed as {basis.upper()}"
    moles = {
        "mass": 1 / grams[basis],
        "moles": 2 / charge if basis == "caco3" else 1,
        "charge": 1 / charge,
    }
    return unit.size * moles[unit.amount], PER.index(unit.per)


def _labels(column: Column, parsed: Parsed) -> Iterator[tuple[Mask, str, Label]]:
    """Each group of rows that share a unit, with the words that state it."""
    own = [words for words in (column.details, parsed.units) if words is not None]
    if not own:
        yield np.ones(len(column.cells), dtype=bool), column.heading, label(column.heading)
        return
    codes, groups = pd.MultiIndex.from_arrays(
        [pd.Series(words).fillna("") for words in own]
    ).factorize()
    if len(groups) > 500:
        raise ValueError(f"{column.heading!r} has over 500 different units; check the units column")
    for code, words in enumerate(groups):
        text = " ".join(str(word).strip() for word in words).strip()
        if label(text).quantity != label(column.heading).quantity:
            text = f"{column.heading} {text}".strip()
        yield codes == code, text, label(text)


def _decimal_marks(sheet: Sheet, decimal: str | None, delimiter: str) -> dict[str, str | None]:
    """Each column's decimal mark, from the cells that can be read only one way."""
    text = {name: c.cells for name, c in sheet.columns.items() if c.cells.dtype == object}
    commas = any("," in "".join(map(str, cells)) for cells in text.values())
    if decimal or (delimiter == "," and not commas):
        return dict.fromkeys(sheet.columns, decimal or ".")

    def known_size(name: str) -> float | None:
        column = sheet.columns[name]
        details = "" if column.details is None else max(map(str, column.details), key=len)
        unit = label(column.heading).unit or label(details).unit
        return {"density": unit and 3000 / unit.size, "specific gravity": 3}.get(name)

    votes = {name: marks_shown(cells, known_size(name)) for name, cells in text.items()}
    everyone = sum(votes.values(), Counter()) or marks_shown(sheet.unused_cells)
    # Semicolons are the habit of countries that write 1.250 for a thousand and a quarter.
    usual = None if commas or delimiter == ";" else "."
    return {
        name: clear_winner(everyone) or clear_winner(votes.get(name, Counter())) or usual
        for name in sheet.columns
    }


def _parsed(name: str, column: Column, mark: str | None, result: Measurements) -> Parsed:
    if mark is None and name not in SOLUTES:  # A density is told apart by its size instead.
        mark = "," if "," in "".join(map(str, column.cells)) else "."
    parsed = parse_column(column.cells, mark)
    if (unclear := parsed.kinds == Kind.AMBIGUOUS).any():
        cell = column.cells[unclear.argmax()]
        readings = " or ".join(f"{parse_cell(cell, either)[0]:g}" for either in ".,")
        raise ValueError(
            f"{cell!r} under {column.heading!r} is ambiguous: it could be {readings}. Remove the "
            "thousands separators, or give the decimal mark with --decimal (decimal= in Python)"
        )
    heading = column.heading.replace("{}", "")
    unreadable, problem = parsed.kinds == Kind.UNREADABLE, f"cannot read '{{}}' under {heading}"
    if name in _DENSITIES:
        result.notes.add(unreadable, f"{problem}, so it is not used", column.cells)
    else:
        result.reject(unreadable, problem, column.cells)
    result.notes.add(
        parsed.kinds == Kind.FLAGGED,
        f"check '{{}}' under {heading}, read as a number",
        column.cells,
    )
    return parsed


def _read_solute(
    name: str, column: Column, parsed: Parsed, default: Label, result: Measurements
) -> None:
    ion = "HCO3" if name == "alkalinity" else name
    result.reject(parsed.values < 0, f"'{{}}' under {column.heading} is negative", column.cells)
    moles, per = np.zeros_like(parsed.values), np.zeros(len(parsed.values), dtype=np.int8)
    given, faults, converted = parsed.values > 0, [], False
    for rows, words, found in _labels(column, parsed):
        if not (rows := rows & given).any():
            continue
        unit: Unit | None = found.unit or default.unit
        if (
            "alk" in f"{name} {words}".lower()
            and not found.basis
            and unit
            and unit.amount == "mass"
        ):
            found = found._replace(basis="caco3")
            result.messages.append(f"took {words!r} to be expressed as CaCO3")
        conversion = _moles_per_unit(ion, found, default)
        if isinstance(conversion, str):
            faults.append(f"{words!r} {conversion}")
            result.reject(rows, faults[-1])
        else:
            np.multiply(parsed.values, conversion[0], out=moles, where=rows)
            np.putmask(per, rows, conversion[1])
            converted = True
    if faults and not converted and (column.details is None or not result.usable.any()):
        raise ValueError(faults[0])
    result.moles[name], result.per[name] = moles, per


def _read_temperature(column: Column, parsed: Parsed, result: Measurements) -> None:
    given = np.isfinite(parsed.values) & (parsed.kinds != Kind.NOT_DETECTED)
    for rows, words, found in _labels(column, parsed):
        rows = rows & given
        if found.unknown or found.unit:
            result.reject(rows, f"the unit of {words!r} is not understood")
        elif rows.any() and not found.degrees:
            result.messages.append(f"took {words!r} to be in °C")
        zero, size = _DEGREES[found.degrees or "C"]
        result.temperature_c[rows] = ((parsed.values[rows] - zero) * size).round(9)
    result.reject(result.temperature_c <= -ZERO_CELSIUS, "the temperature is below absolute zero")


def _read_density(column: Column, parsed: Parsed, result: Measurements) -> None:
    """A doubtful density costs only itself, since the model has one to offer."""
    given = np.isfinite(parsed.values) & (parsed.kinds != Kind.NOT_DETECTED)
    kg_l = np.full(len(given), np.nan)
    for rows, _, found in _labels(column, parsed):
        if not found.unknown and (not found.unit or found.unit[:2] == ("mass", "litre")):
            values = parsed.values[rows]
            kg_l[rows] = values * (
                found.unit.size / 1000 if found.unit else np.where(values > 100, 1e-3, 1)
            )
    sound = given & (kg_l > _LIGHTEST) & (kg_l < _HEAVIEST)
    result.density_kg_l[sound] = kg_l[sound]
    doubt = (
        f"'{{}}' under {column.heading} is not a brine's density in a known unit, so it is not used"
    )
    result.notes.add(given & ~sound, doubt, column.cells)


def _where_lacking(preferred: str, covered: Mask, column: Column, result: Measurements) -> Column:
    """A second-best column, blanked in the rows that have the `preferred` quantity."""
    if not covered.any():
        return column
    result.messages.append(f"did not use {column.heading!r} where {preferred} is given")
    return Column(column.heading, np.where(covered, np.nan, column.cells), column.details)


def measurements(
    sheet: Sheet, default: Label, temperature_c: float | None, decimal: str | None, delimiter: str
) -> Measurements:
    """Read every cell of a sheet. A bad cell costs its row; a bad column raises `ValueError`."""
    rows = len(sheet.names)
    result = Measurements(Notes(rows), np.ones(rows, dtype=bool), *np.full((2, rows), np.nan))
    for where, reason in sheet.faults:
        result.reject(where, reason)

    marks = _decimal_marks(sheet, decimal, delimiter)
    kinds: dict[str, np.ndarray] = {}
    for name in (*SOLUTES, "temperature", *_DENSITIES):
        if (column := sheet.columns.get(name)) is None:
            continue
        if name == "alkalinity" and "HCO3" in kinds:
            column = _where_lacking("HCO3", kinds["HCO3"] != Kind.MISSING, column, result)
        elif name == "specific gravity":
            column = _where_lacking("density", np.isfinite(result.density_kg_l), column, result)
        parsed = _parsed(name, column, marks[name], result)
        kinds[name] = parsed.kinds
        if name in SOLUTES:
            _read_solute(name, column, parsed, default, result)
        else:
            (_read_temperature if name == "temperature" else _read_density)(column, parsed, result)

    if "alkalinity" in kinds:
        given = kinds.get("HCO3", np.full(rows, Kind.MISSING))
        kinds["HCO3"] = np.where(given == Kind.MISSING, kinds["alkalinity"], given)
    ions = {ion: kinds[ion] for ion in IONS if ion in kinds}
    missing = {ion: kind == Kind.MISSING for ion, kind in ions.items()}
    result.reject(np.all(list(missing.values()), axis=0) & result.usable, NO_IONS)
    usable = result.usable
    result.notes.add_list(
        "not detected, so taken as zero: {}",
        {i: usable & (k == Kind.NOT_DETECTED) for i, k in ions.items()},
    )
    result.notes.add_list(
        "missing, so taken as zero: {}", {ion: usable & gaps for ion, gaps in missing.items()}
    )

    assumed = np.isnan(result.temperature_c)
    result.temperature_c[assumed] = DEFAULT_C if temperature_c is None else temperature_c
    if temperature_c is not None and rows and not assumed.any():
        result.messages.append(
            f"did not use {temperature_c:g} °C: every sample has its own temperature"
        )
    if temperature_c is None and "temperature" in kinds:
        result.notes.add(assumed & usable, f"no temperature, so taken as {DEFAULT_C:g} °C")
    return result

"""From a column's unit to ours, and the unit that the text around a table gives to all of it."""

import re
from typing import NamedTuple

from brinelib.core.formulas import CHARGE, MOLAR_MASS, SALTS
from brinelib.core.water import ZERO_CELSIUS
from brinelib.lab.reader.headings import (
    BASES,
    LANDMARKS,
    SUMS,
    Label,
    as_typed,
    cure,
    is_unit,
    label,
    mentions,
)
from brinelib.lab.reader.sheet import Sheet

#: What an amount can be per.
PER = ("litre", "solution", "water")
_CACO3_G_EQ = 50.0435
_DEGREES = {"C": (0.0, 1.0), "F": (32.0, 1 / 1.8), "K": (ZERO_CELSIUS, 1.0)}
_STATED_UNIT = re.compile(r"(?:^|\bin |units?: ?|\(|, )(?=([^\s,;()]+?)\.?(?:$|[\s,;)]))", re.I)


class UnitProblem(ValueError):
    """A unit is missing, or is not one that the quantity can have."""


class Conversion(NamedTuple):
    """``(value - zero) × size`` is in °C, kg/L, or moles per whichever of `PER` `per` says."""

    size: float = 1.0
    zero: float = 0.0
    per: int = 0


def _of_solute(name: str, found: Label, default: Label) -> Conversion:
    unit, basis = found.unit or default.unit, found.basis or ("" if found.unit else default.basis)
    if unit is None:
        raise UnitProblem("has no unit; give --units, such as --units mg/L (units= in Python), or")
    if unit.per == "kg" and default.unit and default.unit.per in ("water", "solution"):
        unit = unit._replace(per=default.unit.per)
    if unit.per == "kg":
        raise UnitProblem(
            "does not say kg of what; give --units mol/kgw (water) "
            "or --units mol/kgs (solution), or"
        )
    solute = SUMS.get(name, name)
    charge = (
        SALTS[solute].cations * CHARGE[SALTS[solute].cation]
        if solute in SALTS
        else abs(CHARGE[solute])
    )
    grams = {solute.lower(): 1000 * MOLAR_MASS[solute]} | (
        {"caco3": charge * _CACO3_G_EQ} if charge else {}
    )
    grams |= {weighed_as: g for (of, weighed_as), g in BASES.items() if of == solute}
    weighed_as = basis or found.usual_basis or solute.lower()
    if weighed_as not in grams:
        raise UnitProblem(f"cannot be expressed as {weighed_as.upper()}; give")
    if unit.amount == "charge" and not charge:
        raise UnitProblem("has no charge, so it cannot be in equivalents; give")
    if unit.amount == "mass":
        moles = 1 / grams[weighed_as]
    elif unit.amount == "charge":
        moles = 1 / charge
    else:
        moles = 2 / charge if basis == "caco3" else 1
    return Conversion(unit.size * moles, per=PER.index(unit.per))


def conversion(name: str, found: Label, default: Label) -> Conversion:
    """How to convert the quantity `name` from the unit `found`, or else from the `default`."""
    if found.unknown:
        raise UnitProblem(
            f"has a unit that is not understood ({found.unknown}); name one that is, as in"
        )
    if name == "temperature" and not found.unit:
        zero, size = _DEGREES[found.degrees or "C"]
        return Conversion(size, zero)
    if (
        name in ("density", "specific gravity")
        and found.unit
        and found.unit[:2] == ("mass", "litre")
    ):
        return Conversion(found.unit.size / 1000)
    if name in ("temperature", "density", "specific gravity", "pH"):
        if found.unit:
            raise UnitProblem(f"is not in a unit of {name}; name one that is, as in")
        return Conversion()
    return _of_solute(name, found, default)


def example(name: str, heading: str = "") -> str:
    """A heading for a quantity, to show in a message. It keeps the unit of the user's `heading`."""
    words = re.sub(r"[()\[\],_]", " ", heading).split()[-8:]
    spans = (" ".join(words[a:b]) for a in range(1, len(words)) for b in range(len(words), a, -1))
    if stated := max(filter(is_unit, spans), key=len, default=""):
        return f"{name} ({stated})"
    units = {"temperature": " (C)", "density": " (kg/L)", "specific gravity": "", "pH": ""}
    return name + units.get(name, " (mg/L)")


def default_unit(sheet: Sheet, units: str | None) -> tuple[Label, list[str]]:
    """The unit for ions without one (the caller's, or one stated nearby), and any message."""
    if units is not None and not (is_unit(units) and label(units).unit):
        raise ValueError(f"unknown units {units!r}; try mg/L, g/kg, meq/L, ppm, wt% or mol/kgw")
    given = Label() if units is None else label(units)
    ions = [c for c in sheet.columns if c.label.quantity in LANDMARKS and c.details is None]
    if not ions:
        return given, []
    # Once the caller has described a column, they have seen the text, and it is no longer a doubt.
    seen = any(as_typed(column.heading) != column.heading for column in ions)
    # The unit of density is no rival to that of the ions.
    lines = [re.sub(r"(?i)densit[^;,]*", "", line) for line in sheet.titles + sheet.skipped[:1000]]
    if not (seen or any(column.label.basis for column in ions)):
        for line in lines:
            basis = mentions(line)[1]
            if basis in ("caco3", "s", "hco3", "co3") and not re.search(
                "alkal|hardness", line, re.I
            ):
                first = next((c for c in ions if (c.label.quantity, basis) in BASES), ions[0])
                meaning = f"{first.label.quantity} (mg/L as {basis.upper()})"
                raise ValueError(
                    f"{line[:60]!r} gives a basis, but not in a heading; say which columns it "
                    f"holds for, as in {cure(first.heading, meaning)}"
                )

    words = (word for line in lines for word in _STATED_UNIT.findall(line))
    stated = next(
        (word for word in words if word != "%" and is_unit(word) and label(word).unit), None
    )
    named = {unit for line in lines for unit in mentions(line)[0]}
    bare = [column for column in ions if not column.label.unit]
    if not bare or (seen and units is not None):
        return given, []
    if len(named) > 1 or (stated and given.unit and given.unit != label(stated).unit):
        raise ValueError(
            "the text around the table names more than one unit, or not the one given; give "
            f"--units for most ions, and each other's as in "
            f"{cure(bare[-1].heading, example(bare[-1].label.quantity))}"
        )
    if units is None and stated:
        return label(stated), [f"took the unit {stated} from the text around the table"]
    return given, []

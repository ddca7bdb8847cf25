"""From a column's unit to ours."""

from enum import StrEnum
from typing import NamedTuple

from brinelib.core.formulas import CHARGE, MOLAR_MASS, SALTS
from brinelib.core.water import ZERO_CELSIUS
from brinelib.lab.reader.words.labels import SUMS, Label
from brinelib.lab.reader.words.unit_words import BASES

#: What an amount can be per.
PER = ("litre", "solution", "water")
_CACO3_G_EQ = 50.0435


class Fault(StrEnum):
    """What can be wrong with a unit."""

    MISSING = "has no unit"
    WHICH_KG = "does not say kg of what"
    UNKNOWN = "has a unit that is not understood"
    SELDOM_BY_MASS = "has no unit, and is more often in meq/L or ueq/L than by mass"
    TWO = "has two units"
    UNFIT = "is not in a unit that fits it"
    BASIS = "cannot be expressed as that substance"


class Conversion(NamedTuple):
    """``(value - zero) × size`` is in °C, kg/L, or moles per whichever of `PER` `per` says."""

    size: float = 1.0
    zero: float = 0.0
    per: int = 0


_FROM_DEGREES = {
    "C": Conversion(),
    "F": Conversion(size=1 / 1.8, zero=32.0),
    "K": Conversion(zero=ZERO_CELSIUS),
}


def with_default(found: Label, default: Label) -> Label:
    """A solute's label, with the sheet's `default` for a unit that it lacks or leaves open."""
    if found.unit is None:
        return found._replace(unit=default.unit, basis=found.basis or default.basis)
    if found.unit.per == "kg" and default.unit and default.unit.per in ("water", "solution"):
        return found._replace(unit=found.unit._replace(per=default.unit.per))
    return found


def charge_of(name: str) -> int:
    """The equivalents in one mole of an ion, a sum or a salt."""
    solute = SUMS.get(name, name)
    if solute in SALTS:
        return SALTS[solute].cations * CHARGE[SALTS[solute].cation]
    return abs(CHARGE[solute])


def weights(name: str) -> dict[str, float]:
    """The grams in one mole of a solute, for each basis that it may have, and for none."""
    solute = SUMS.get(name, name)
    grams = dict.fromkeys(("", solute.lower()), 1000 * MOLAR_MASS[solute])
    if charge_of(name):
        grams["caco3"] = charge_of(name) * _CACO3_G_EQ
    return grams | {basis: weight for (of, basis), weight in BASES.items() if of == solute}


def _of_solute(name: str, found: Label) -> Conversion | Fault:
    """From a unit to moles. A gram, a mole and an equivalent each hold their own number of them."""
    unit, basis = found.unit, found.basis or found.usual_basis
    if unit is None:
        return Fault.MISSING
    if unit.per == "kg":
        return Fault.WHICH_KG
    if basis not in weights(name):
        return Fault.BASIS
    if unit.amount == "mass":
        moles = 1 / (found.formula_weight or weights(name)[basis])
    elif unit.amount == "moles":
        moles = 2 / charge_of(name) if found.basis == "caco3" else 1
    elif charge_of(name):
        moles = 1 / charge_of(name)
    else:
        return Fault.UNFIT
    return Conversion(unit.size * moles, per=PER.index(unit.per))


def conversion(name: str, found: Label, default: Label) -> Conversion | Fault:
    """How to convert the quantity `name` from the unit `found`, or else from the `default`."""
    if found.has_two_units:
        return Fault.TWO
    if found.unknown:
        return Fault.UNKNOWN
    is_by_mass = default.unit is None or default.unit.amount == "mass"
    if found.is_seldom_by_mass and is_by_mass and not (found.unit or found.basis):
        return Fault.SELDOM_BY_MASS
    if name not in ("temperature", "density", "specific gravity", "pH"):
        return _of_solute(name, with_default(found, default))
    if found.unit is None:
        return _FROM_DEGREES[found.degrees or "C"] if name == "temperature" else Conversion()
    is_density_unit = found.unit.amount == "mass" and found.unit.per == "litre"
    if name in ("density", "specific gravity") and is_density_unit:
        return Conversion(found.unit.size / 1000)
    return Fault.UNFIT

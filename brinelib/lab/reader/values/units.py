"""From a column's unit to ours."""

from enum import Enum
from typing import NamedTuple

from brinelib.core.formulas import CHARGE, MOLAR_MASS, SALTS
from brinelib.core.water import ZERO_CELSIUS
from brinelib.lab.reader.words.labels import SUMS, Label
from brinelib.lab.reader.words.unit_words import BASES, Unit

#: What an amount can be per.
PER = ("litre", "solution", "water")
_CACO3_G_EQ = 50.0435


class Fault(Enum):
    """What can be wrong with a unit."""

    MISSING = "has no unit"
    WHICH_KG = "does not say kg of what"
    UNKNOWN = "has a unit that is not understood"
    SELDOM_BY_MASS = "has no unit, and is more often in meq/L or ueq/L than by mass"
    TWO = "has two units"
    UNFIT = "is not in a unit that fits it"
    BASIS = "cannot be expressed as that substance"


class UnitProblem(ValueError):
    """A unit is missing, or is not one that the quantity can have."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault.value)
        self.fault = fault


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


def _moles_in_one(unit: Unit, name: str, found: Label) -> float:
    """The moles of a solute in one gram, mole or equivalent."""
    basis = found.basis or found.usual_basis
    if basis not in weights(name):
        raise UnitProblem(Fault.BASIS)
    if unit.amount == "mass":
        return 1 / (found.formula_weight or weights(name)[basis])
    if unit.amount == "charge":
        if not charge_of(name):
            raise UnitProblem(Fault.UNFIT)
        return 1 / charge_of(name)
    return 2 / charge_of(name) if found.basis == "caco3" else 1


def _of_solute(name: str, found: Label) -> Conversion:
    if found.unit is None:
        raise UnitProblem(Fault.MISSING)
    if found.unit.per == "kg":
        raise UnitProblem(Fault.WHICH_KG)
    moles = _moles_in_one(found.unit, name, found)
    return Conversion(found.unit.size * moles, per=PER.index(found.unit.per))


def conversion(name: str, found: Label, default: Label) -> Conversion:
    """How to convert the quantity `name` from the unit `found`, or else from the `default`."""
    if found.has_two_units:
        raise UnitProblem(Fault.TWO)
    if found.unknown:
        raise UnitProblem(Fault.UNKNOWN)
    if name not in ("temperature", "density", "specific gravity", "pH"):
        is_by_mass = default.unit and default.unit.amount == "mass"
        if found.is_seldom_by_mass and is_by_mass and not (found.unit or found.basis):
            raise UnitProblem(Fault.SELDOM_BY_MASS)
        return _of_solute(name, with_default(found, default))
    if found.unit is None:
        return _FROM_DEGREES[found.degrees or "C"] if name == "temperature" else Conversion()
    is_density_unit = found.unit.amount == "mass" and found.unit.per == "litre"
    if name in ("density", "specific gravity") and is_density_unit:
        return Conversion(found.unit.size / 1000)
    raise UnitProblem(Fault.UNFIT)

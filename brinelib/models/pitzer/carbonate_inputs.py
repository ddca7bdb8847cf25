"""Which measure of an analysis's carbon goes with its pH: the one rule for every function."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from brinelib.core.arrays import Columns, Floats, Mask, total
from brinelib.core.formulas import CHARGE
from brinelib.core.ranges import Doubt
from brinelib.models.pitzer.parameters import ParameterSet
from brinelib.models.pitzer.speciation import alkalinity_of, solve

#: What a sample table may hold of the carbonate system, beside HCO3 and CO3.
CARBONATE_COLUMNS = ("ph", "alkalinity_eq_kgw", "dic_mol_kgw")
#: A titration for alkalinity ends at this pH, so below it there is nothing to titrate.
END_POINT_PH = 4.5
#: Only below this pH can free acid outweigh the bases, and make an alkalinity negative.
ACID_PH = 6.0
NO_CARBON = "taken to hold no carbon: at so low a pH, only total carbon (DIC) can say how much"
NO_WATER = "no carbonate results: no water has that pH, alkalinity and carbon together"
#: The most CO2 that a pH may imply. Soda springs and fizzy drinks reach a few atmospheres. Much
#: more cannot stay dissolved while a pH is read, and the model has no terms for pressure.
HIGHEST_PCO2_ATM = 10

_CAUSTIC_PH = 11.0
_NEXT_TO_NONE = 1e-4  # Eq/kg. This is 5 mg/L as CaCO3, about the least that a laboratory reports.
_DISAGREEMENT = 0.1


class CarbonateInputs(NamedTuple):
    """What fixes each water. Just one of `alkalinity` and `carbon` is a number, the other NaN."""

    molality: Columns
    ph: Floats
    alkalinity: Floats
    carbon: Floats
    unmeasured: Mask  # The carbon is zero only because nothing says how much there is.
    stated_carbon: Floats | float = np.nan  # The analysis's total carbon, used or not.

    def ways(self) -> list[Columns]:
        """The pairs to try in turn. The last is for an acid whose pH and carbon cannot both hold.

        There the pH is believed, so that H and HSO4 count, unless its acid outweighs all the ions,
        or the alkalinity outweighs both that acid and a tenth of the anions.
        """
        acid, charge = 10.0**-self.ph, _charge(self.molality)
        is_main_ion = self.alkalinity > np.maximum(acid, 0.1 * charge / 2)
        is_acid = (self.ph < END_POINT_PH) & (acid < charge) & ~is_main_ion
        return [
            {"ph": self.ph, "alkalinity_eq_kgw": self.alkalinity},
            {"ph": self.ph, "dic_mol_kgw": self.carbon},
            {"ph": self.ph, "dic_mol_kgw": np.where(is_acid, 0.0, np.nan)},
        ]

    def refuted(self, found: Columns) -> Mask:
        """Where no water was `found` that has both the pH and the measure of carbon."""
        gave_way = (found["dic_mol_kgw"] == 0) & (self.carbon != 0)
        return np.isfinite(self.ph) & ~self.unmeasured & (np.isnan(found["ph"]) | gave_way)

    def gaps(self) -> Iterator[Doubt]:
        """Where a water has a pH, and nothing that measures its carbon."""
        ph, unmeasured = self.ph, self.unmeasured
        yield Doubt(unmeasured & (ph < END_POINT_PH), NO_CARBON)
        yield Doubt(unmeasured & (ph >= END_POINT_PH), "no carbonate results without an alkalinity")

    def doubts_on_ph(self, found: Columns) -> Iterator[Doubt]:
        """Where a pH and a measure of carbon cannot both hold, or only in a water that fizzes."""
        refuted = self.refuted(found)
        yield Doubt(refuted & (self.ph >= 7), NO_WATER)
        too_much = f"{NO_WATER}, short of {HIGHEST_PCO2_ATM} atm of CO2, so the "
        yield Doubt(refuted & (self.ph < 7) & np.isnan(found["ph"]), too_much + "pH is not used")
        yield Doubt(refuted & np.isfinite(found["ph"]), too_much + "carbon is left out")
        yield Doubt(found["log_pco2"] > 0, "pCO2 is over one atmosphere, so check the pH")

    def disagreements(self, species: Columns, found: Columns) -> Iterator[Doubt]:
        """Where a measure that was passed over contradicts the water `found` without it."""
        yield Doubt(
            self.unmeasured & np.isnan(found["ph"]) & water_ions_matter(self.molality, self.ph),
            "the pH is not used: the model has no possible answer with so much acid or alkali",
        )
        carbon = np.where(self.refuted(found), np.nan, found["dic_mol_kgw"])
        yield Doubt(
            differs_from_ions(self.alkalinity, self.molality, species["OH"]),
            "the alkalinity is not what HCO3 and CO3 add up to: "
            "the carbonate results use the former",
        )
        yield Doubt(
            np.abs(carbon - self.stated_carbon) > _DISAGREEMENT * self.stated_carbon + 1e-9,
            "the total carbon disagrees with the pH and the alkalinity (or HCO3), and is not used",
        )
        # A derived HCO3 moves by less than this when the water is warmed.
        implied = np.maximum(found["alkalinity_eq_kgw"], 0)
        gap = np.abs(alkalinity_of(self.molality) - implied)
        allowed = 3 * _DISAGREEMENT * implied + _NEXT_TO_NONE
        allowed = allowed + self.molality.get("B", 0) + self.molality.get("Si", 0) + species["OH"]
        yield Doubt(
            np.isfinite(self.carbon + carbon) & ~self.unmeasured & (gap > allowed),
            "the alkalinity (or HCO3) disagrees with the pH and the total carbon, and is not used",
        )


def _charge(molality: Columns) -> Floats:
    return total(abs(CHARGE[ion]) * m for ion, m in molality.items())


def water_ions_matter(molality: Columns, ph: Floats) -> Mask:
    """Where H, HSO4 or OH is too large a part of a water to leave out."""
    is_extreme = (ph < END_POINT_PH) | (ph > _CAUSTIC_PH)
    return is_extreme | (10.0**-ph + 10.0 ** (ph - 14) > 0.01 * _charge(molality))


def too_acid_to_tell(
    molality: Columns, t: Floats, chosen: ParameterSet, ph: Floats, alkalinity: Floats
) -> Mask:
    """Where an acid water's alkalinity would need less than no carbon, or an atmosphere of CO2.

    Such an alkalinity is nearly all free acid, so the least error in it swamps the carbon.
    """
    rows = (ph < ACID_PH) & (alkalinity < _NEXT_TO_NONE)
    if not rows.any():
        return rows
    trial = solve(molality, t, chosen, ph=np.where(rows, ph, np.nan), alkalinity_eq_kgw=alkalinity)
    return rows & ~(trial.quantities["log_pco2"] < 0)


def carbonate_inputs(
    molality: Columns, t: Floats, chosen: ParameterSet, columns: Columns
) -> CarbonateInputs:
    """Choose for each water, from its ions and whichever `CARBONATE_COLUMNS` it has.

    1. The stated alkalinity comes first.
    2. Then total carbon. It also beats an alkalinity that is not positive, or is of a water below
       the end point. Beside it HCO3 counts for nothing, since the reader has derived that.
    3. Then HCO3 + 2 CO3, as the alkalinity. But where CO3 leads in a caustic water, they are the
       total carbon, since a laboratory reports the OH apart from them.
    4. An alkalinity of zero is none. With none, or one `too_acid_to_tell`, there is no carbon.
    """
    ph, stated, dic = (columns.get(name, np.array(np.nan)) for name in CARBONATE_COLUMNS)
    bicarbonate, carbonate = molality.get("HCO3", 0.0), molality.get("CO3", 0.0)
    omits_hydroxide = (ph > _CAUSTIC_PH) & (carbonate > bicarbonate)
    carbon = np.where(np.isnan(dic) & omits_hydroxide, bicarbonate + carbonate, dic)
    by_carbon = np.isfinite(carbon) & (~(stated > 0) | (ph < END_POINT_PH))
    by_carbon &= (carbon > 0) | np.isfinite(ph)

    alkalinity = np.where(np.isnan(stated), alkalinity_of(molality), stated)
    is_possible = (alkalinity > 0) | ((alkalinity < 0) & (ph < ACID_PH))
    alkalinity = np.where(is_possible & ~by_carbon, alkalinity, np.nan)
    alkalinity = np.where(too_acid_to_tell(molality, t, chosen, ph, alkalinity), np.nan, alkalinity)

    unmeasured = np.isnan(alkalinity) & ~by_carbon
    carbon = np.where(by_carbon, carbon, np.where(unmeasured, 0.0, np.nan))
    return CarbonateInputs(molality, ph, alkalinity, carbon, unmeasured, dic)


def differs_from_ions(
    alkalinity: Floats, molality: Columns, hydroxide: Floats | float = 0.0
) -> Mask:
    """Where an alkalinity is further from HCO3 + 2 CO3 than the other bases can explain."""
    other_bases = molality.get("B", 0) + molality.get("Si", 0) + hydroxide
    gap = np.abs(alkalinity - alkalinity_of(molality))
    return (alkalinity > 0) & (gap > _DISAGREEMENT * alkalinity + other_bases)

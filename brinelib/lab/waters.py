"""A table of samples in batches, and each batch's chemistry: speciated where it can be."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from brinelib.core.arrays import Columns, Floats, Mask, share, total
from brinelib.core.formulas import CHARGE
from brinelib.core.ranges import tell
from brinelib.lab.notes import Notes
from brinelib.lab.sample_table import COMPUTED, molality_columns
from brinelib.models.carbonate import Equilibrium, cold_borate, equilibrium
from brinelib.models.minerals import minerals_of
from brinelib.models.pitzer.carbonate_inputs import (
    CARBONATE_COLUMNS,
    END_POINT_PH,
    CarbonateInputs,
    carbonate_inputs,
    water_ions_matter,
)
from brinelib.models.pitzer.parameters import ParameterSet
from brinelib.models.pitzer.reactions import SETS_WITH_REACTIONS

_MINOR_SHARE = 0.02  # Of the charge: the most that may be left out for want of parameters.


class Waters(NamedTuple):
    """Some rows of a sample table. One that could not be read is pure water, and not `usable`."""

    molality: Columns
    t: Floats
    stated_density: Floats
    usable: Mask
    carbonate: Columns  # Those of `CARBONATE_COLUMNS` that the table has.
    refuted: Mask | bool = False  # Trials of a sample whose pH and carbon could not both be true.

    @property
    def names_carbon(self) -> bool:
        """Whether the table has any column for carbonate, beside a pH."""
        names = {*self.molality, *self.carbonate}
        return bool(names & {"HCO3", "CO3", "alkalinity_eq_kgw", "dic_mol_kgw"})


def batches(samples: pd.DataFrame, size: int) -> Iterator[tuple[slice, Waters, Notes]]:
    """A table in the form that `read_samples` returns, `size` rows at a time, with their notes."""
    given = {
        n.removeprefix("molality_"): samples[n].to_numpy(float) for n in molality_columns(samples)
    }
    carbonate = {
        name: samples[name].to_numpy(float) for name in CARBONATE_COLUMNS if name in samples
    }
    t = samples["temperature_c"].to_numpy(float)
    stated = samples["stated_density_kg_m3"].to_numpy(float)
    texts = samples["notes"].to_numpy(dtype=object)
    computed = np.full_like(texts, "")
    if COMPUTED in samples:
        computed = samples[COMPUTED].to_numpy(dtype=object)
    for start in range(0, max(len(samples), 1), size):
        part = slice(start, start + size)
        usable = ~np.isnan(total(m[part] for m in given.values()))
        molality = {ion: np.where(usable, m[part], 0) for ion, m in given.items()}
        notes = Notes.starting_from(texts[part], computed[part])
        some = {name: values[part] for name, values in carbonate.items()}
        yield part, Waters(molality, t[part], stated[part], usable, some), notes


def within_set(waters: Waters, chosen: ParameterSet, notes: Notes) -> Waters:
    """The waters as a parameter set can treat them. It may leave out a trace of an ion it lacks."""
    molality, t, rows = waters.molality, waters.t, waters.usable
    notes.add(rows & chosen.lacks(t), f"no activities at this temperature: {chosen.coverage}")
    rows = rows & ~chosen.lacks(t)
    lacking = [ion for ion in molality if ion not in chosen.highest_molality]
    if lacking:
        charge = {ion: abs(CHARGE[ion]) * m for ion, m in molality.items()}
        minor = share(total(charge[ion] for ion in lacking), total(charge.values())) < _MINOR_SHARE
        for among, outcome in ((minor, "left out of the activities"), (~minor, "no activities")):
            members = {ion: rows & among & (molality[ion] > 0) for ion in lacking}
            notes.add_list(f"{outcome}: the {chosen.name} parameters lack {{}}", members)
        rows = rows & minor
    feed = {ion: m for ion, m in molality.items() if ion not in lacking}
    notes.add_doubts(chosen.doubts(feed), rows)
    return waters._replace(
        molality=feed, t=np.clip(t, chosen.lowest_c, chosen.highest_c), usable=rows
    )


def _note_carbonate(
    waters: Waters, inputs: CarbonateInputs, found: Equilibrium, notes: Notes
) -> None:
    """Note where a pH or a measure of carbon could not be used, and what to doubt if it was."""
    has_ph, by_carbon = np.isfinite(inputs.ph), np.isnan(inputs.alkalinity)
    notes.add_doubts(inputs.disagreements(found.species, found.carbonate), has_ph)
    notes.add(waters.usable & ~inputs.unmeasured & ~has_ph, "no carbonate results without a pH")
    if waters.names_carbon:
        notes.add_doubts(inputs.gaps(), has_ph)
    notes.add_doubts([cold_borate(found, waters.t)], has_ph & ~inputs.unmeasured)
    notes.add_doubts(inputs.doubts_on_ph(found.carbonate), has_ph)
    notes.add(
        (found.carbonate["dic_mol_kgw"] > 0) & (inputs.ph < END_POINT_PH) & ~by_carbon,
        "pCO2 is rough: at so low a pH, alkalinity says little about carbon",
    )
    notes.add(
        np.isfinite(found.carbonate["ph"]) & (found.state.ionic_strength > 1),
        "pH is only a convention in so strong a brine, and carbonate indices are untested there",
    )


def as_sampled(waters: Waters, chosen: ParameterSet, notes: Notes) -> Equilibrium:
    """The chemistry of waters that are `within_set`, with a note where a pH could not be used."""
    molality, t = waters.molality, waters.t
    if "ph" not in waters.carbonate:
        return equilibrium(molality, t, chosen)
    ph = np.where(waters.usable, waters.carbonate["ph"], np.nan)
    is_extreme = water_ions_matter(molality, ph)
    if chosen.name not in SETS_WITH_REACTIONS:
        notes.add(is_extreme, f"H, HSO4 and OH matter at this pH, but {chosen.name} lacks them")
        return equilibrium(molality, t, chosen)
    if not waters.names_carbon and not is_extreme.any():
        return equilibrium(molality, t, chosen)

    inputs = carbonate_inputs(molality, t, chosen, waters.carbonate | {"ph": ph})
    # Without a measure of carbon, the species of a nearly neutral water are its ions as given.
    ways = inputs._replace(ph=np.where(inputs.unmeasured & ~is_extreme, np.nan, ph)).ways()
    for way in ways[:-1]:
        way["ph"] = np.where(waters.refuted & (inputs.carbon != 0), np.nan, way["ph"])
    found = equilibrium(molality, t, chosen, ways)
    _note_carbonate(waters, inputs, found, notes)
    # The table's columns must not depend on whether this batch has an acid or caustic water.
    ions = [*molality, "H", "CO3"] if waters.names_carbon else molality
    return found._replace(indices={m: found.indices[m] for m in minerals_of(ions, chosen.name)})


def concentrated(
    waters: Waters, feed: Columns, factor: Floats, chosen: ParameterSet, co2: str
) -> Equilibrium:
    """The chemistry with `factor` times less water, given the `feed`'s carbonate quantities.

    An ``"open"`` concentrate keeps the feed's pCO2, and a ``"closed"`` one keeps all its carbon.
    """
    ways = []
    if feed:
        alkalinity = {"alkalinity_eq_kgw": factor * feed["alkalinity_eq_kgw"]}
        carbon = factor * feed["dic_mol_kgw"]
        # A feed without carbon has no pCO2 to keep, and an acid is an acid if its CO2 boils off.
        none = np.where((carbon == 0) | (feed["alkalinity_eq_kgw"] < 0), 0.0, np.nan)
        kept = {"log_pco2": feed["log_pco2"]} if co2 == "open" else {"dic_mol_kgw": carbon}
        ways = [alkalinity | kept, alkalinity | {"dic_mol_kgw": none}]
    brine = {ion: factor * m for ion, m in waters.molality.items()}
    return equilibrium(brine, waters.t, chosen, ways)


def advise(samples: pd.DataFrame) -> None:
    """Say what one more column would add to a whole table."""
    carbon = samples.filter(["molality_HCO3", "molality_CO3", "alkalinity_eq_kgw", "dic_mol_kgw"])
    if (carbon > 0).any(axis=None) and "ph" not in samples:
        tell("with a column of pH, this alkalinity would also give pCO2 and the index of calcite")
    elif "ph" in samples and carbon.columns.empty:
        tell("with a column of alkalinity, this pH would also give pCO2 and the index of calcite")

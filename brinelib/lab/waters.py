"""A table of samples in batches, and each batch's chemistry: speciated where it can be."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from brinelib.core.arrays import Floats, Mask, share, total
from brinelib.core.formulas import CHARGE
from brinelib.lab.notes import Notes
from brinelib.lab.sample_table import molality_columns
from brinelib.models import minerals
from brinelib.models.carbonate import doubts
from brinelib.models.pitzer.kernel import State, evaluate
from brinelib.models.pitzer.parameters import ParameterSet
from brinelib.models.pitzer.reactions import SETS_WITH_REACTIONS, reactions_of
from brinelib.models.pitzer.speciation import QUANTITIES, alkalinity_of, solutes_of, solve

Columns = dict[str, Floats]
CARBONATE_INPUTS = ("ph", "alkalinity_eq_kgw", "dic_mol_kgw")
_MINOR_SHARE = 0.02  # Of the charge: the most that may be left out for want of parameters.


class Waters(NamedTuple):
    """Some rows of a sample table. One that could not be read is pure water, and not `usable`."""

    molality: Columns
    t: Floats
    stated_density: Floats
    usable: Mask
    carbonate: Columns  # Those of `CARBONATE_INPUTS` that the table has.


def batches(samples: pd.DataFrame, size: int) -> Iterator[tuple[slice, Waters, Notes]]:
    """A table in the form that `read_samples` returns, `size` rows at a time, with their notes."""
    given = {
        n.removeprefix("molality_"): samples[n].to_numpy(float) for n in molality_columns(samples)
    }
    carbonate = {
        name: samples[name].to_numpy(float) for name in CARBONATE_INPUTS if name in samples
    }
    t, stated = (
        samples[name].to_numpy(float) for name in ("temperature_c", "stated_density_kg_m3")
    )
    remarks = samples["notes"].to_numpy(dtype=object)
    for start in range(0, max(len(samples), 1), size):
        part = slice(start, start + size)
        usable = ~np.isnan(total(m[part] for m in given.values()))
        molality = {ion: np.where(usable, m[part], 0) for ion, m in given.items()}
        notes = Notes(len(usable))
        notes.add(remarks[part] != "", "{}", remarks[part])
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


class Equilibrium(NamedTuple):
    """A batch at equilibrium. Where a row is not speciated, its ions count as given."""

    species: Columns
    state: State
    carbonate: Columns  # All four `QUANTITIES`, NaN in such rows; or none, if no row can have them.
    indices: Columns


def _speciated(
    molality: Columns, t: Floats, chosen: ParameterSet, ways: Sequence[Columns]
) -> tuple[Columns, State, Columns]:
    """Speciate each row by the first of the `ways`, each two quantities, that has values for it."""
    names = reactions_of(solutes_of(molality), chosen.name).species
    species = {name: molality.get(name, np.zeros(len(t))).copy() for name in names}
    state = State(np.empty((len(names), len(t))), *np.empty((3, len(t))))
    carbonate = {name: np.full(len(t), np.nan) for name in QUANTITIES}

    def keep(rows: NDArray[np.int_], found: State) -> None:
        for whole, part in zip(state, found, strict=True):
            whole[..., rows] = part

    for given in ways:
        rows = np.flatnonzero(np.isnan(carbonate["ph"]) & np.isfinite(total(given.values())))
        some = {name: values[rows] for name, values in given.items()}
        found = solve({ion: m[rows] for ion, m in molality.items()}, t[rows], chosen, **some)
        keep(rows, found.state)
        for name, values in found.quantities.items():
            carbonate[name][rows] = values
        for name, m in found.molality.items():
            species[name][rows] = np.where(np.isnan(m), species[name][rows], m)
    left = np.flatnonzero(np.isnan(carbonate["ph"]))
    keep(left, evaluate({name: m[left] for name, m in species.items()}, t[left], chosen))
    return species, state, carbonate


def _equilibrium(
    molality: Columns, t: Floats, chosen: ParameterSet, ways: Sequence[Columns]
) -> Equilibrium:
    """The species, speciated if there are any `ways`, and the indices that follow from them."""
    if ways:
        species, state, carbonate = _speciated(molality, t, chosen, ways)
    else:
        species, state, carbonate = molality, evaluate(molality, t, chosen), {}
    if chosen.name not in minerals.SETS_WITH_MINERALS:
        return Equilibrium(species, state, carbonate, {})
    indices = minerals.indices_from_state(species, state, t, chosen.name)
    without_ph = minerals.minerals_of(molality, chosen.name)
    possible = minerals.minerals_of([*molality, "H", "CO3"] if ways else molality, chosen.name)
    has_ph = np.isfinite(carbonate.get("ph", np.nan))
    indices = {
        m: indices[m] if m in without_ph else np.where(has_ph, indices[m], np.nan) for m in possible
    }
    return Equilibrium(species, state, carbonate, indices)


def _note_extreme_ph(ph: Floats, unspeciated: Mask, notes: Notes) -> None:
    notes.add(
        unspeciated & ((ph < 3) | (ph > 11)),
        "H, HSO4 and OH matter at this pH, but are counted only with an alkalinity",
    )


def as_sampled(waters: Waters, chosen: ParameterSet, notes: Notes) -> Equilibrium:
    """The chemistry of waters that are `within_set`, with a note where a pH could not be used."""
    molality, given, rows = waters.molality, waters.carbonate, waters.usable
    names_carbon = {"HCO3", "CO3", "alkalinity_eq_kgw", "dic_mol_kgw"} & {*molality, *given}
    if "ph" not in given or not names_carbon or chosen.name not in SETS_WITH_REACTIONS:
        _note_extreme_ph(given.get("ph", np.array(np.nan)), rows, notes)
        return _equilibrium(molality, waters.t, chosen, [])

    ph, nothing = np.where(rows, given["ph"], np.nan), np.full(len(rows), np.nan)
    stated, carbon = given.get("alkalinity_eq_kgw", nothing), given.get("dic_mol_kgw", nothing)
    # Where only total carbon was analysed, HCO3 is no measurement of its own.
    by_ions = np.where(carbon > 0, np.nan, alkalinity_of(molality))
    alkalinity = np.where(np.isnan(stated), by_ions, stated)
    alkalinity = np.where(alkalinity > 0, alkalinity, np.nan)
    ways = [{"ph": ph, "alkalinity_eq_kgw": alkalinity}]
    if "dic_mol_kgw" in given:
        ways.append({"ph": ph, "dic_mol_kgw": np.where(np.isnan(alkalinity), carbon, np.nan)})
    found = _equilibrium(molality, waters.t, chosen, ways)

    has_ph, has_carbon = np.isfinite(ph), (alkalinity > 0) | (carbon > 0)
    _note_extreme_ph(ph, rows & np.isnan(found.carbonate["ph"]), notes)
    borate_and_silicate = molality.get("B", 0) + molality.get("Si", 0)
    notes.add(
        has_ph & (np.abs(stated - by_ions) > 0.1 * stated + borate_and_silicate),
        "the alkalinity is not what HCO3 and CO3 add up to: the carbonate results use the former",
    )
    notes.add(rows & has_carbon & ~has_ph, "no carbonate results without a pH")
    notes.add(has_ph & ~has_carbon, "no carbonate results without an alkalinity")
    notes.add_doubts(doubts(found.species, found.carbonate, waters.t), has_ph & has_carbon)
    notes.add(found.carbonate["log_pco2"] > 0, "pCO2 is over one atmosphere, so check the pH")
    notes.add(
        np.isfinite(found.carbonate["ph"]) & (found.state.ionic_strength > 1),
        "pH is only a convention in so strong a brine, and carbonate indices are untested there",
    )
    return found


def concentrated(
    waters: Waters, feed: Columns, factor: Floats, chosen: ParameterSet, co2: str
) -> Equilibrium:
    """The chemistry with `factor` times less water, given the `feed`'s carbonate quantities.

    An ``"open"`` concentrate keeps the feed's pCO2, and a ``"closed"`` one keeps all its carbon.
    """
    ways = []
    if feed:
        held = (
            {"log_pco2": feed["log_pco2"]}
            if co2 == "open"
            else {"dic_mol_kgw": factor * feed["dic_mol_kgw"]}
        )
        ways.append({"alkalinity_eq_kgw": factor * feed["alkalinity_eq_kgw"], **held})
    return _equilibrium(
        {ion: factor * m for ion, m in waters.molality.items()}, waters.t, chosen, ways
    )


def advice(samples: pd.DataFrame) -> Iterator[str]:
    """What one more column would add to a whole table."""
    carbon = samples.filter(["molality_HCO3", "molality_CO3", "alkalinity_eq_kgw", "dic_mol_kgw"])
    if (carbon > 0).any(axis=None) and "ph" not in samples:
        yield "with a column of pH, this alkalinity would also give pCO2 and the index of calcite"
    elif "ph" in samples and carbon.columns.empty:
        yield "with a column of alkalinity, this pH would also give pCO2 and the index of calcite"

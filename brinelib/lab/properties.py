"""Every property of one batch of waters, with what to doubt about each."""

import numpy as np

from brinelib.core import water
from brinelib.core.arrays import Columns, Floats, Mask, total
from brinelib.core.formulas import CHARGE
from brinelib.core.ions import charge_balance_pct, ionic_strength
from brinelib.core.ranges import impossible
from brinelib.core.scales import salinity_g_kg
from brinelib.lab.notes import Notes
from brinelib.lab.waters import Waters, as_sampled, concentrated, within_set
from brinelib.models import conductivity, laliberte, separation, viscosity
from brinelib.models.carbonate import Equilibrium
from brinelib.models.minerals import (
    MINERAL_NAME,
    SETS_WITH_MINERALS,
    SLOW_MINERALS,
    known_at_25_only,
)
from brinelib.models.pitzer.parameters import ParameterSet

_MAJOR_IONS = ("Na", "K", "Mg", "Ca", "Cl", "SO4")
_DENSITY_GAP = 0.02
_WATER_ION_SHARE = 0.001  # Of the charge. Less cannot move the balance by a printed digit.
# In a strong brine, a small share of the charge is a large amount of salt.
_IMBALANCE_PCT, _STRONG_IMBALANCE_PCT, _STRONG = 5, 2, 6.0


def _only(rows: Mask, columns: Columns) -> Columns:
    return {name: np.where(rows, values, np.nan) for name, values in columns.items()}


def _possible(values: Floats, quantity: str, rows: Mask, notes: Notes) -> Floats:
    """The `values` of a `quantity` in those `rows`, less any that is impossible."""
    wrong = impossible(values, quantity)
    notes.add(rows & wrong, f"no {quantity}, nor any result from it: the model's is impossible")
    return np.where(rows & ~wrong, values, np.nan)


def _balance_pct(waters: Waters, found: Equilibrium) -> Floats:
    """The charge balance: of the species where H, HSO4 or OH counts, and else of the analysis."""
    balance = charge_balance_pct(waters.molality)
    if found.carbonate:
        species = waters.molality | found.species  # The first has any ion that the set lacks.
        charge = total(abs(CHARGE[name]) * m for name, m in species.items())
        of_water = total(species.get(name, 0) for name in ("H", "HSO4", "OH"))
        net = total(CHARGE[name] * m for name, m in species.items())
        balance = np.where(of_water > _WATER_ION_SHARE * charge, 100 * net / charge, balance)
    return balance


def _composition(waters: Waters, found: Equilibrium, notes: Notes) -> Columns:
    """The sums over the analysis itself, with a note where it does not balance."""
    molality, rows = waters.molality, waters.usable
    balance, strength = _balance_pct(waters, found), ionic_strength(molality)
    allowed = np.where(strength > _STRONG, _STRONG_IMBALANCE_PCT, _IMBALANCE_PCT)
    unbalanced = rows & (np.abs(balance) > allowed)
    notes.add(unbalanced, "charge imbalance of {} %, not corrected", balance.round(1))
    # Two or three ions that balance are a recipe, not an analysis with gaps.
    absent = [ion for ion in _MAJOR_IONS if ion not in molality]
    if absent:
        is_analysis = rows if len(absent) < 3 else unbalanced
        notes.add(is_analysis, f"major ions missing: {', '.join(absent)}")
    if found.carbonate:
        is_speciated = np.isfinite(found.carbonate["ph"])
        strength = np.where(is_speciated, found.state.ionic_strength, strength)
    columns = {"salinity_g_kg": salinity_g_kg(molality), "charge_balance_pct": balance}
    return _only(rows, columns | {"ionic_strength": strength})


def described(
    waters: Waters, chosen: ParameterSet, notes: Notes
) -> tuple[Columns, Waters, Equilibrium]:
    """Each analysis's sums and water activity, the waters that have one, and their chemistry."""
    on_chemistry = Notes(len(waters.t))  # These are found first, but matter less.
    feed = within_set(waters, chosen, on_chemistry)
    found = as_sampled(feed, chosen, on_chemistry)
    columns = _composition(waters, found, notes)
    notes.extend(on_chemistry)
    activity = np.exp(found.state.ln_water_activity)
    columns["water_activity"] = _possible(activity, "water activity", feed.usable, notes)
    return columns, feed._replace(usable=columns["water_activity"] > 0), found


def _transport(waters: Waters, notes: Notes) -> Columns:
    molality, liquid = waters.molality, (waters.t >= 0) & (waters.t <= 100)
    notes.add(
        waters.usable & ~liquid,
        "no density, viscosity or conductivity: temperature is outside 0 to 100 °C",
    )
    rows, t = waters.usable & liquid, np.clip(waters.t, 0, 100)
    salts = laliberte.salt_fractions(molality)
    density = _possible(laliberte.density_of_salts(salts, t), "density", rows, notes)
    notes.add_doubts(laliberte.doubts("density", salts, t), rows)
    notes.add_doubts(viscosity.doubts(molality, salts, t), rows)
    notes.add_doubts(conductivity.doubts(molality, t, density), density > 0)
    gap = waters.stated_density / density - 1
    off_pct = (100 * gap).round(1)
    notes.add(np.abs(gap) > _DENSITY_GAP, "the stated density is {} % from the model's", off_pct)
    sigma = conductivity.mixed_from_salts(molality, t, density)  # NaN has had its note.
    return {
        "density_kg_m3": density,
        "viscosity_mpa_s": _possible(viscosity.of_salts(salts, t), "viscosity", rows, notes),
        "conductivity_ms_cm": _possible(sigma, "conductivity", ~np.isnan(sigma), notes),
    }


def likely_minerals(indices: Columns, rows: Mask, above: float) -> dict[str, Mask]:
    """Where each mineral that forms readily has an index `above` some value."""
    return {
        MINERAL_NAME[m]: rows & (si > above) for m, si in indices.items() if m not in SLOW_MINERALS
    }


def _note_concentrate(
    waters: Waters, feed: Columns, taken: Floats, chosen: ParameterSet, notes: Notes
) -> None:
    factor, rows = 1 / (1 - taken), waters.usable
    for where, message in chosen.doubts({ion: factor * m for ion, m in waters.molality.items()}):
        notes.add(rows & where, f"in the concentrate, {message}")
    if chosen.name in SETS_WITH_MINERALS:
        later = concentrated(waters, feed, factor, chosen, "open").indices
        notes.add_list("the concentrate would precipitate {}", likely_minerals(later, rows, 0))
    else:
        notes.add(rows, f"the concentrate is not checked for scale: {chosen.name} has no minerals")


def properties(waters: Waters, recovery: float, chosen: ParameterSet, notes: Notes) -> Columns:
    """The result's columns, in their order. A value that cannot be had is NaN."""
    columns, feed, (species, state, carbonate, indices) = described(waters, chosen, notes)
    rows, t = feed.usable, feed.t

    first_drop = separation.work_from_feed(species, state, np.zeros_like(t), t, chosen)
    of_water = {
        "osmotic_coefficient": state.osmotic_coefficient,
        "osmotic_pressure_bar": first_drop * water.density_kg_m3(t) / 100,
        "vapour_pressure_kpa": columns["water_activity"] * water.vapour_pressure_kpa(t),
    }
    taken = separation.water_share(waters.molality, np.array(recovery))
    notes.add(rows & (taken >= 1), "no least work: that recovery takes more water than there is")
    possible, taken = rows & (taken < 1), np.where(taken < 1, taken, 0)
    work = separation.work_from_feed(species, state, taken, t, chosen)
    fixed = {m: si for m, si in indices.items() if known_at_25_only(m, chosen.name)}
    notes.add_list(
        "solubility is known at 25 °C only for {}",
        likely_minerals(fixed, rows & (np.abs(t - 25) > 10), -1),
    )
    if recovery:
        _note_concentrate(feed._replace(usable=possible), carbonate, taken, chosen, notes)

    columns |= _only(rows, of_water) | _transport(waters, notes)
    columns["least_work_kj_kg"] = _possible(work, "least work", possible, notes)
    columns |= _only(rows, {f"si_{mineral}": index for mineral, index in indices.items()})
    if carbonate and waters.names_carbon:
        columns["log_pco2"] = carbonate["log_pco2"]
    return {name: np.where(np.isinf(x), np.nan, x + 0.0) for name, x in columns.items()}  # No -0.

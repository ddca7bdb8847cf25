"""`analyze`: every property of every sample, with what to doubt about each."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from brinelib.core import water
from brinelib.core.arrays import Floats, Mask, one_number, share, total
from brinelib.core.formulas import CHARGE
from brinelib.core.ions import charge_balance_pct, ionic_strength
from brinelib.core.scales import salinity_g_kg
from brinelib.lab.measurements import NO_IONS
from brinelib.lab.notes import Notes
from brinelib.lab.samples import CHUNK, tidy
from brinelib.lab.sheet import from_columns
from brinelib.lab.vocabulary import quantity, role
from brinelib.models import conductivity, laliberte, minerals, separation
from brinelib.models.pitzer.kernel import evaluate
from brinelib.models.pitzer.parameters import ParameterSet, parameter_set

_MAJOR_IONS = ("Na", "K", "Mg", "Ca", "Cl", "SO4")
_IMBALANCE_PCT, _DENSITY_GAP, _MINOR_SHARE = 5, 0.02, 0.02
Columns = dict[str, Floats]


def _only(rows: Mask, columns: Columns) -> Columns:
    return {name: np.where(rows, values, np.nan) for name, values in columns.items()}


def _composition(molality: Columns, rows: Mask, notes: Notes) -> Columns:
    balance = charge_balance_pct(molality)
    unbalanced = rows & (np.abs(balance) > _IMBALANCE_PCT)
    notes.add(unbalanced, "charge imbalance of {} %, not corrected", balance.round(1))
    # Two or three ions that balance are a recipe, not an analysis with gaps.
    if absent := [ion for ion in _MAJOR_IONS if ion not in molality]:
        notes.add(
            unbalanced | (rows & (len(absent) < 3)), f"major ions missing: {', '.join(absent)}"
        )
    columns = {"salinity_g_kg": salinity_g_kg(molality), "charge_balance_pct": balance}
    return _only(rows, columns | {"ionic_strength": ionic_strength(molality)})


def _transport(molality: Columns, t: Floats, stated: Floats, rows: Mask, notes: Notes) -> Columns:
    liquid = (t >= 0) & (t <= 100)
    notes.add(
        rows & ~liquid, "no density, viscosity or conductivity: temperature is outside 0 to 100 °C"
    )
    rows, t = rows & liquid, np.clip(t, 0, 100)
    salts = laliberte.salt_fractions(molality)
    density, viscosity = (
        laliberte.density_of_salts(salts, t),
        laliberte.viscosity_of_salts(salts, t),
    )
    notes.add_doubts(laliberte.doubts("density", salts, t), rows)
    notes.add_doubts(laliberte.doubts("viscosity", salts, t), rows)
    solutes = total(salts.values())
    mixed = np.max(np.broadcast_arrays(*salts.values()), axis=0) < 0.9 * solutes
    notes.add(
        rows & mixed & (solutes > 0.12),
        "viscosity is good to only about 10 % in so strong a mixture",
    )
    notes.add_doubts(conductivity.doubts(molality, t, density), rows)
    gap = stated / density - 1
    notes.add(
        rows & (np.abs(gap) > _DENSITY_GAP),
        "the stated density is {} % from the model's",
        (100 * gap).round(1),
    )
    sigma = conductivity.scaled_from_nacl(molality, t, density, viscosity)
    return _only(
        rows, {"density_kg_m3": density, "viscosity_mpa_s": viscosity, "conductivity_ms_cm": sigma}
    )


def _within_set(
    molality: Columns, t: Floats, rows: Mask, chosen: ParameterSet, notes: Notes
) -> Mask:
    """The rows that a parameter set can treat. It may leave out a trace of an ion that it lacks."""
    notes.add(rows & chosen.lacks(t), f"no activities at this temperature: {chosen.coverage}")
    rows = rows & ~chosen.lacks(t)
    if lacking := [ion for ion in molality if ion not in chosen.highest_molality]:
        charge = {ion: abs(CHARGE[ion]) * m for ion, m in molality.items()}
        minor = share(total(charge[ion] for ion in lacking), total(charge.values())) < _MINOR_SHARE
        for among, outcome in ((minor, "left out of the activities"), (~minor, "no activities")):
            members = {ion: rows & among & (molality[ion] > 0) for ion in lacking}
            notes.add_list(f"{outcome}: the {chosen.name} parameters lack {{}}", members)
        rows = rows & minor
    return rows


def _thermodynamics(
    molality: Columns, t: Floats, rows: Mask, recovery: float, chosen: ParameterSet, notes: Notes
) -> tuple[Columns, Columns]:
    """The columns that come from the Pitzer model: those of water, then least work and minerals."""
    rows = _within_set(molality, t, rows, chosen, notes)
    taken = separation.water_share(molality, np.array(recovery))
    notes.add(rows & (taken >= 1), "no least work: that recovery takes more water than there is")
    possible, taken = rows & (taken < 1), np.where(taken < 1, taken, 0)
    feed = {ion: m for ion, m in molality.items() if ion in chosen.highest_molality}
    t = np.clip(t, chosen.lowest_c, chosen.highest_c)
    notes.add_doubts(chosen.doubts(feed), rows)

    state = evaluate(feed, t, chosen)
    activity = np.exp(state.ln_water_activity)
    first_drop = separation.work_from_feed(feed, state, np.zeros_like(t), t, chosen)
    of_water = {
        "water_activity": activity,
        "osmotic_coefficient": state.osmotic_coefficient,
        "osmotic_pressure_bar": first_drop * water.density_kg_m3(t) / 100,
        "vapour_pressure_kpa": activity * water.vapour_pressure_kpa(t),
    }
    work = _only(
        possible, {"least_work_kj_kg": separation.work_from_feed(feed, state, taken, t, chosen)}
    )
    concentrate = {ion: m / (1 - taken) for ion, m in feed.items()}
    if recovery:
        for where, message in chosen.doubts(concentrate):
            notes.add(possible & where, f"in the concentrate, {message}")
    if chosen.name not in minerals.SETS_WITH_MINERALS:
        if recovery:
            notes.add(
                possible, f"the concentrate is not checked for scale: {chosen.name} has no minerals"
            )
        return _only(rows, of_water), work

    indices = minerals.indices_from_state(feed, state, t, chosen.name)
    away = rows & (np.abs(t - 25) > 10)
    fixed = {
        m: away & (si > -1)
        for m, si in indices.items()
        if minerals.known_at_25_only(m, chosen.name)
    }
    notes.add_list("solubility is known at 25 °C only for {}", fixed)
    if recovery:
        later = minerals.indices_from_state(
            concentrate, evaluate(concentrate, t, chosen), t, chosen.name
        )
        notes.add_list(
            "the concentrate would precipitate {}",
            {m: possible & (si > 0) for m, si in later.items()},
        )
    return _only(rows, of_water), work | _only(rows, {f"si_{m}": si for m, si in indices.items()})


def property_table(
    samples: pd.DataFrame,
    recovery: float,
    parameters: str,
    progress: Callable[[int], None] | None = None,
) -> pd.DataFrame:
    """`analyze` for a table in the form that `read_samples` returns. `progress` gets rows done."""
    chosen = parameter_set(parameters)
    recovery = one_number(recovery, "recovery", below=1)
    given = {
        name: samples[name].to_numpy(float) for name in samples if name.startswith("molality_")
    }
    t, stated = (
        samples[name].to_numpy(float) for name in ("temperature_c", "stated_density_kg_m3")
    )
    remarks = samples["notes"].to_numpy(dtype=object, copy=True)
    table: Columns = {}
    for start in range(0, max(len(samples), 1), CHUNK):
        part = slice(start, start + CHUNK)
        rows = ~np.isnan(total(m[part] for m in given.values()))
        molality = {
            name.removeprefix("molality_"): np.where(rows, m[part], 0) for name, m in given.items()
        }
        notes = Notes(len(rows))
        notes.add(remarks[part] != "", "{}", remarks[part])
        with np.errstate(all="ignore"):  # Rows that overflow are far out of range, and say so.
            columns = _composition(molality, rows, notes)
            of_water, of_salts = _thermodynamics(molality, t[part], rows, recovery, chosen, notes)
            columns |= (
                of_water | _transport(molality, t[part], stated[part], rows, notes) | of_salts
            )
        table = table or dict(zip(columns, np.empty((len(columns), len(samples))), strict=True))
        for name, values in columns.items():
            table[name][part] = np.where(np.isinf(values), np.nan, values + 0.0)
        remarks[part] = notes.texts()
        if progress:
            progress(start + len(rows))
    front = {"sample": samples["sample"], "temperature_c": t, **given}
    return pd.DataFrame({**front, **table, "notes": remarks}, copy=False)


def analyze(
    samples: pd.DataFrame,
    units: str | None = None,
    temperature_c: float | None = None,
    recovery: float = 0.0,
    parameters: str = "usgs",
) -> pd.DataFrame:
    """The properties of each sample, with notes on what to doubt.

    The columns are described in the book's page on the command line. Nothing in a row raises
    or warns: a value that cannot be computed is NaN, and ``notes`` says why. HCO₃ and CO₃ count as
    given. There is no pH or speciation, and so no index for carbonate minerals.

    Parameters
    ----------
    samples
        The result of `read_samples`, or any DataFrame whose column names it would understand.
    units, temperature_c
        The concentration unit and the temperature (25 °C by default), where the table gives none.
    recovery
        Kg of pure water taken per kg of sample, for the least work.
    parameters
        The Pitzer parameter set, as for `activity`.

    Returns
    -------
    DataFrame
        A row for each sample, under its index. A column's name carries its unit.

    Examples
    --------
    >>> table = analyze(pd.DataFrame({"Na": [1.0, 4.0], "Cl": [1.0, 4.0]}), units="mol/kgw")
    >>> table[["water_activity", "density_kg_m3", "si_halite"]].round(3)
       water_activity  density_kg_m3  si_halite
    0           0.967       1036.118     -1.946
    1           0.852       1137.308     -0.590
    """
    if not isinstance(samples, pd.DataFrame):
        raise ValueError("analyze takes a DataFrame; read a file with read_samples first")
    headings, columns, earlier = [], [], None
    for heading, column in samples.items():
        if heading == "notes":
            earlier = column.to_numpy(dtype=object, na_value="")
            continue
        numeric = column.dtype.kind in "fiu" and bool(quantity(str(heading)))
        headings.append(str(heading))
        columns.append(
            column.to_numpy(float, na_value=np.nan)
            if numeric
            else column.to_numpy(object, na_value="")
        )
    named = any(role(heading) == "sample" for heading in headings)
    sheet = from_columns(headings, columns, None if named else samples.index.to_numpy())
    prepared = tidy(sheet, units, temperature_c)
    if earlier is not None and (earlier != "").any():
        notes, later = Notes(len(samples)), prepared["notes"].to_numpy(dtype=object)
        notes.add(earlier != "", "{}", earlier)
        explained = (earlier != "") & (later == f"not analysed: {NO_IONS}")
        notes.add((later != "") & ~explained, "{}", later)
        prepared["notes"] = notes.texts()
    return property_table(prepared, recovery, parameters).set_axis(samples.index)

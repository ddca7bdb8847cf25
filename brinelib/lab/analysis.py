"""`analyze`: every property of every sample, as one table."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from brinelib.core.arrays import Columns, Composition, one_number
from brinelib.lab.properties import properties
from brinelib.lab.reader.samples import samples_from
from brinelib.lab.sample_table import (
    ASSUMED_C,
    CHUNK,
    COMPUTED,
    followed_by_identity,
    molality_columns,
)
from brinelib.lab.uncertainty import TRIALS, deviations
from brinelib.lab.waters import advise, batches
from brinelib.models.pitzer.parameters import parameter_set


def property_table(
    samples: pd.DataFrame,
    recovery: float,
    parameters: str,
    uncertainty_pct: float | None = None,
    ph_uncertainty: float = 0.1,
    progress: Callable[[int], None] | None = None,
) -> pd.DataFrame:
    """`analyze` for a table in the form that `read_samples` returns. `progress` gets rows done."""
    chosen, recovery = parameter_set(parameters), one_number(recovery, "recovery", below=1)
    ph_uncertainty = one_number(ph_uncertainty, "ph_uncertainty", below=2)
    if uncertainty_pct is not None:
        uncertainty_pct = one_number(uncertainty_pct, "uncertainty_pct", below=100)
    advise(samples)

    table: Columns = {}
    texts, computed = np.empty((2, len(samples)), dtype=object)
    for part, waters, notes in batches(
        samples, CHUNK if uncertainty_pct is None else CHUNK // TRIALS
    ):
        with np.errstate(all="ignore"):  # Rows that overflow are far out of range, and say so.
            columns = properties(waters, recovery, chosen, notes) | waters.carbonate
            if uncertainty_pct is not None:
                nominal = waters._replace(refuted=np.isnan(columns.get("log_pco2", 0)))
                spreads = deviations(nominal, recovery, chosen, uncertainty_pct, ph_uncertainty)
                lost = np.zeros(len(waters.t), dtype=bool)
                for name, spread in spreads.items():
                    has_value = waters.usable & np.isfinite(columns.get(name, spread))
                    columns[f"{name}_sd"] = np.where(has_value, spread, np.nan)
                    lost |= has_value & np.isnan(spread)
                notes.add(lost, "no error bar on some results: over a tenth of their trials fail")
        if not table:
            table = dict(zip(columns, np.empty((len(columns), len(samples))), strict=True))
        for name, values in columns.items():
            table[name][part] = values
        texts[part], computed[part] = notes.texts(), notes.computed()
        if progress:
            progress(part.start + len(waters.t))
    front = {
        name: samples[name] for name in ("sample", "temperature_c", *molality_columns(samples))
    }
    # What a later reading needs, to tell our own additions from what the sheet said.
    origins = {ASSUMED_C: samples[ASSUMED_C]} if ASSUMED_C in samples else {}
    if "ph" in samples or (texts != "").any():  # A plain table of ions gains no column of text.
        origins[COMPUTED] = computed
    results = pd.DataFrame(front | table | origins | {"notes": texts}, samples.index, copy=False)
    return followed_by_identity(results, samples)


def analyze(
    samples: pd.DataFrame | Composition,
    units: str | None = None,
    temperature_c: float | None = None,
    recovery: float = 0.0,
    parameters: str = "usgs",
    *,
    uncertainty_pct: float | None = None,
    ph_uncertainty: float = 0.1,
) -> pd.DataFrame:
    """The properties of each sample, with notes on what to doubt.

    Nothing in a row raises or warns: a value that cannot be computed, or is impossible, is NaN, and
    ``notes`` says why. A row with a pH and an alkalinity (or HCO₃ and CO₃, or total carbon) is
    speciated, as by `speciate`, and gets pCO₂ and the carbonate minerals unless the two conflict.
    An acid or caustic water is speciated even without them, so that H, HSO₄ and OH count. In any
    other row the ions count as given.

    Parameters
    ----------
    samples
        The result of `read_samples` or one row of it, or a DataFrame or dict whose names it would
        understand. A dict may name salts too. Any ``notes`` of your own come back unchanged.
    units, temperature_c
        The concentration unit, such as ``"mg/L"`` or ``"mol/kgw"``, and the temperature in °C (25
        by default), where the sheet gave none.
    recovery
        Kg of pure water taken per kg of sample, for the least work.
    parameters
        The Pitzer parameter set, as for `activity`.
    uncertainty_pct, ph_uncertainty
        The standard deviation of each analysed molality in per cent, and that of a pH. Giving the
        first adds ``<column>_sd``, from 128 seeded trials. That is the analysis's error, and not
        the model's.

    Returns
    -------
    DataFrame
        A row for each sample, under its index. A column's name carries its unit, and the book's
        page on the command line describes each.

    Examples
    --------
    >>> table = analyze({"NaCl": [1.0, 4.0]}, units="mol/kgw")
    >>> table[["water_activity", "density_kg_m3", "si_halite"]].round(3)
       water_activity  density_kg_m3  si_halite
    0           0.967       1036.118     -1.946
    1           0.852       1137.308     -0.590
    """
    prepared = samples_from(samples, units, temperature_c)
    return property_table(prepared, recovery, parameters, uncertainty_pct, ph_uncertainty)

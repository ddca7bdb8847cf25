"""`read_samples`: a lab sheet as molalities."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from brinelib.core.arrays import Floats, celsius, choice, one_number, total
from brinelib.core.formulas import MOLAR_MASS
from brinelib.lab import files, layout
from brinelib.lab.captions import adopt_titles, default_unit
from brinelib.lab.measurements import PER, Measurements, measurements
from brinelib.lab.sheet import NoTable, Sheet
from brinelib.lab.vocabulary import SOLUTES, count_ions, label
from brinelib.models import laliberte

CHUNK = 16_384  # Rows at a time, so that the cost of a row does not grow with the table.
_LEAST_WATER = 0.2  # Kg per kg of solution. No brine of these ions has less.


def _molalities(moles: Floats, per: Floats, ions: list[str], t: Floats, stated: Floats) -> Floats:
    """Mol per kg of water, one row an ion; NaN for a sample that leaves too little water."""
    if (per == PER.index("water")).all():
        return moles
    grams = np.array([MOLAR_MASS[ion] for ion in ions])
    by_litre, by_solution, by_water = (np.where(per == k, moles, 0) for k in range(len(PER)))
    litre_kg, solution_kg, water_kg = grams @ by_litre, grams @ by_solution, grams @ by_water

    def at(density: Floats) -> tuple[Floats, Floats]:
        water = 1 - litre_kg / density - solution_kg
        per_water = (1 + water_kg) / np.maximum(water, _LEAST_WATER)
        return (by_litre / density + by_solution) * per_water + by_water, water

    unknown = np.isnan(stated) & (litre_kg > 0)
    density = np.where(np.isnan(stated), 1 + 0.7 * litre_kg, stated)
    for _ in range(50 if unknown.any() else 0):
        molality, water = at(density)
        salts = laliberte.salt_fractions(dict(zip(ions, molality, strict=True)))
        model = np.clip(laliberte.density_of_salts(salts, np.clip(t, 0, 150)) / 1000, 0.9, 2.5)
        # A heavier guess means a weaker brine and so a lighter answer: damp the overshoot.
        change = np.where(unknown & (water > _LEAST_WATER), model - density, 0) / (
            1 + litre_kg / density
        )
        density = density + change
        if not (unknown := np.abs(change) > 1e-11).any():
            break
    molality, water = at(density)
    return np.where((water > _LEAST_WATER) & ~unknown, molality, np.nan)


def _as_molalities(found: Measurements) -> dict[str, Floats]:
    names = list(found.moles)
    ions = ["HCO3" if name == "alkalinity" else name for name in names]
    absurd = total(moles > 1e6 for moles in found.moles.values()) > 0
    molality = {ion: np.zeros(len(absurd)) for ion in laliberte.IONS if ion in ions}
    for start in range(0, len(absurd), CHUNK):
        part = slice(start, start + CHUNK)
        moles = {ion: np.zeros(len(absurd[part])) for ion in molality}
        per = {ion: np.zeros(len(absurd[part]), dtype=np.int8) for ion in molality}
        for name, ion in zip(names, ions, strict=True):  # Alkalinity fills only HCO3's gaps.
            moles[ion] += np.where(absurd[part], 0, found.moles[name][part])
            per[ion] += found.per[name][part]
        if "alkalinity" in names and "CO3" in moles:  # Alkalinity counts carbonate too, twice over.
            counted = (found.moles["alkalinity"][part] > 0) * 2 * moles["CO3"]
            moles["HCO3"] = np.maximum(moles["HCO3"] - counted, 0)
        stacked = np.array(list(moles.values())), np.array(list(per.values()))
        converted = _molalities(
            *stacked, list(molality), found.temperature_c[part], found.density_kg_l[part]
        )
        for column, values in zip(molality.values(), converted, strict=True):
            column[part] = values
    impossible = (absurd | np.isnan(total(molality.values()))) & found.usable
    found.reject(impossible, "the ions leave too little water; check the units and the density")
    for column in molality.values():
        column[~found.usable] = np.nan
    return molality


def _listed(texts: list[str]) -> str:
    return ", ".join(repr(text if len(text) < 60 else text[:57] + "...") for text in texts)


def _leftovers(sheet: Sheet) -> Iterator[str]:
    """Messages that name all that was not used, so that no ion is dropped unnoticed."""
    lost = [h for h in sheet.unused if label(h).quantity in set(SOLUTES) - set(sheet.columns)]
    if lost:
        yield f"may be ions, but were not understood: {_listed(lost)}; rename like 'Na (mg/L)'"
    if others := [heading for heading in sheet.unused if heading not in lost]:
        yield f"columns not used: {_listed(others)}"
    # A title without a digit in it cannot hold a result.
    if rows := [title for title in sheet.titles if any(map(str.isdigit, title))] + sheet.skipped:
        more = f" and {len(rows) - 10} more" if len(rows) > 10 else ""
        yield f"rows not read as samples: {_listed(rows[:10])}{more}"


def tidy(
    sheet: Sheet,
    units: str | None,
    temperature_c: float | None,
    decimal: str | None = None,
    delimiter: str = ",",
    messages: tuple[str, ...] = (),
) -> pd.DataFrame:
    """The table that `read_samples` returns. Anything said of the whole sheet is a warning."""
    if temperature_c is not None:
        temperature_c = one_number(celsius(temperature_c), "temperature_c", low=-np.inf)
    said = list(messages)
    adopt_titles(sheet, said)
    found = measurements(sheet, default_unit(units, sheet, said), temperature_c, decimal, delimiter)
    said += _leftovers(sheet)
    molality = _as_molalities(found)
    for message in dict.fromkeys(said + found.messages):
        warnings.warn(message, UserWarning, stacklevel=3)
    columns = {
        "sample": sheet.names,
        "temperature_c": found.temperature_c,
        "stated_density_kg_m3": 1000 * found.density_kg_l,
        **{f"molality_{ion}": values for ion, values in molality.items()},
        "notes": found.notes.texts(),
    }
    return pd.DataFrame(columns, copy=False)


def read_samples(
    path: str | PathLike[str],
    units: str | None = None,
    temperature_c: float | None = None,
    *,
    decimal: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read water analyses from a CSV, TSV or xlsx file, as the laboratory saved it.

    The result has a row for each sample: ``sample``, ``temperature_c``, ``stated_density_kg_m3``,
    ``molality_<ion>`` and ``notes``. A row that cannot be read has NaN molalities and a note. See
    the book's page on the command line for the layouts, units and limits.

    Parameters
    ----------
    path
        The file.
    units, temperature_c
        The concentration unit and the temperature (25 °C by default), where the file gives none.
    decimal
        ``"."`` or ``","``, if the file's numbers do not show which is the decimal mark.
    sheet
        The sheet of a workbook. By default, the first that names the most ions.
    encoding
        The code page of a text file that is not Unicode. By default, Windows-1252.

    Returns
    -------
    DataFrame
        A row for each sample, with the ions in mol per kg of water.

    Raises
    ------
    ValueError
        If the file is unusable or ambiguous. The message gives the cause and the cure.

    Warns
    -----
    UserWarning
        Naming the columns, rows and sheets that were not used.

    Examples
    --------
    >>> from brinelib.core.tables import DATA
    >>> read_samples(DATA / "sheets" / "wells.csv")["molality_Na"].round(3).tolist()
    [0.486, 0.05, 1.863, 4.63]
    """
    if decimal is not None:
        choice(decimal, (".", ","), "decimal mark")
    messages: list[str] = []
    best, most, names = None, -1, []
    for grid in files.grids(Path(path), sheet, encoding, messages):
        names += [grid.name] * bool((grid.cells != "").any())
        if (ions := count_ions(grid.cells[:300, :300].flat)) > most:
            best, most = grid, ions
    if best is None:
        raise NoTable
    table = layout.from_grid(best)
    if not len(table.names):
        raise ValueError("the table has headings but no samples")
    if others := [name for name in names if name != best.name]:
        messages.append(f"sheets not read: {_listed(others)}; choose one with --sheet")
    return tidy(table, units, temperature_c, decimal, best.delimiter, tuple(messages))

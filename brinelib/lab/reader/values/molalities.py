"""From numbers to the table of molalities. The reader's only chemistry is here."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from brinelib.core.arrays import Floats, Mask, celsius, one_number, total
from brinelib.core.formulas import MOLAR_MASS, SALTS
from brinelib.core.inputs import DEFAULT_C
from brinelib.lab.notes import SEPARATOR, Notes, Remark
from brinelib.lab.reader.layouts.sheet import Sheet
from brinelib.lab.reader.values import stored
from brinelib.lab.reader.values.numbers import Numbers
from brinelib.lab.reader.values.readings import Reading
from brinelib.lab.reader.values.units import PER
from brinelib.lab.reader.words.cells import Kind
from brinelib.lab.reader.words.labels import MAIN_IONS
from brinelib.lab.sample_table import ASSUMED_C, CHUNK, COMPUTED, UNREAD
from brinelib.models import laliberte
from brinelib.models.pitzer.carbonate_inputs import ACID_PH, differs_from_ions
from brinelib.models.pitzer.parameters import parameter_set
from brinelib.models.pitzer.speciation import alkalinity_of, solve

_LEAST_WATER = 0.2  # Kg per kg of solution. No brine of these ions has less.
_DENSITIES = (0.9, 2.5)  # In kg/L. They keep the search in bounds, and are never its answer.
_NO_IONS = "no ion has a value"
_NO_WATER = "the ions leave too little water; check the units and the density"
#: The sums that are kept beside the ions, and their columns.
TOTALS = {"alkalinity": "alkalinity_eq_kgw", "carbon": "dic_mol_kgw"}
Readings = dict[str, Reading]


class Temperatures(NamedTuple):
    """Each row's temperature in °C, and where it came from."""

    values: Floats
    assumed: Mask  # The sheet has none, or only one that an earlier reading supplied.
    asked_for: Mask  # It is the caller's `temperature_c`.


def _values(readings: Readings, name: str, rows: int) -> Floats:
    return readings[name].values if name in readings else np.full(rows, np.nan)


def _moles(readings: Readings, name: str) -> Floats | float:
    return np.nan_to_num(readings[name].values) if name in readings else 0.0


def _temperatures(numbers: Numbers, temperature_c: float | None) -> Temperatures:
    """A sample's own temperature, or else the caller's, or else what was assumed before, or 25."""
    stated = _values(numbers.readings, "temperature", len(numbers.sheet.names)).round(9)
    blank = np.isnan(stated)
    assumed = blank | stored.was_assumed(numbers.sheet, stated)
    if temperature_c is None:
        values = np.where(blank, DEFAULT_C, stated)
        return Temperatures(values, assumed, asked_for=np.zeros_like(blank))
    temperature_c = one_number(celsius(temperature_c), "temperature_c", low=-np.inf)
    return Temperatures(np.where(assumed, temperature_c, stated), assumed, asked_for=assumed)


def _filled(readings: Readings, ion: str, source: Reading, values: Floats) -> Readings:
    """The readings with `values`, which come from `source`, standing in wherever `ion` has none."""
    stand_in = source._replace(values=values)
    return readings | {ion: readings[ion].filled_from(stand_in) if ion in readings else stand_in}


def _with_carbonate(readings: Readings) -> Readings:
    """HCO3 and CO3 from alkalinity, or else from total carbon, wherever they are not given."""
    if "alkalinity" in readings:
        alkalinity = readings["alkalinity"]
        if "P alkalinity" in readings:  # Titrating to pH 8.3 takes one proton for each CO3.
            p = readings["P alkalinity"]
            most = np.maximum(alkalinity.values, 0) / 2
            readings = _filled(readings, "CO3", p, np.minimum(p.values, most))
        left = np.maximum(alkalinity.values - 2 * _moles(readings, "CO3"), 0)
        readings = _filled(readings, "HCO3", alkalinity, left)
    if "carbon" in readings:
        left = np.maximum(readings["carbon"].values - _moles(readings, "CO3"), 0)
        readings = _filled(readings, "HCO3", readings["carbon"], left)
    return readings


def _as_ions(readings: Readings) -> tuple[Readings, list[Remark]]:
    """The readings with every sum and salt shared out among its ions."""
    remarks = []
    if "Na+K" in readings:
        left = np.maximum(readings["Na+K"].values - _moles(readings, "K"), 0)
        rows = np.isfinite(left)
        if "Na" in readings:
            rows &= readings["Na"].kinds == Kind.MISSING
        readings = _filled(readings, "Na", readings["Na+K"], left)
        remarks.append(Remark(rows, "Na+K is counted as Na, less any K that is given"))
    for name in [name for name in readings if name in SALTS]:
        salt = SALTS[name]
        reading = readings[name]
        for ion, count in ((salt.cation, salt.cations), (salt.anion, salt.anions)):
            moles = _moles(readings, ion)
            more = count * np.nan_to_num(reading.values)
            if np.any((moles > 0) & (more > 0) & (readings.get(ion, reading).per != reading.per)):
                raise ValueError(
                    f"{name} and another source of {ion} must be in the same kind of unit"
                )
            both = _filled(readings, ion, reading._replace(remarks=()), reading.values)[ion]
            per = np.where(more > 0, reading.per, both.per)
            readings = readings | {ion: both._replace(values=moles + more, per=per)}
    return _with_carbonate(readings), remarks


def _per_kg_of_water(
    moles: Floats, per: NDArray[np.int8], ions: list[str], t: Floats, stated: Floats
) -> Floats:
    """Litres, kg of solution and kg of water per kg of water; NaN where no brine fits.

    Litres need a density. Where none is `stated`, it is the model's, which in turn needs the
    molalities, so the two are iterated.
    """
    if (per[moles > 0] == PER.index("water")).all():
        return np.ones((len(PER), len(t)))
    grams = np.array([MOLAR_MASS[ion] for ion in ions])
    by_scale = [np.where(per == k, moles, 0) for k in range(len(PER))]
    litre_kg, solution_kg, water_kg = (np.einsum("i,in->n", grams, part) for part in by_scale)

    def at(density: Floats) -> tuple[Floats, Floats]:
        water = 1 - litre_kg / density - solution_kg
        solution = (1 + water_kg) / np.maximum(water, _LEAST_WATER)
        return np.array([solution / density, solution, np.ones_like(solution)]), water

    unknown = is_modelled = np.isnan(stated) & (litre_kg > 0)
    density = np.where(np.isnan(stated), 1 + 0.7 * litre_kg, stated)
    for _ in range(50):
        if not unknown.any():
            break
        factors, water = at(density)
        molality = total(part * factor for part, factor in zip(by_scale, factors, strict=True))
        salts = laliberte.salt_fractions(dict(zip(ions, molality, strict=True)))
        model = laliberte.density_of_salts(salts, np.clip(t, 0, 150)) / 1000
        gap = np.where(unknown & (water > _LEAST_WATER), np.clip(model, *_DENSITIES) - density, 0)
        # A heavier guess means a weaker brine and so a lighter answer: damp the overshoot.
        change = gap / (1 + litre_kg / density)
        density = density + change
        unknown = np.abs(change) > 1e-11
    factors, water = at(density)
    is_capped = is_modelled & np.isclose(density[:, None], _DENSITIES).any(axis=1)
    return np.where((water > _LEAST_WATER) & ~unknown & ~is_capped, factors, np.nan)


def _molalities(
    readings: Readings, ions: list[str], t: Floats, density: Floats
) -> dict[str, Floats]:
    """The ions, and any alkalinity and carbon, per kg of water. An ion without a value is zero."""
    sums = [name for name in TOTALS if name in readings]
    molality = {name: np.empty(len(t)) for name in (*ions, *sums)}
    for start in range(0, len(t), CHUNK):
        part = slice(start, start + CHUNK)
        moles = np.nan_to_num([readings[ion].values[part] for ion in ions])
        absurd = (moles > 1e6).any(axis=0)
        moles[:, absurd] = 0
        per = np.array([readings[ion].per[part] for ion in ions])
        factors = _per_kg_of_water(moles, per, ions, t[part], density[part])
        factors[:, absurd] = np.nan
        amounts = [*moles, *(readings[name].values[part] for name in sums)]
        for (name, column), amount in zip(molality.items(), amounts, strict=True):
            column[part] = amount * np.choose(readings[name].per[part], factors)
    return molality


def _bicarbonate_from_carbon(
    molality: dict[str, Floats], rows: Mask, ph: Floats, t: Floats
) -> Floats:
    """HCO3, mended in the `rows` where it stands for total carbon: in an acid water most is CO2."""
    chosen = parameter_set("usgs")
    rows = rows & np.isfinite(ph + molality["HCO3"]) & (molality["carbon"] > 0) & ~chosen.lacks(t)
    ions = {ion: m[rows] for ion, m in molality.items() if ion in chosen.highest_molality}
    found = solve(ions, t[rows], chosen, ph=ph[rows], dic_mol_kgw=molality["carbon"][rows])
    left = np.maximum(found.quantities["alkalinity_eq_kgw"] - 2 * ions.get("CO3", 0), 0)
    bicarbonate = molality["HCO3"].copy()
    bicarbonate[rows] = np.where(np.isnan(left), ions["HCO3"], left)
    return bicarbonate


def _with_possible_alkalinity(readings: Readings, rows: int) -> Readings:
    """The readings less any negative alkalinity, except in an acid water, where it is ordinary."""
    if "alkalinity" not in readings:
        return readings
    alkalinity = readings["alkalinity"]
    wrong = (alkalinity.values < 0) & ~(_values(readings, "pH", rows) < ACID_PH)
    fault = Remark(wrong, f"a negative alkalinity needs a pH below {ACID_PH:g}")
    return readings | {"alkalinity": alkalinity.without(fault)}


def _with_carbon_sorted_out(
    molality: dict[str, Floats], sheet: Sheet, analysed: Readings, t: Temperatures
) -> dict[str, Floats]:
    """The molalities of a sheet with a pH and total carbon, so that a derived HCO3 can be told.

    A measured HCO3 is entered as the alkalinity too. So wherever that is empty, HCO3 is derived.
    """
    rows = len(sheet.names)
    alkalinity = molality.get("alkalinity", np.full(rows, np.nan))
    has_bicarbonate = np.isfinite(_values(analysed, "HCO3", rows))
    to_derive = np.isnan(alkalinity) & ~has_bicarbonate
    if any(column.heading.typed == "molality_HCO3" for column in sheet.columns):
        # This was done when the table was made, and holds unless the temperature has changed.
        to_derive |= np.isnan(alkalinity) & t.asked_for
    else:
        measured = np.isnan(alkalinity) & has_bicarbonate & np.isfinite(molality["carbon"])
        if measured.any():
            alkalinity = np.where(measured, alkalinity_of(molality), alkalinity)
            molality = molality | {"alkalinity": alkalinity}
    ph = analysed["pH"].values
    return molality | {"HCO3": _bicarbonate_from_carbon(molality, to_derive, ph, t.values)}


def _row_notes(
    sheet: Sheet, readings: Readings, remarks: list[Remark], has_water: Mask, t: Temperatures
) -> tuple[Notes, Mask]:
    """Every row's notes, and which rows can be analysed."""
    has_ions = np.zeros_like(has_water)
    spoilt = np.zeros_like(has_water)
    for ion in readings.keys() & MAIN_IONS:
        has_ions |= readings[ion].kinds != Kind.MISSING
    for remark in remarks:
        spoilt |= remark.where & remark.fatal
    usable = has_ions & has_water & ~spoilt

    notes = stored.earlier_notes(sheet, has_ions, t.asked_for)
    for remark in sorted(remarks, key=lambda remark: not remark.fatal):  # What cost a row is first.
        text = (UNREAD if remark.fatal else "") + remark.text.replace(SEPARATOR, ": ")
        notes.add(remark.where, text, remark.values, lasting=not remark.fatal)
    notes.add(~has_ions & ~spoilt & ~stored.rows_saying(sheet, UNREAD), UNREAD + _NO_IONS)
    notes.add(has_ions & ~spoilt & ~has_water, UNREAD + _NO_WATER)

    ions = [ion for ion in laliberte.IONS if ion in readings and ion in (*MAIN_IONS, "NO3")]
    for kind, words in ((Kind.NOT_DETECTED, "not detected"), (Kind.MISSING, "missing")):
        members = {ion: usable & (readings[ion].kinds == kind) for ion in ions}
        notes.add_list(f"{words}, so taken as zero: {{}}", members, lasting=True)
    if "temperature" in readings:
        is_blank = np.isnan(readings["temperature"].values)
        notes.add(usable & is_blank & ~t.asked_for, stored.NO_TEMPERATURE, lasting=True)
    return notes, usable


def _assembled(
    sheet: Sheet, readings: Readings, molality: dict[str, Floats], t: Temperatures, notes: Notes
) -> pd.DataFrame:
    """The columns in their order. Those that would say nothing are left out."""
    density = _values(readings, "density", len(sheet.names))
    if stored.has_results(sheet):  # Their density is the model's, at the old temperature.
        density = np.where(t.asked_for, np.nan, density)
    table = {
        "sample": sheet.names,
        "temperature_c": t.values,
        "stated_density_kg_m3": 1000 * density,
    }
    table |= {f"molality_{ion}": molality[ion] for ion in laliberte.IONS if ion in molality}
    if "pH" in readings:  # Only speciation needs the totals themselves.
        table["ph"] = readings["pH"].values
        table |= {TOTALS[name]: molality[name] for name in TOTALS if name in molality}
    if t.assumed.any():
        table[ASSUMED_C] = np.where(t.assumed, t.values, np.nan)
    computed = notes.computed()
    if (computed != "").any():
        table[COMPUTED] = computed
    return pd.DataFrame(table | {"notes": notes.texts()} | sheet.identity, copy=False)


def table_from(numbers: Numbers, temperature_c: float | None) -> tuple[pd.DataFrame, list[str]]:
    """The table that `read_samples` returns, and what there is to say of the whole sheet.

    Well  Na mg/L  K mg/L        sample  temperature_c  molality_Na  molality_K  notes
    A     230      <1       ->   A       25             0.0100       0           not detected…
    B     2l0      39            B       25             NaN          NaN         not analysed…
    """
    sheet = numbers.sheet
    rows = len(sheet.names)
    t = _temperatures(numbers, temperature_c)
    messages = list(numbers.messages)
    if temperature_c is not None and rows and not t.asked_for.any():
        unused = float(temperature_c)
        text = f"did not use {unused:g} °C: the table gives every sample a temperature"
        if any(column.heading.typed == "temperature_c" for column in sheet.columns):
            text += "; to replace them, add --column temperature_c= (in Python, drop that column)"
        messages.append(text)

    analysed = _with_possible_alkalinity(numbers.readings, rows)
    readings, on_sums = _as_ions(analysed)
    ions = [ion for ion in laliberte.IONS if ion in readings]
    molality = _molalities(readings, ions, t.values, _values(readings, "density", rows))
    if "carbon" in readings and "pH" in readings:
        molality = _with_carbon_sorted_out(molality, sheet, analysed, t)

    on_cells = [remark for reading in analysed.values() for remark in reading.remarks]
    remarks = [*sheet.remarks, *on_cells, *on_sums]
    if "pH" not in analysed and {"alkalinity", "HCO3"} <= analysed.keys():
        text = "the alkalinity is not what HCO3 and CO3 add up to, and is not used without a pH"
        remarks.append(Remark(differs_from_ions(molality["alkalinity"], molality), text))
    has_water = ~np.isnan(molality[ions[0]])
    notes, usable = _row_notes(sheet, readings, remarks, has_water, t)
    for column in molality.values():
        column[~usable] = np.nan
    return _assembled(sheet, readings, molality, t, notes), messages

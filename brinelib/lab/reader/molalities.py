"""Stage 4. From numbers to the table of molalities. The reader's only chemistry is here."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from brinelib.core.arrays import Floats, Mask, total
from brinelib.core.formulas import MOLAR_MASS, SALTS
from brinelib.core.inputs import DEFAULT_C
from brinelib.lab.notes import Notes, Remark
from brinelib.lab.reader.cells import Kind
from brinelib.lab.reader.headings import MAIN_IONS
from brinelib.lab.reader.numbers import Numbers, Reading
from brinelib.lab.reader.units import PER
from brinelib.lab.sample_table import CHUNK, UNREAD, lasting_notes
from brinelib.models import laliberte
from brinelib.models.pitzer.parameters import parameter_set
from brinelib.models.pitzer.speciation import solve

_NO_IONS = "no ion has a value"
_LEAST_WATER = 0.2  # Kg per kg of solution. No brine of these ions has less.
Readings = dict[str, Reading]


def _filled(readings: Readings, ion: str, source: Reading, values: Floats) -> Readings:
    """The readings with `values`, which come from `source`, standing in wherever `ion` has none."""
    stand_in = source._replace(values=values)
    return readings | {ion: readings[ion].filled_from(stand_in) if ion in readings else stand_in}


def _moles(readings: Readings, name: str) -> Floats | float:
    return np.nan_to_num(readings[name].values) if name in readings else 0.0


def _with_carbonate(readings: Readings) -> Readings:
    """HCO3 and CO3 from alkalinity, or else from total carbon, wherever they are not given."""
    if "alkalinity" in readings:
        alkalinity = readings["alkalinity"]
        if "P alkalinity" in readings:  # Titrating to pH 8.3 takes one proton for each CO3.
            p = readings["P alkalinity"]
            readings = _filled(readings, "CO3", p, np.minimum(p.values, alkalinity.values / 2))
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
        rows = np.isfinite(left) & (
            readings["Na"].kinds == Kind.MISSING if "Na" in readings else True
        )
        readings = _filled(readings, "Na", readings["Na+K"], left)
        remarks.append(Remark(rows, "Na+K is counted as Na, less any K that is given"))
    for name in [name for name in readings if name in SALTS]:
        salt, reading = SALTS[name], readings[name]
        for ion, count in ((salt.cation, salt.cations), (salt.anion, salt.anions)):
            moles, more = _moles(readings, ion), count * np.nan_to_num(reading.values)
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
    """Litres, kg of solution and kg of water per kg of water; NaN if too little water is left.

    Litres need a density. Where none is `stated`, it is the model's, which in turn needs the
    molalities, so the two are iterated.
    """
    if (per[moles > 0] == PER.index("water")).all():
        return np.ones((len(PER), len(t)))
    grams = np.array([MOLAR_MASS[ion] for ion in ions])
    by_scale = [np.where(per == k, moles, 0) for k in range(len(PER))]
    litre_kg, solution_kg, water_kg = (grams @ part for part in by_scale)

    def at(density: Floats) -> tuple[Floats, Floats]:
        water = 1 - litre_kg / density - solution_kg
        solution = (1 + water_kg) / np.maximum(water, _LEAST_WATER)
        return np.array([solution / density, solution, np.ones_like(solution)]), water

    unknown = np.isnan(stated) & (litre_kg > 0)
    density = np.where(np.isnan(stated), 1 + 0.7 * litre_kg, stated)
    for _ in range(50):
        if not unknown.any():
            break
        factors, water = at(density)
        molality = total(part * factor for part, factor in zip(by_scale, factors, strict=True))
        salts = laliberte.salt_fractions(dict(zip(ions, molality, strict=True)))
        model = np.clip(laliberte.density_of_salts(salts, np.clip(t, 0, 150)) / 1000, 0.9, 2.5)
        # A heavier guess means a weaker brine and so a lighter answer: damp the overshoot.
        change = np.where(unknown & (water > _LEAST_WATER), model - density, 0) / (
            1 + litre_kg / density
        )
        density = density + change
        unknown = np.abs(change) > 1e-11
    factors, water = at(density)
    return np.where((water > _LEAST_WATER) & ~unknown, factors, np.nan)


def _molalities(
    readings: Readings, ions: list[str], t: Floats, density: Floats
) -> dict[str, Floats]:
    """The ions, and any alkalinity and carbon, per kg of water. An ion without a value is zero."""
    sums = [name for name in ("alkalinity", "carbon") if name in readings]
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


def table_from(numbers: Numbers, temperature_c: float | None) -> tuple[pd.DataFrame, list[str]]:
    """The table that `read_samples` returns, and what there is to say of the whole sheet."""
    sheet, messages, rows = numbers.sheet, list(numbers.messages), len(numbers.sheet.names)
    readings, remarks = _as_ions(numbers.readings)
    remarks = [
        *sheet.remarks,
        *(r for one in numbers.readings.values() for r in one.remarks),
        *remarks,
    ]
    t, density = (
        readings[name].values if name in readings else np.full(rows, np.nan)
        for name in ("temperature", "density")
    )
    assumed = np.isnan(t)
    t = np.where(assumed, DEFAULT_C if temperature_c is None else temperature_c, t.round(9))
    if temperature_c is not None and rows and not assumed.any():
        messages.append(f"did not use {temperature_c:g} °C: every sample has its own temperature")

    ions = [ion for ion in laliberte.IONS if ion in readings]
    molality = _molalities(readings, ions, t, density)
    if "carbon" in readings and "pH" in readings:
        analysed = [r for name, r in numbers.readings.items() if name in ("HCO3", "alkalinity")]
        stands_in = np.all([r.kinds == Kind.MISSING for r in analysed], axis=0)
        molality["HCO3"] = _bicarbonate_from_carbon(molality, stands_in, readings["pH"].values, t)
    kinds = {ion: readings[ion].kinds for ion in ions if ion in (*MAIN_IONS, "NO3")}
    no_ions = np.all([kinds[ion] == Kind.MISSING for ion in kinds if ion in MAIN_IONS], axis=0)
    notes, usable = Notes(rows), np.ones(rows, dtype=bool)
    if sheet.notes is not None:
        earlier = lasting_notes(sheet.notes)
        was_unread = np.zeros(rows, dtype=bool)
        was_unread[earlier != ""] = [note.startswith(UNREAD) for note in earlier[earlier != ""]]
        notes.add((earlier != "") & (no_ions | ~was_unread), "{}", earlier)
        usable = ~(was_unread & no_ions)
    for remark in sorted(remarks, key=lambda remark: not remark.fatal):
        text = remark.text.replace("; ", ": ")  # A semicolon is what parts one note from the next.
        notes.add(remark.where, UNREAD + text if remark.fatal else text, remark.values)
        if remark.fatal:
            usable &= ~remark.where
    for where, reason in (
        (no_ions, _NO_IONS),
        (
            np.isnan(molality[ions[0]]),
            "the ions leave too little water; check the units and the density",
        ),
    ):
        notes.add(where & usable, UNREAD + reason)
        usable &= ~where
    for kind, words in ((Kind.NOT_DETECTED, "not detected"), (Kind.MISSING, "missing")):
        members = {ion: usable & (found == kind) for ion, found in kinds.items()}
        notes.add_list(f"{words}, so taken as zero: {{}}", members)
    if temperature_c is None and "temperature" in readings:
        notes.add(assumed & usable, f"no temperature, so taken as {DEFAULT_C:g} °C")

    for column in molality.values():
        column[~usable] = np.nan
    table = {"sample": sheet.names, "temperature_c": t, "stated_density_kg_m3": 1000 * density}
    table |= {f"molality_{ion}": molality[ion] for ion in ions}
    if "pH" in readings:  # Only speciation needs the totals themselves.
        totals = {"alkalinity_eq_kgw": "alkalinity", "dic_mol_kgw": "carbon"}
        table["ph"] = readings["pH"].values
        table |= {column: molality[name] for column, name in totals.items() if name in molality}
    return pd.DataFrame(table | {"notes": notes.texts()} | sheet.identity, copy=False), messages

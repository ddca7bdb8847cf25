"""`scale_limits`: how much water can be taken from a sample before each scale can form."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from brinelib.core.arrays import Columns, Composition, Floats, choice, one_number
from brinelib.core.formulas import MINOR_IONS
from brinelib.core.scales import solute_mass
from brinelib.lab.notes import Notes
from brinelib.lab.properties import described, likely_minerals
from brinelib.lab.reader.samples import samples_from
from brinelib.lab.sample_table import followed_by_identity
from brinelib.lab.waters import Waters, advise, batches, concentrated
from brinelib.models.minerals import SETS_WITH_MINERALS
from brinelib.models.pitzer.carbonate_inputs import HIGHEST_PCO2_ATM
from brinelib.models.pitzer.parameters import ParameterSet, parameter_set

SCALES = ("calcite", "gypsum", "barite", "celestite", "silica", "halite")
TREATMENTS = ("open", "closed")
FLUORIDE = "has fluoride, but fluorite (CaF2) is not checked, and can scale before any of these"
_UNSOLVED = "the model has no possible answer for so strong a concentrate"
_RUNGS, _HIGHEST_FACTOR, _BATCH = 16, 1e5, 1000


class _Concentrates:
    """One batch of waters, which can be concentrated by any factor within the model's range."""

    def __init__(self, waters: Waters, chosen: ParameterSet, co2: str, notes: Notes) -> None:
        self.chosen, self.co2 = chosen, choice(co2, TREATMENTS, "treatment of CO2")
        sums, self.waters, feed = described(waters, chosen, notes)
        self.strength, self.carbonate = sums["ionic_strength"], feed.carbonate
        self.water_share = 1 / (1 + solute_mass(waters.molality))
        loads = [
            m / chosen.highest_molality[ion]
            for ion, m in self.waters.molality.items()
            if ion not in MINOR_IONS
        ]
        #: ln of the concentration factor at which the first ion reaches its limit.
        self.last = -np.log(np.clip(np.max(loads, axis=0), 1 / _HIGHEST_FACTOR, 1))

    def every_index(self, rows: NDArray[np.int_], ln_factor: Floats) -> dict[str, Floats]:
        """The index of every mineral, for each of `rows` at its own factor."""
        molality = {ion: m[rows] for ion, m in self.waters.molality.items()}
        waters = self.waters._replace(molality=molality, t=self.waters.t[rows])
        feed = {name: values[rows] for name, values in self.carbonate.items()}
        return concentrated(waters, feed, np.exp(ln_factor), self.chosen, self.co2).indices

    def ln_factor_at(self, recovery: Floats) -> Floats:
        """ln of each water's concentration factor. NaN if that takes all its water, or more."""
        taken = recovery / self.water_share
        return -np.log1p(-np.where(taken < 1, taken, np.nan))

    def note_others(self, ln_factor: Floats, when: str, notes: Notes) -> None:
        """Name any other mineral that is saturated at each water's factor."""
        found = self.every_index(np.arange(len(ln_factor)), np.nan_to_num(ln_factor))
        # Aragonite is calcite in another form, and is never the first of the two.
        others = {m: si for m, si in found.items() if m not in (*SCALES, "aragonite")}
        rows = self.waters.usable & np.isfinite(ln_factor)
        notes.add_list(f"also saturated {when}: {{}}", likely_minerals(others, rows, 0))

    def note_calcite(self, ln_factor: Floats, notes: Notes) -> None:
        """Doubt calcite's index at each water's factor, unless it is doubted in the feed."""
        factor, doubt = np.exp(ln_factor), "calcite's index is untested in so strong a concentrate"
        notes.add((self.strength <= 1) & (self.strength * factor > 1), doubt)
        if self.co2 == "closed" and self.carbonate:
            too_much = factor * 10 ** self.carbonate["log_pco2"] > HIGHEST_PCO2_ATM
            notes.add(too_much, f"calcite's index is untested above {HIGHEST_PCO2_ATM} atm of CO2")

    def indices(self, rows: NDArray[np.int_], ln_factor: Floats) -> Floats:
        """One row a scale, for each of `rows` at its own factor. NaN where it cannot form."""
        found = self.every_index(rows, ln_factor)
        indices = np.array([found.get(name, np.full(len(rows), np.nan)) for name in SCALES])
        return np.where(np.isfinite(indices) & self.waters.usable[rows], indices, np.nan)

    def limits(self, allowed: Floats, notes: Notes) -> tuple[Floats, Floats]:
        """The recovery at which each scale reaches its `allowed` index, and its excess as fed."""
        from scipy.optimize.elementwise import find_root  # Slow to import.

        count = len(self.last)
        ladder = self.last[:, None] * np.linspace(0, 1, _RUNGS)
        indices = self.indices(np.repeat(np.arange(count), _RUNGS), ladder.ravel())
        excess = indices.reshape(len(SCALES), count, _RUNGS) - allowed[:, None, None]
        rung = (~(excess < 0)).argmax(axis=2)  # The first at its limit or without an index, or 0.
        ln_factor = np.where(excess[:, :, 0] >= 0, 0.0, np.nan)
        scale, row = np.nonzero(rung)

        def excess_at(x: Floats, scale: Floats, row: Floats) -> Floats:
            which = scale.astype(int)
            return self.indices(row.astype(int), x)[which, np.arange(len(x))] - allowed[which]

        if row.size:
            bracket = ladder[row, rung[scale, row] - 1], ladder[row, rung[scale, row]]
            root = find_root(excess_at, bracket, args=(scale, row), tolerances={"fatol": 1e-6})
            # The search also closes in on a jump, where the concentrate ceases to have a solution.
            ln_factor[scale, row] = np.where(np.abs(root.f_x) < 1e-3, root.x, np.nan)
        lost = dict(zip(SCALES, (rung > 0) & np.isnan(ln_factor), strict=True))
        notes.add_list(f"the search ends early for {{}}: {_UNSOLVED}", lost)
        return -np.expm1(-ln_factor) * self.water_share + 0.0, excess[:, :, 0]


def allowances(allow: Mapping[str, float] | None) -> dict[str, float]:
    """The caller's limits on the indices, checked, under the names of `SCALES`."""
    if allow is None:
        return {}
    if not hasattr(allow, "items"):
        raise ValueError("allow maps a scale to its highest index, as in {'calcite': 1.8}")
    checked = {}
    for written, index in allow.items():
        name = choice(str(written).strip().lower(), SCALES, "scale")
        if name in checked:
            raise ValueError(f"the allowed index of {name} is given twice")
        checked[name] = one_number(index, f"the allowed index of {name}", low=-np.inf)
    return checked


def _limit_columns(concentrates: _Concentrates, allowed: Floats, notes: Notes) -> Columns:
    """The recovery at each scale's limit, and which comes first."""
    recovery, excess = concentrates.limits(allowed, notes)
    at_first = concentrates.ln_factor_at(np.fmin.reduce(recovery))
    concentrates.note_others(np.fmin(at_first, concentrates.last), "at the first limit", notes)
    unchecked = concentrates.waters.usable & np.isnan(excess)
    notes.add_list(
        "not checked, for want of an ion or a pH: {}", dict(zip(SCALES, unchecked, strict=True))
    )
    concentrates.note_calcite(concentrates.ln_factor_at(recovery[SCALES.index("calcite")]), notes)

    # Among those that are past their limits already, the first is the one furthest past.
    order = np.nan_to_num(np.where(recovery == 0, -excess, recovery), nan=np.inf)
    first = np.where(np.isnan(recovery).all(axis=0), "", np.array(SCALES)[order.argmin(axis=0)])
    columns = {f"recovery_{name}": values for name, values in zip(SCALES, recovery, strict=True)}
    return columns | {"first_mineral": first}


def _design_columns(concentrates: _Concentrates, recovery: float, notes: Notes) -> Columns:
    """Each scale's index in the concentrate at one `recovery`."""
    waters, ln_factor = concentrates.waters, concentrates.ln_factor_at(np.array(recovery))
    possible = np.isfinite(ln_factor)
    notes.add(waters.usable & ~possible, "no indices: that recovery takes more water than there is")
    rows = np.arange(len(ln_factor))
    indices = concentrates.indices(rows, np.nan_to_num(ln_factor))
    lost = np.isnan(indices) & np.isfinite(concentrates.indices(rows, np.zeros(len(rows))))
    notes.add_list(f"no index for {{}}: {_UNSOLVED}", dict(zip(SCALES, lost, strict=True)))
    indices[:, ~possible] = np.nan

    brine = {ion: np.exp(ln_factor) * m for ion, m in waters.molality.items()}
    for where, message in concentrates.chosen.doubts(brine):
        notes.add(waters.usable & where, f"in the concentrate, {message}")
    concentrates.note_others(ln_factor, "at the recovery asked for", notes)
    has_calcite = np.isfinite(indices[SCALES.index("calcite")])
    concentrates.note_calcite(np.where(has_calcite, ln_factor, np.nan), notes)
    return {f"si_{name}": index for name, index in zip(SCALES, indices, strict=True)}


def limit_table(
    samples: pd.DataFrame,
    co2: str,
    parameters: str,
    progress: Callable[[int], None] | None = None,
    *,
    allow: Mapping[str, float] | None = None,
    recovery: float | None = None,
) -> pd.DataFrame:
    """`scale_limits` for a table in the form that `read_samples` returns."""
    chosen = parameter_set(choice(parameters, SETS_WITH_MINERALS, "parameter set with minerals"))
    limits = allowances(allow)
    allowed = np.array([limits.get(name, 0.0) for name in SCALES])
    if recovery is not None:
        recovery = one_number(recovery, "recovery", below=1)
    advise(samples)

    parts = []
    for part, waters, notes in batches(samples, _BATCH):
        with np.errstate(all="ignore"):  # Rows that overflow are far out of range, and say so.
            concentrates = _Concentrates(waters, chosen, co2, notes)
            columns = _limit_columns(concentrates, allowed, notes)
            if recovery is not None:
                columns |= _design_columns(concentrates, recovery, notes)
        if "F" in waters.molality:
            notes.add(waters.molality["F"] > 0, f"the water {FLUORIDE}")
        parts.append(pd.DataFrame({**columns, "notes": notes.texts()}))
        if progress:
            progress(part.start + len(waters.t))
    table = pd.concat(parts).set_axis(samples.index)
    table.insert(0, "sample", samples["sample"])
    return followed_by_identity(table, samples)


def index_curves(sample: pd.DataFrame, co2: str = "open", parameters: str = "usgs") -> pd.DataFrame:
    """The index of each scale against recovery, for a table of one sample from `read_samples`."""
    _, waters, notes = next(batches(sample, 1))
    with np.errstate(all="ignore"):
        concentrates = _Concentrates(waters, parameter_set(parameters), co2, notes)
        (last,) = concentrates.last
        # Evenly spaced in recovery, and again in its logarithm, where the curves turn steep.
        ln_factor = np.union1d(
            -np.log(np.linspace(1, np.exp(-last), 100)), np.linspace(0, last, 60)
        )
        indices = concentrates.indices(np.zeros(len(ln_factor), dtype=int), ln_factor)
    recovery = pd.Index(-np.expm1(-ln_factor) * concentrates.water_share, name="recovery")
    return pd.DataFrame(indices.T, recovery, list(SCALES)).dropna(axis=1, how="all")


def scale_limits(
    samples: pd.DataFrame | Composition,
    co2: str = "open",
    *,
    units: str | None = None,
    temperature_c: float | None = None,
    parameters: str = "usgs",
    allow: Mapping[str, float] | None = None,
    recovery: float | None = None,
) -> pd.DataFrame:
    r"""The recovery at which calcite, gypsum, barite, celestite, silica and halite each saturate.

    Every solute is concentrated by one factor :math:`f`, and nothing precipitates. The recovery is

    .. math:: r = w \, (1 - 1/f)

    where :math:`w` is the sample's mass fraction of water. The search ends where a main ion leaves
    the range of the parameters. Saturation is not a design limit: antiscalants let a plant pass
    it, which `allow` is for, and the brine at a membrane's surface is stronger than the bulk.
    Fluorite is not checked, and a water with fluoride gets a note.

    Parameters
    ----------
    samples
        As for `analyze`. Calcite needs a pH and an alkalinity.
    co2
        ``"open"`` holds the feed's pCO₂, as a membrane that passes CO₂ does, and is the cautious
        choice for calcite, though not for silica. ``"closed"`` keeps all the carbon.
    units, temperature_c
        The concentration unit and the temperature in °C, where the sheet gave none.
    parameters
        ``"usgs"`` (0-100 °C) or ``"hmw84"`` (25 °C, without silica).
    allow
        Your own limit on the index of some scales, such as ``{"calcite": 1.8}``. An index is
        log10 of the saturation ratio. The limit of any other scale is 0, which is saturation.
    recovery
        A design recovery. It adds ``si_<mineral>``, each scale's index in that concentrate.

    Returns
    -------
    DataFrame
        A row for each sample: ``sample``, ``recovery_<mineral>``, ``first_mineral`` and ``notes``.
        Recovery is kg of pure water per kg of sample, and 0 if the feed is past the limit already.
        It is NaN if the search ends first. The notes say if it ends early or a scale is unchecked,
        and name any other mineral that is saturated by then, as anhydrite is in hot water.

    Examples
    --------
    >>> well = {"Na": 20, "Ca": 3, "SO4": 5, "Cl": 12, "HCO3": 4, "pH": 6.8}
    >>> limits = scale_limits(well, units="mmol/kgw").iloc[0]
    >>> print(limits["first_mineral"], f"{limits['recovery_calcite']:.2f}")
    calcite 0.34
    >>> dosed = scale_limits(well, units="mmol/kgw", allow={"calcite": 1.8}, recovery=0.75).iloc[0]
    >>> print(f"{dosed['recovery_calcite']:.2f} {dosed['si_calcite']:.2f}")
    0.87 1.06
    """
    choice(co2, TREATMENTS, "treatment of CO2 (a unit goes in units=)")
    prepared = samples_from(samples, units, temperature_c)
    return limit_table(prepared, co2, parameters, allow=allow, recovery=recovery)

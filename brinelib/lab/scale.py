"""`scale_limits`: how much water can be taken from a sample before each scale can form."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from brinelib.core.arrays import Composition, Floats, choice
from brinelib.core.formulas import MINOR_IONS
from brinelib.core.ranges import tell
from brinelib.core.scales import solute_mass
from brinelib.lab.notes import Notes
from brinelib.lab.properties import composition, likely_minerals
from brinelib.lab.reader.frames import samples_from
from brinelib.lab.sample_table import followed_by_identity
from brinelib.lab.waters import Waters, advice, as_sampled, batches, concentrated, within_set
from brinelib.models.minerals import SETS_WITH_MINERALS
from brinelib.models.pitzer.parameters import ParameterSet, parameter_set

SCALES = ("calcite", "gypsum", "barite", "celestite", "silica", "halite")
TREATMENTS = ("open", "closed")
_RUNGS, _HIGHEST_FACTOR, _BATCH = 16, 1e5, 1000


class _Concentrates:
    """One batch of waters, which can be concentrated by any factor within the model's range."""

    def __init__(self, waters: Waters, chosen: ParameterSet, co2: str, notes: Notes) -> None:
        self.chosen, self.co2 = chosen, choice(co2, TREATMENTS, "treatment of CO2")
        self.waters = within_set(waters, chosen, notes)
        self.carbonate = as_sampled(self.waters, chosen, notes).carbonate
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

    def note_others(self, recovery: Floats, notes: Notes) -> None:
        """Name any other mineral that is saturated by the time that the first scale is."""
        ln_factor = np.fmin(-np.log1p(-np.fmin.reduce(recovery) / self.water_share), self.last)
        found = self.every_index(np.arange(len(ln_factor)), ln_factor)
        # Aragonite is calcite in another form, and is never the first of the two.
        others = {m: si for m, si in found.items() if m not in (*SCALES, "aragonite")}
        notes.add_list(
            "also saturated at the first limit: {}",
            likely_minerals(others, self.waters.usable, 0),
        )

    def indices(self, rows: NDArray[np.int_], ln_factor: Floats) -> Floats:
        """One row a scale, for each of `rows` at its own factor. NaN where it cannot form."""
        found = self.every_index(rows, ln_factor)
        indices = np.array([found.get(name, np.full(len(rows), np.nan)) for name in SCALES])
        return np.where(np.isfinite(indices) & self.waters.usable[rows], indices, np.nan)

    def limits(self) -> tuple[Floats, Floats]:
        """The recovery at which each scale saturates, and its index in the feed."""
        from scipy.optimize.elementwise import find_root  # Slow to import.

        count = len(self.last)
        ladder = self.last[:, None] * np.linspace(0, 1, _RUNGS)
        indices = self.indices(np.repeat(np.arange(count), _RUNGS), ladder.ravel())
        indices = indices.reshape(len(SCALES), count, _RUNGS)
        rung = (indices >= 0).argmax(axis=2)  # The first that is saturated, or 0 if none is.
        ln_factor = np.where(indices[:, :, 0] >= 0, 0.0, np.nan)
        scale, row = np.nonzero(rung)

        def index(x: Floats, scale: Floats, row: Floats) -> Floats:
            return self.indices(row.astype(int), x)[scale.astype(int), np.arange(len(x))]

        if row.size:
            bracket = ladder[row, rung[scale, row] - 1], ladder[row, rung[scale, row]]
            ln_factor[scale, row] = find_root(
                index, bracket, args=(scale, row), tolerances={"fatol": 1e-6}
            ).x
        return -np.expm1(-ln_factor) * self.water_share + 0.0, indices[:, :, 0]


def limit_table(
    samples: pd.DataFrame, co2: str, parameters: str, progress: Callable[[int], None] | None = None
) -> pd.DataFrame:
    """`scale_limits` for a table in the form that `read_samples` returns."""
    chosen = parameter_set(choice(parameters, SETS_WITH_MINERALS, "parameter set with minerals"))
    for message in advice(samples):
        tell(message)
    parts = []
    for part, waters, notes in batches(samples, _BATCH):
        with np.errstate(all="ignore"):  # Rows that overflow are far out of range, and say so.
            strength = composition(waters, notes)["ionic_strength"]
            concentrates = _Concentrates(waters, chosen, co2, notes)
            recovery, in_feed = concentrates.limits()
            concentrates.note_others(recovery, notes)
        unchecked = {
            name: concentrates.waters.usable & np.isnan(si)
            for name, si in zip(SCALES, in_feed, strict=True)
        }
        notes.add_list("not checked, for want of an ion or a pH: {}", unchecked)
        at_calcite = strength / (1 - recovery[SCALES.index("calcite")] / concentrates.water_share)
        notes.add(
            (strength <= 1) & (at_calcite > 1),
            "calcite's index is untested in so strong a concentrate",
        )
        # Among those that are saturated already, the first is the one furthest past it.
        order = np.nan_to_num(np.where(recovery == 0, -in_feed, recovery), nan=np.inf)
        first = np.where(np.isnan(recovery).all(axis=0), "", np.array(SCALES)[order.argmin(axis=0)])
        columns = {
            f"recovery_{name}": values for name, values in zip(SCALES, recovery, strict=True)
        }
        parts.append(pd.DataFrame({**columns, "first_mineral": first, "notes": notes.texts()}))
        if progress:
            progress(part.start + len(first))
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
) -> pd.DataFrame:
    r"""The recovery at which calcite, gypsum, barite, celestite, silica and halite each saturate.

    Every solute is concentrated by one factor :math:`f`, and nothing precipitates. The recovery is

    .. math:: r = w \, (1 - 1/f)

    where :math:`w` is the sample's mass fraction of water. The search ends where a main ion leaves
    the range of the parameters. Saturation is not a design limit: antiscalants let a plant pass
    it, and the brine at a membrane's surface is stronger than the bulk.

    Parameters
    ----------
    samples
        As for `analyze`. Calcite needs a pH and an alkalinity.
    co2
        ``"open"`` holds the feed's pCO₂, as a membrane that passes CO₂ does, and is the cautious
        choice for calcite. ``"closed"`` keeps all the carbon in the concentrate.
    units, temperature_c
        The concentration unit and the temperature in °C, where the table gives none.
    parameters
        ``"usgs"`` (0-100 °C) or ``"hmw84"`` (25 °C, without silica).

    Returns
    -------
    DataFrame
        A row for each sample: ``sample``, ``recovery_<mineral>``, ``first_mineral`` and ``notes``.
        Recovery is kg of pure water per kg of sample, and 0 if the feed is saturated already. It is
        NaN if the search ends first, or if the scale could not be checked, which the notes then
        say. They also name any other mineral saturated by then, as anhydrite is in hot water.

    Examples
    --------
    >>> well = {"Na": 20, "Ca": 3, "SO4": 5, "Cl": 12, "HCO3": 4, "pH": 6.8}
    >>> limits = scale_limits(well, units="mmol/kgw").iloc[0]
    >>> print(limits["first_mineral"], f"{limits['recovery_calcite']:.2f}")
    calcite 0.34
    """
    choice(co2, TREATMENTS, "treatment of CO2 (a unit goes in units=)")
    return limit_table(samples_from(samples, units, temperature_c), co2, parameters)

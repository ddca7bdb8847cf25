"""`evaporate`: the minerals that a water leaves as it dries, and the brine between them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brinelib.core.arrays import Columns, Composition, celsius, one_number, total
from brinelib.core.inputs import temperature_of
from brinelib.core.ions import ionic_strength
from brinelib.core.ranges import RangeWarning, checked, messages, tell
from brinelib.core.threads import one_blas_thread
from brinelib.models import laliberte
from brinelib.models.evaporation.equilibrium import Chemistry, NoEquilibrium, Pond
from brinelib.models.evaporation.feed import allowed_minerals, prepared_feed, set_for_drying
from brinelib.models.evaporation.path import Walk, carried_ions, equilibrated, is_final
from brinelib.models.evaporation.system import System
from brinelib.models.minerals import MINERAL_NAME, known_at_25_only
from brinelib.models.pitzer.kernel import evaluate
from brinelib.models.pitzer.parameters import parameter_set
from brinelib.models.pitzer.speciation import macinnes_ln_gamma_h

# A path has done its work at this many times halite's onset, or with 1 % of its water left.
_FAR_PAST_HALITE, _NEARLY_DRY = 2, 100
_CUT_SHORT = "the path is cut short"


@dataclass(frozen=True, repr=False)
class Evaporation:
    """The result of `evaporate`. Amounts are per kg of water in the feed."""

    #: One row a step, with ``concentration_factor``, ``water_kg`` (liquid), ``evaporated_kg``,
    #: ``molality_<ion>``, ``ionic_strength``, ``water_activity``, ``density_kg_m3``,
    #: and ``moles_<mineral>`` for each mineral that was allowed. A feed with carbonate adds
    #: ``alkalinity_eq_kgw`` and ``ph``, and ``temperature_c`` comes last. Molalities are totals,
    #: with ion pairs counted in.
    path: pd.DataFrame
    #: One row for each mineral going ``in`` or ``out``, with ``event``, ``mineral``,
    #: ``concentration_factor``, ``water_activity`` and ``ionic_strength``.
    events: pd.DataFrame
    #: Whether the path reached the stop asked for or, without one, the final brine.
    complete: bool
    #: What was done to the feed, why the path ends, and what to doubt.
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        named = self.events.assign(mineral=self.events["mineral"].map(MINERAL_NAME))
        events = named.to_string(index=False, float_format="{:.4g}".format)
        lines = [f"Evaporation in {len(self.path)} steps"]
        lines.append(events if len(self.events) else "No mineral forms.")
        return "\n".join([*lines, *self.notes])


def _fold(water_kg: float) -> str:
    return f"{1 / water_kg:,.0f}-fold" if water_kg < 1e-3 else f"{1 / water_kg:.4g}-fold"


def _follow(walk: Walk, start: Pond) -> tuple[list[Pond], bool, str]:
    """The ponds of a walk, whether it got where it was going, and why it ends."""
    ponds: list[Pond] = []
    chemistry, wants_humidity = walk.chemistry, walk.least_water_activity > 0
    # A vanishing trace of some ion can put off the final brine for as long as any liquid is left.
    dry_moles = 1e-9 * start.water_kg * start.molality.sum()
    try:
        for pond in walk.ponds(start):
            ponds.append(pond)
            if pond.water_kg * pond.molality.sum() < dry_moles:
                return ponds, not (walk.least_water_kg or wants_humidity), "the brine has dried up"
            if walk.least_water_kg or not is_final(chemistry, pond) or walk.stop(pond):
                continue
            carried = " and ".join(carried_ions(chemistry, pond))
            if not wants_humidity:
                rest = f" (only {carried} would build up further)" if carried else ""
                return ponds, True, f"reached the final brine{rest}"
            if not carried:
                return ponds, False, "the brine dries up before it reaches that humidity"
    except NoEquilibrium:
        return ponds or [start], False, f"{_CUT_SHORT}: the solver found no stable equilibrium"
    stop = walk.stop(ponds[-1])
    if stop in chemistry.ions:
        return ponds, False, f"{_CUT_SHORT}: {stop} leaves the range of the parameters"
    goal = "concentration factor" if stop == "factor" else stop
    return ponds, True, f"reached the {goal} asked for"


def _late_ending(walk: Walk, last: Pond, events: pd.DataFrame) -> str | None:
    """Why a path ends, if an ion reaches its limit only in the last of the bittern."""
    ion, factor = walk.stop(last), 1 / last.water_kg
    if ion not in walk.chemistry.ions:
        return None
    halite = events.loc[events["mineral"] == "halite", "concentration_factor"].min()
    if factor >= _FAR_PAST_HALITE * halite:
        reached = "far past halite"
    elif factor >= _NEARLY_DRY:
        reached = "until over 99 % of its water had gone"
    else:
        return None
    return f"followed the brine {reached}, to where {ion} leaves the range of the parameters"


def _doubts(
    feed: dict[str, float], path: pd.DataFrame, events: pd.DataFrame, system: System
) -> list[str]:
    """What to distrust along a path."""
    chosen = system.parameters
    # The feed counts too: the path starts only once its excess has precipitated.
    along = {ion: np.r_[m, path[f"molality_{ion}"]] * (1 - 1e-9) for ion, m in feed.items()}
    doubts = messages(chosen.doubts(along))
    fixed = [m for m in events["mineral"].unique() if known_at_25_only(m, chosen.name)]
    if fixed and abs(system.temperature_c - 25) > 5:
        doubts.append(f"the solubility of {', '.join(fixed)} is known at 25 °C only")
    return doubts


def _totals(system: System, free: Columns) -> tuple[Columns, Columns]:
    """The path as an analysis would report it: total molalities, then any alkalinity and pH."""
    if "HCO3" not in free:
        return free, {}
    formed, fed = list(system.species[len(system.feed_ions) :]), len(system.feed_ions)
    ingredients = system.releases[len(system.minerals) :, :fed]
    bound = ingredients.T @ np.array([free[name] for name in formed])
    totals = {ion: free[ion] + held for ion, held in zip(system.feed_ions, bound, strict=True)}
    alkalinity = totals["HCO3"]
    totals["CO3"] = total(free.get(name, 0.0) for name in ("CO3", "MgCO3", "CaCO3"))
    totals["HCO3"] = np.maximum(alkalinity - 2 * totals["CO3"], 0)

    free, t = free | {"Cl": free.get("Cl", np.array(0.0))}, np.array(system.temperature_c)
    state = evaluate(free, t, system.parameters)
    ln_gamma_h = macinnes_ln_gamma_h(tuple(free), state, t, system.parameters)
    ph = -np.log10(free["H"] * np.exp(ln_gamma_h))
    return totals, {"alkalinity_eq_kgw": alkalinity, "ph": ph}


def _path_table(system: System, ponds: list[Pond]) -> tuple[pd.DataFrame, list[str]]:
    free = dict(zip(system.species, np.array([p.molality for p in ponds]).T, strict=True))
    (molality, carbonate), t = _totals(system, free), np.array(system.temperature_c)
    solids = np.array([p.solids for p in ponds]).T[: len(system.minerals)]
    water_kg, salts = np.array([p.water_kg for p in ponds]), laliberte.salt_fractions(molality)
    activity = np.exp([p.ln_water_activity for p in ponds])
    path = pd.DataFrame(
        {
            "concentration_factor": 1 / water_kg,
            "water_kg": water_kg,
            "evaporated_kg": [p.evaporated_kg for p in ponds],
            **{f"molality_{ion}": m for ion, m in molality.items()},
            "ionic_strength": ionic_strength(free),
            "water_activity": checked(activity, "water activity"),
            "density_kg_m3": checked(laliberte.density_of_salts(salts, t), "density"),
            # A solid that has only just appeared can sit a rounding error below zero.
            **{
                f"moles_{name}": np.maximum(n, 0)
                for name, n in zip(system.minerals, solids, strict=True)
            },
            **carbonate,
            "temperature_c": system.temperature_c,
        }
    )
    return path, [
        f"from {_fold(water_kg[where.argmax()])}, {message}"
        for where, message in laliberte.doubts("density", salts, t)
        if where.any()
    ]


def _event_table(chemistry: Chemistry, ponds: list[Pond], path: pd.DataFrame) -> pd.DataFrame:
    present = np.array([p.present for p in ponds], dtype=int)[:, : len(chemistry.minerals)]
    change = np.diff(present, axis=0, prepend=0)
    found = sorted(
        (row, "in" if change[row, k] > 0 else "out", k) for row, k in np.argwhere(change)
    )
    events = path.loc[
        [row for row, _, _ in found], ["concentration_factor", "water_activity", "ionic_strength"]
    ]
    events.insert(0, "event", [event for _, event, _ in found])
    events.insert(1, "mineral", [chemistry.minerals[k] for _, _, k in found])
    return events.astype({"event": str, "mineral": str}).reset_index(drop=True)


def _temperature(
    molality: Composition, temperature_c: float | None, parameters: str
) -> tuple[float, list[str]]:
    """The one temperature of the run. A sample's own gives way to that of a set that has one."""
    t, chosen = celsius(temperature_of(molality, temperature_c)), parameter_set(parameters)
    if t.size != 1:
        raise ValueError("evaporate takes one water at a time, and one temperature")
    if temperature_c is None and chosen.lowest_c == chosen.highest_c and chosen.lacks(t).any():
        note = f"evaporating at {chosen.lowest_c:g} °C, not at the sample's {t.item():g} °C"
        return chosen.lowest_c, [f"{note}: {chosen.coverage}, and usgs covers others"]
    chosen.require(t)
    return t.item(), []


def evaporate(
    molality: Composition,
    temperature_c: float | None = None,
    parameters: str = "hmw84",
    *,
    fractional: bool = False,
    minerals: Iterable[str] | None = None,
    max_concentration_factor: float | None = None,
    min_humidity_pct: float | None = None,
    step: float = 0.02,
    log_pco2: float = -3.4,
) -> Evaporation:
    r"""Evaporate one water at equilibrium, and return its path and its mineral events.

    Every step balances each ion and the water, holds each solid at saturation, and leaves no
    allowed mineral supersaturated, after Harvie and Weare (1980):

    .. math:: L m_i + \sum_k \nu_{ik} n_k = m_{i,0}, \qquad
              n_k \ge 0, \quad \mathrm{SI}_k \le 0, \quad n_k \, \mathrm{SI}_k = 0

    The concentration factor is initial over remaining liquid water, :math:`1/L`. Without a stop,
    the path ends at the final brine, which dries up without changing. Li, Br and NO₃ stay in
    solution. A water with alkalinity stays at equilibrium with the CO₂ of the air. Exchanging it
    makes or uses a little water, so the first factor can be just under 1.

    Parameters
    ----------
    molality
        The feed, in mol per kg of water, as for `activity`. HCO₃ + 2 CO₃ is its alkalinity; that
        of a sample table is the one that `analyze` finds, and is negative in an acid. Charge is
        balanced on Cl, and B, Si, NH₄, F, Fe and Mn are left out, each with a warning.
    temperature_c
        Temperature in °C. By default a sample's own if the set covers it, or else 25.
    parameters
        ``"hmw84"`` (25 °C), or ``"usgs"`` (0-100 °C), which is less reliable for double salts.
    fractional
        Remove solids as they form, as a saltworks does. ``out`` then means "stops forming".
    minerals
        The minerals that may form. By default, all that the set has but goergeyite, dolomite and
        magnesite, which are too slow to form in a pond.
    max_concentration_factor, min_humidity_pct
        Stop at this factor or this relative humidity, whichever comes first.
    step
        The share of the liquid water removed per step. Events do not depend on it.
    log_pco2
        log10 of the pressure of CO₂ in the air, in atm.

    Returns
    -------
    Evaporation
        The path and its events, in mol and kg per kg of water in the feed.

    Raises
    ------
    ValueError
        For impossible input, or a temperature that the set does not cover.

    Warns
    -----
    RangeWarning
        If the path is cut short; ``complete`` is then false and ``notes`` says why. An ion that
        leaves the model's range only far past halite, or past 100-fold, gets the note alone.

    References
    ----------
    Harvie and Weare (1980). Geochim. Cosmochim. Acta 44, 981-997.

    Examples
    --------
    >>> run = evaporate({"Na": 0.5, "Ca": 0.01, "Cl": 0.5, "SO4": 0.01})
    >>> run.events[["event", "mineral", "concentration_factor"]].round(2)
      event    mineral  concentration_factor
    0    in     gypsum                  5.74
    1    in  anhydrite                 11.13
    2   out     gypsum                 11.13
    3    in     halite                 12.15
    """
    temperature, notes = _temperature(molality, temperature_c, parameters)
    feed, changes = prepared_feed(molality, temperature_c)
    notes += changes
    chosen = set_for_drying(parameters, "HCO3" in feed)
    allowed = allowed_minerals(minerals, feed, parameters)
    log_pco2 = one_number(log_pco2, "log_pco2", low=-10, below=1)
    chemistry = Chemistry(System(list(feed), allowed, chosen, temperature, log_pco2))
    least_water_kg = humidity = 0.0
    if max_concentration_factor is not None:
        least_water_kg = 1 / one_number(max_concentration_factor, "max_concentration_factor", low=1)
    if min_humidity_pct is not None:
        humidity = one_number(min_humidity_pct, "min_humidity_pct", below=100, above=True) / 100
    step = one_number(step, "step", low=0.001, below=0.25)
    walk = Walk(chemistry, step, fractional, least_water_kg, humidity)
    with one_blas_thread():
        try:
            start = equilibrated(chemistry, np.array(list(feed.values())))
        except NoEquilibrium:
            message = "the solver found no equilibrium for this supersaturated feed"
            raise ValueError(message) from None
        for note in notes:
            tell(note)
        ponds, complete, ending = _follow(walk, start)
        if (start.present != ponds[0].present).any():
            ponds.insert(0, start)  # A first precipitate that a fractional run leaves at once.
        path, density_notes = _path_table(chemistry.system, ponds)
    events = _event_table(chemistry, ponds, path)

    # A late end is ordinary, unless it misses a stop, or comes of leaving minerals out.
    late = None
    if not (complete or least_water_kg or humidity) and minerals is None:
        late = _late_ending(walk, ponds[-1], events)
    ending = f"{late or ending}, at {_fold(ponds[-1].water_kg)}"
    doubts = _doubts(feed, path, events, chemistry.system)
    if complete or late:
        notes.append(ending)
    else:
        doubts.insert(0, ending)
    for doubt in doubts:
        tell(doubt, RangeWarning)
    return Evaporation(path, events, complete, (*notes, *doubts, *density_notes))

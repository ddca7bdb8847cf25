"""What goes into an evaporation: a water whose charge balances, and the minerals allowed."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cache

import numpy as np

from brinelib.core.arrays import Composition, choice
from brinelib.core.formulas import CHARGE
from brinelib.core.inputs import amounts, temperature_of
from brinelib.core.ranges import messages
from brinelib.models import laliberte
from brinelib.models.carbonate import carbonate_columns, checked_columns, sample_alkalinity
from brinelib.models.minerals import MINERAL_NAME, SLOW_MINERALS, minerals_of
from brinelib.models.pitzer.parameters import ParameterSet, parameter_set

_ROUNDING = 0.01  # Of the anion charge: the most that sulfate is trimmed when Cl cannot balance.
_RICH_IN_LITHIUM = 0.005  # Of the charge.
# Each of these soon leaves a drying water, as a gas or as a mineral that is not modelled.
_LEFT_OUT = ("NH4", "F", "Fe", "Mn", "B", "Si")
_SYNONYMS = {"astrakhainite": "bloedite", "glaserite": "aphthitalite", "schoenite": "picromerite"}
_SYNONYMS |= {name: key for key, name in MINERAL_NAME.items()}
# What the last brines reach, in mol/kg, with the soda minerals and with the calcium chlorides.
_SODA_LIMITS = {"Na": 12.0, "K": 18.0, "HCO3": 6.0, "CO3": 10.0}
# An acid has no last brine. Its path ends near pH 0, as far as it was compared with PHREEQC.
_ACID_LIMITS = {"H": 1.0, "HSO4": 1.0}
_USGS_LIMITS = {"Ca": 12.0, "Cl": 24.0}


def prepared_feed(
    molality: Composition, temperature_c: float | None = None
) -> tuple[dict[str, float], list[str]]:
    """A feed with its alkalinity as HCO3 and its charge balanced on Cl, and what was changed."""
    ions = amounts(molality, laliberte.IONS, "ion")
    if any(m.size != 1 for m in ions.values()):
        raise ValueError("evaporate takes one water at a time, so each molality is one number")
    columns = checked_columns(carbonate_columns(molality))
    chosen = parameter_set("usgs")  # It has boron, silica and the sample's own temperature.
    t = np.asarray(temperature_of(molality, temperature_c), dtype=float)
    t = np.clip(t, chosen.lowest_c, chosen.highest_c)
    alkalinity, contradictions = sample_alkalinity(ions, t, chosen, columns)  # Negative in an acid.
    notes = messages(contradictions)

    given = {ion: m.item() for ion, m in ions.items() if ion != "CO3"} | {"HCO3": alkalinity.item()}
    feed = {ion: m for ion, m in given.items() if m != 0}
    anions = -sum(CHARGE[ion] * m for ion, m in feed.items() if CHARGE[ion] < 0 and m > 0)
    left_out = [f"{feed.pop(ion):.3g} mol/kg of {ion}" for ion in _LEFT_OUT if ion in feed]
    if left_out:
        notes.append(f"left out {', '.join(left_out)}, whose minerals are not modelled")
    if feed.get("Li", 0) > _RICH_IN_LITHIUM * anions:
        notes.append("lithium minerals are not modelled, so all of the lithium stays in solution")
    return feed, notes + _balance(feed, anions)


def _balance(feed: dict[str, float], anions: float) -> list[str]:
    """Change the `feed` so that its charge balances, and say how."""
    excess = sum(CHARGE[ion] * m for ion, m in feed.items())
    if abs(excess) <= 1e-13 * anions:
        return []
    before = feed.get("Cl", 0.0)
    if before + excess > 0:
        feed["Cl"] = before + excess
        change = f"by {excess:+.3g} mol/kg (from {before:.5g} to {feed['Cl']:.5g})"
        return [f"charge balanced on Cl, {change}"] if abs(excess) > 1e-9 * anions else []

    # Taking out all the Cl would not be enough. In a river, alkalinity is the anion to trim.
    if feed.get("HCO3", 0.0) > -excess:
        feed["HCO3"] += excess
        return [f"with too little Cl, charge balanced on alkalinity, by {excess:+.3g} eq/kg"]
    surplus, notes = -(before + excess), []
    if surplus > min(_ROUNDING * anions, feed.get("SO4", 0.0)):
        raise ValueError("the charge cannot be balanced on Cl: the other anions exceed the cations")
    if feed.pop("Cl", 0.0):
        notes.append(f"charge balanced on Cl, by {-before:+.3g} mol/kg (from {before:.5g} to 0)")
    if surplus:
        feed["SO4"] -= surplus / 2
        notes.append(f"with no Cl to remove, charge balanced on SO4, by {-surplus / 2:+.3g} mol/kg")
    return notes


def allowed_minerals(
    minerals: Iterable[str] | None, ions: Collection[str], parameters: str
) -> list[str]:
    """Those of the minerals asked for that the ions can form. By default, all but the slow ones."""
    possible = minerals_of([*ions, "H", "CO3"] if "HCO3" in ions else ions, parameters)
    if minerals is None:
        # Aragonite is always the more soluble, so beside calcite it could never form.
        return [name for name in possible if name not in (*SLOW_MINERALS, "aragonite")]
    known = minerals_of(CHARGE, parameters)
    names = [str(name).lower() for name in ([minerals] if isinstance(minerals, str) else minerals)]
    chosen = {choice(_SYNONYMS.get(name, name), known, "mineral") for name in names}
    return [name for name in possible if name in chosen]


@cache
def set_for_drying(name: str, alkaline: bool) -> ParameterSet:
    """A parameter set, with its limits raised to what its own last brines reach."""
    chosen = parameter_set(name)
    limits = dict(chosen.highest_molality)
    if alkaline:
        limits |= _SODA_LIMITS | _ACID_LIMITS
    if name == "usgs":
        limits |= _USGS_LIMITS
    return replace(chosen, highest_molality=limits)

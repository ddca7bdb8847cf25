"""`speciate`: pH, the carbonate system, and the minerals that depend on them."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinelib.core.arrays import Columns, Composition, Floats, Mask, common_shape, numbers, total
from brinelib.core.inputs import entries, is_sample_table, labels_of, temperature_of
from brinelib.core.labels import aligned, as_table, summary
from brinelib.core.ranges import Doubt, checked, impossible, outside, warn
from brinelib.models.minerals import SETS_WITH_MINERALS, indices_from_state, minerals_of
from brinelib.models.pitzer.carbonate_inputs import (
    CARBONATE_COLUMNS,
    HIGHEST_PCO2_ATM,
    NO_CARBON,
    NO_WATER,
    CarbonateInputs,
    carbonate_inputs,
    too_acid_to_tell,
    water_ions_matter,
)
from brinelib.models.pitzer.kernel import State, evaluate
from brinelib.models.pitzer.parameters import ParameterSet, checked_brine
from brinelib.models.pitzer.reactions import reactions_of
from brinelib.models.pitzer.speciation import QUANTITIES, alkalinity_of, solutes_of, solve

_LIMITS: dict[str, dict[str, Any]] = {
    "ph": {"below": 14},
    "alkalinity_eq_kgw": {"low": -np.inf},
    "dic_mol_kgw": {},
    "log_pco2": {"low": -20, "below": 2},
}
_COLD_C, _BORATE_SHARE = 15, 0.02
_NEARLY_ALL = 0.98  # Of the carbon.
_ALL_GAS = "total carbon and pCO2 cannot fix a pH this low; give a pH or an alkalinity"


@dataclass(frozen=True, repr=False)
class Speciation:
    """The result of `speciate`. Every value has the broadcast shape of the input."""

    #: pH, on the MacInnes scale.
    ph: Floats
    #: Total alkalinity, in equivalents per kg of water.
    alkalinity_eq_kgw: Floats
    #: Dissolved inorganic carbon, in mol per kg of water.
    dic_mol_kgw: Floats
    #: log10 of the pressure (strictly, fugacity) of CO₂ at equilibrium with the water, in atm.
    log_pco2: Floats
    #: Mol per kg of water of each free species. ``"B"`` is B(OH)₃ and ``"Si"`` is H₄SiO₄.
    molality: dict[str, Floats]
    #: Activity coefficient of each species, unscaled, as in `Activity`.
    gamma: dict[str, Floats]
    #: Water activity.
    water_activity: Floats
    #: Ionic strength of the species, mol per kg of water.
    ionic_strength: Floats
    #: Saturation index of every mineral that the water can form.
    saturation_indices: dict[str, Floats]
    #: The caller's labels, if the input had any.
    index: pd.Index | None = field(default=None, compare=False)

    def to_frame(self) -> pd.DataFrame:
        """The result as a table.

        Returns
        -------
        DataFrame
            A row for each water, under the caller's own index, with the single fields, then
            ``si_<mineral>``, then ``free_<species>`` in mol per kg of water.
        """
        columns = {
            name: getattr(self, name) for name in (*QUANTITIES, "water_activity", "ionic_strength")
        }
        columns |= {f"si_{name}": index for name, index in self.saturation_indices.items()}
        columns |= {f"free_{name}": m for name, m in self.molality.items()}
        return as_table(columns, self.index)

    def __repr__(self) -> str:
        return summary("Speciation", self.to_frame().filter([*QUANTITIES, "si_calcite"]))


class Equilibrium(NamedTuple):
    """Waters at equilibrium. Where one is not speciated, its ions count as given."""

    species: Columns
    state: State  # NaN, but for the ionic strength, where the water activity is impossible.
    carbonate: Columns  # All four `QUANTITIES`, NaN where not speciated; or none, if none can be.
    indices: Columns


def _speciated(
    molality: Columns, t: Floats, chosen: ParameterSet, ways: Sequence[Columns]
) -> tuple[Columns, State, Columns]:
    """Speciate each water by the first of the `ways`, each two quantities, that has a solution."""
    names = reactions_of(solutes_of(molality), chosen.name).species
    shape = common_shape(t, *molality.values(), *(x for way in ways for x in way.values()))
    species = {name: np.full(shape, molality.get(name, 0.0)) for name in names}
    state = State(np.empty((len(names), *shape)), *(np.empty(shape) for _ in range(3)))
    carbonate = {name: np.full(shape, np.nan) for name in QUANTITIES}

    def some(columns: Columns, rows: Mask) -> Columns:
        return {name: np.broadcast_to(x, shape)[rows] for name, x in columns.items()}

    t = np.broadcast_to(t, shape)
    for given in ways:
        rows = np.isnan(carbonate["ph"]) & np.isfinite(total(given.values()))
        if not rows.any():
            continue
        highest = HIGHEST_PCO2_ATM if "ph" in given and "log_pco2" not in given else np.inf
        found = solve(some(molality, rows), t[rows], chosen, **some(given, rows))
        solved = found.quantities["log_pco2"] < np.log10(highest)
        for whole, part in zip(state, found.state, strict=True):
            whole[..., rows] = part
        for name, values in found.quantities.items():
            carbonate[name][rows] = np.where(solved, values, np.nan)
        for name, m in found.molality.items():
            species[name][rows] = np.where(solved, m, species[name][rows])
    left = np.isnan(carbonate["ph"])
    for whole, part in zip(state, evaluate(some(species, left), t[left], chosen), strict=True):
        whole[..., left] = part
    return species, state, carbonate


def equilibrium(
    molality: Columns, t: Floats, chosen: ParameterSet, ways: Sequence[Columns] = ()
) -> Equilibrium:
    """The species, speciated if there are any `ways`, and the indices that follow from them."""
    with np.errstate(all="ignore"):  # What overflows is impossible, and is left out below.
        if ways:
            species, state, carbonate = _speciated(molality, t, chosen, ways)
        else:
            species, state, carbonate = molality, evaluate(molality, t, chosen), {}
        absurd = impossible(np.exp(state.ln_water_activity), "water activity")
    if absurd.any():
        state = State._make([*(np.where(absurd, np.nan, x) for x in state[:3]), state[3]])
    if chosen.name not in SETS_WITH_MINERALS:
        return Equilibrium(species, state, carbonate, {})
    indices = indices_from_state(species, state, t, chosen.name)
    without_ph = minerals_of(molality, chosen.name)
    has_ph = np.isfinite(carbonate.get("ph", np.nan))
    indices = {m: x if m in without_ph else np.where(has_ph, x, np.nan) for m, x in indices.items()}
    return Equilibrium(species, state, carbonate, indices)


def cold_borate(found: Equilibrium, temperature_c: Floats) -> Doubt:
    """Where borate matters, and rests on constants for 25 °C."""
    borate = sum(m for name, m in found.species.items() if name.endswith("(OH)4"))
    alkalinity = np.abs(found.carbonate["alkalinity_eq_kgw"])
    return Doubt(
        (temperature_c < _COLD_C) & (borate > _BORATE_SHARE * alkalinity),
        "the borate constants are those of 25 °C, so in cold water pCO2 is up to a third too high",
    )


def carbonate_columns(molality: Composition) -> dict[str, Any]:
    """Any pH, alkalinity and total carbon that a sample table has."""
    if not is_sample_table(molality):
        return {}
    return {name: molality[name] for name in CARBONATE_COLUMNS if name in molality}


def checked_columns(columns: Mapping[str, Any]) -> Columns:
    """Those columns as arrays of possible values, with NaN in their gaps."""
    arrays = {}
    for name, values in columns.items():
        missing = np.asarray(pd.isna(values))
        filled = np.where(missing, 0, np.asarray(values))
        arrays[name] = np.where(missing, np.nan, numbers(filled, name, **_LIMITS[name]))
    return arrays


def sample_alkalinity(
    ions: Columns, t: Floats, chosen: ParameterSet, columns: Columns
) -> tuple[Floats, list[Doubt]]:
    """The alkalinity of waters as they were sampled, and any contradiction in their analyses."""
    if not columns:
        return alkalinity_of(ions), []
    inputs = carbonate_inputs(ions, t, chosen, columns)
    species, _, found, _ = equilibrium(ions, t, chosen, inputs.ways())
    implied = found["alkalinity_eq_kgw"]
    is_known = np.isfinite(implied) & (~inputs.unmeasured | water_ions_matter(ions, inputs.ph))
    otherwise = np.where(np.isnan(inputs.alkalinity), alkalinity_of(ions), inputs.alkalinity)
    doubts = list(inputs.disagreements(species, found))
    for used, rows in (("pH", is_known), ("alkalinity", ~is_known)):
        why = f"no water has that pH, alkalinity and carbon together, so only the {used} is used"
        doubts.append(Doubt(inputs.refuted(found) & rows, why))
    return np.where(is_known, implied, otherwise), doubts


def _from_ph(inputs: CarbonateInputs, t: Floats, chosen: ParameterSet) -> Equilibrium:
    """Speciate waters from a pH and a measure of carbon. Where those conflict, neither stands."""
    found = equilibrium(inputs.molality, t, chosen, inputs.ways())
    warn(inputs.doubts_on_ph(found.carbonate))
    refuted = inputs.refuted(found.carbonate)
    carbonate = {name: np.where(refuted, np.nan, x) for name, x in found.carbonate.items()}
    return found._replace(carbonate=carbonate)


def _from_pair(ions: Columns, t: Floats, chosen: ParameterSet, pair: Columns) -> Equilibrium:
    """Speciate waters from two quantities that the caller chose."""
    unknown = np.array(np.nan)
    ph, alkalinity, carbon, log_pco2 = (pair.get(name, unknown) for name in QUANTITIES)
    if "ph" in pair and "log_pco2" not in pair:
        hopeless = too_acid_to_tell(ions, t, chosen, ph, alkalinity)
        warn([Doubt(hopeless, NO_CARBON)], UserWarning)
        alkalinity, carbon = np.where(hopeless, np.nan, alkalinity), np.where(hopeless, 0.0, carbon)
        # If the pair is refuted, the ions count as given, with HCO3 for any alkalinity.
        ions = {"HCO3": np.fmax(alkalinity - alkalinity_of(ions), 0)} | ions
        return _from_ph(CarbonateInputs(ions, ph, alkalinity, carbon, hopeless), t, chosen)
    # Without a solution, these pairs do not even say what ions a water holds.
    found = equilibrium(ions | {"HCO3": unknown}, t, chosen, [pair])
    all_gas = np.isfinite(log_pco2) & (found.species["CO2"] > _NEARLY_ALL * carbon)
    pressure, what = 10 ** found.carbonate["log_pco2"], "a model without terms for pressure"
    warn([Doubt(np.isnan(pressure), NO_WATER), Doubt(all_gas, _ALL_GAS)])
    warn([outside(pressure, 0, HIGHEST_PCO2_ATM, "pCO2", "atm", what)])
    return found


def _species(
    ions: Columns, t: Floats, chosen: ParameterSet, given: Columns, columns: Columns
) -> Equilibrium:
    """Speciate from the caller's quantities, made up to two from the brine: carbon, then pH."""
    has_carbon = bool({"HCO3", "CO3"} & ions.keys() or columns.keys() - {"ph"})
    if len(given) == 1 and given.keys() <= {"dic_mol_kgw", "log_pco2"} and has_carbon:
        alkalinity, contradictions = sample_alkalinity(ions, t, chosen, columns)
        warn(contradictions, UserWarning)
        given = given | {"alkalinity_eq_kgw": alkalinity}
    if len(given) < 2 and "ph" in columns and "ph" not in given:
        given = given | {"ph": numbers(columns["ph"], "ph")}

    if len(given) == 2:
        return _from_pair(ions, t, chosen, given)
    if given.keys() == {"ph"}:
        is_extreme_sample = "ph" in columns and water_ions_matter(ions, given["ph"]).all()
        if has_carbon or is_extreme_sample:  # The analysis supplies the carbon, as in `analyze`.
            inputs = carbonate_inputs(ions, t, chosen, columns | given)
            found = _from_ph(inputs, t, chosen)
            warn(inputs.disagreements(found.species, found.carbonate), UserWarning)
            warn(inputs.gaps(), UserWarning)
            return found
    count = len(given) or int(has_carbon)
    raise ValueError(f"give exactly two of {', '.join(QUANTITIES)}; found {count}")


def speciate(
    molality: Composition,
    temperature_c: ArrayLike | None = None,
    parameters: str = "usgs",
    *,
    ph: ArrayLike | None = None,
    alkalinity_eq_kgw: ArrayLike | None = None,
    dic_mol_kgw: ArrayLike | None = None,
    log_pco2: ArrayLike | None = None,
) -> Speciation:
    r"""Solve the carbonate system of brines, with any boron and silica, from two of its quantities.

    Each species :math:`s` is made of components :math:`j` (the solutes, H, CO₃ and water), and
    obeys the law of mass action with Pitzer's activity coefficients:

    .. math:: \gamma_s m_s = K_s \prod_j a_j^{\nu_{sj}}

    Alkalinity counts HCO₃, CO₃, borates, silicates and OH, less H and HSO₄. In a brine pH is a
    convention. This is the MacInnes scale, as in PHREEQC, and an error in pH passes almost one for
    one into calcite's index. That index is good to about 0.1 in seawater, and untested in stronger
    brines. There, prefer alkalinity with DIC or pCO₂, which need no scale.

    Parameters
    ----------
    molality
        Totals in mol per kg of water, as for `activity`, with ``"B"`` and ``"Si"`` under
        ``"usgs"``. If fewer than two quantities are given, the brine supplies its own carbon, as in
        `analyze`, and after that a sample table's ``ph``. HCO₃ + 2 CO₃ is an alkalinity. With two
        given, HCO₃ and CO₃ are replaced.
    temperature_c
        Temperature in °C. By default a sample table's own, or else 25.
    parameters
        ``"usgs"`` (0-100 °C) or ``"hmw84"`` (25 °C).
    ph, alkalinity_eq_kgw, dic_mol_kgw, log_pco2
        Any two of pH, alkalinity in eq per kg of water, dissolved inorganic carbon in mol per kg of
        water, and log10 of the pressure of CO₂ in atm.

    Returns
    -------
    Speciation
        All four quantities, the species in mol per kg of water, and the saturation indices.

    Raises
    ------
    ValueError
        As `activity` does, and unless just two quantities are given, each a possible value.

    Warns
    -----
    RangeWarning
        As `activity` does; for borate in cold water; where a pH implies over an atmosphere of CO₂;
        and where the two quantities cannot fix the water, or cannot hold together, as when a pH
        implies over 10 atm. Then they and the species are NaN. From a pH and an alkalinity or DIC,
        the water activity and the indices that need no pH are still given, as in `analyze`.
    UserWarning
        Where a table's measures of carbon disagree, or a water is taken to hold none. An acid
        water is, if its alkalinity would need less than none, or over an atmosphere of CO₂.

    References
    ----------
    Harvie, Møller and Weare (1984). Geochim. Cosmochim. Acta 48, 723-751.

    Appelo (2015). Appl. Geochem. 55, 62-71.

    Examples
    --------
    >>> sea = {"NaCl": 0.43, "MgCl2": 0.055, "Na2SO4": 0.029, "CaCl2": 0.0107}
    >>> water = speciate(sea, ph=8.2, alkalinity_eq_kgw=0.0024)
    >>> print(f"{water.log_pco2:.2f} {water.saturation_indices['calcite']:.2f}")
    -3.30 0.73
    """
    asked = dict(zip(QUANTITIES, (ph, alkalinity_eq_kgw, dic_mol_kgw, log_pco2), strict=True))
    solutes, temperature, given, own = aligned(
        entries(molality),
        temperature_of(molality, temperature_c),
        {name: value for name, value in asked.items() if value is not None},
        carbonate_columns(molality),
    )
    ions, t, chosen = checked_brine(solutes, temperature, parameters)
    known = {name: numbers(value, name, **_LIMITS[name]) for name, value in given.items()}
    found = _species(ions, t, chosen, known, checked_columns(own) if len(known) < 2 else {})
    state, unsolved = found.state, np.isnan(found.carbonate["ph"])

    def known_of(values: Columns, without_ph: Collection[str] = ()) -> Columns:
        blanked = {name: np.where(unsolved, np.nan, x)[()] for name, x in values.items()}
        return blanked | {name: values[name] for name in without_ph}

    species = known_of(found.species)
    warn([*chosen.doubts(ions), cold_borate(found, t)])
    warn(chosen.doubts({ion: species[ion] for ion in ("HCO3", "CO3") if ion not in ions}))
    water_activity = np.exp(state.ln_water_activity)
    checked(water_activity[np.isfinite(state.ionic_strength)], "water activity")
    with np.errstate(over="ignore"):
        gamma = np.exp(state.ln_gamma)
    checked(gamma[..., ~unsolved], "activity coefficient")
    return Speciation(
        **known_of(found.carbonate),
        molality=species,
        gamma=known_of(dict(zip(species, gamma, strict=True))),
        water_activity=water_activity,
        ionic_strength=state.ionic_strength[()],
        saturation_indices=known_of(found.indices, minerals_of(ions, parameters)),
        index=labels_of(molality, temperature, given),
    )

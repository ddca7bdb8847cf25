"""`speciate`: pH, the carbonate system, and the minerals that depend on them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinelib.core.arrays import Composition, Floats, numbers
from brinelib.core.inputs import entries, is_sample_table, labels_of, temperature_of
from brinelib.core.ions import dissociate
from brinelib.core.labels import aligned, as_table, summary
from brinelib.core.ranges import Doubt, warn
from brinelib.models.minerals import indices_from_state
from brinelib.models.pitzer.parameters import checked_brine
from brinelib.models.pitzer.speciation import QUANTITIES, alkalinity_of, solve

_LIMITS: dict[str, dict[str, Any]] = {
    "ph": {"below": 14},
    "alkalinity_eq_kgw": {"low": -np.inf},
    "dic_mol_kgw": {},
    "log_pco2": {"low": -20, "below": 2},
}
_COLD_C, _BORATE_SHARE = 15, 0.02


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


def doubts(
    species: Mapping[str, Floats], quantities: Mapping[str, Floats], temperature_c: Floats
) -> Iterator[Doubt]:
    """Where a water has no solution, or its borate rests on constants for 25 °C."""
    yield Doubt(
        np.isnan(quantities["ph"]),
        "no carbonate results: no water has that pH, alkalinity and carbon together",
    )
    borate = sum(m for name, m in species.items() if name.endswith("(OH)4"))
    alkalinity = np.abs(quantities["alkalinity_eq_kgw"])
    yield Doubt(
        (temperature_c < _COLD_C) & (borate > _BORATE_SHARE * alkalinity),
        "the borate constants are those of 25 °C, so in cold water pCO2 is up to a third too high",
    )


def _two_quantities(molality: Composition, asked: Mapping[str, Any]) -> dict[str, Any]:
    """The caller's arguments, made up to two from the brine: its alkalinity first, then its pH."""
    given = {name: value for name, value in asked.items() if value is not None}
    own: dict[str, Any] = {}
    ions = dissociate(molality)
    by_ions = "HCO3" in ions or "CO3" in ions
    if by_ions:
        own["alkalinity_eq_kgw"] = None  # Worked out once the molalities are checked.
    if is_sample_table(molality):
        own |= {name: molality[name] for name in ("alkalinity_eq_kgw", "ph") if name in molality}
        if "alkalinity_eq_kgw" in molality and by_ions:
            stated = np.asarray(own["alkalinity_eq_kgw"], dtype=float)
            own["alkalinity_eq_kgw"] = np.where(np.isnan(stated), alkalinity_of(ions), stated)
    for name, value in own.items():
        if len(given) < 2:
            given.setdefault(name, value)
    if len(given) != 2:
        raise ValueError(f"give exactly two of {', '.join(QUANTITIES)}; found {len(given)}")
    return given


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
        ``"usgs"``. HCO₃ + 2 CO₃ is the alkalinity, if fewer than two quantities are given; after
        that a sample table's ``ph`` is used. With two given, HCO₃ and CO₃ are replaced.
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
        As `activity` does; for borate in cold water; and where the two quantities cannot hold
        together, which gives NaN.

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
    solutes, temperature, given = aligned(
        entries(molality), temperature_of(molality, temperature_c), _two_quantities(molality, asked)
    )
    ions, t, chosen = checked_brine(solutes, temperature, parameters)
    known = {
        name: alkalinity_of(ions) if value is None else numbers(value, name, **_LIMITS[name])
        for name, value in given.items()
    }
    found = solve(ions, t, chosen, **known)
    warn([*chosen.doubts(ions), *doubts(found.molality, found.quantities, t)])
    warn(chosen.doubts({ion: found.molality[ion] for ion in ("HCO3", "CO3") if ion not in ions}))
    return Speciation(
        **found.quantities,
        molality=found.molality,
        gamma=dict(zip(found.molality, np.exp(found.state.ln_gamma), strict=True)),
        water_activity=np.exp(found.state.ln_water_activity),
        ionic_strength=found.state.ionic_strength,
        saturation_indices=indices_from_state(found.molality, found.state, t, parameters),
        index=labels_of(molality, temperature, given),
    )

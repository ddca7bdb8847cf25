"""Minerals: solubility products and saturation indices."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from brinelib.core.arrays import Composition, Floats, choice, total
from brinelib.core.formulas import CHARGE
from brinelib.core.tables import read_table
from brinelib.models.pitzer.kernel import State, checked_state, evaluate
from brinelib.models.pitzer.parameters import checked_brine
from brinelib.models.pitzer.reactions import log_constants

_TABLE = read_table("models/minerals")
MINERAL_FORMULA: dict[str, str] = _TABLE["formula"].to_dict()
#: What to call each mineral in a sentence or a chart.
MINERAL_NAME: dict[str, str] = _TABLE["name"].fillna(_TABLE.index.to_series()).to_dict()
#: Moles of water, and of each ion, that one mole of a mineral releases.
HYDRATION: dict[str, float] = _TABLE["H2O"].to_dict()
RELEASES: dict[str, dict[str, int]] = {
    mineral: row[row > 0].to_dict()
    for mineral, row in _TABLE.drop(columns=["name", "formula", "H2O"]).iterrows()
}
SETS_WITH_MINERALS = ("usgs", "hmw84")
#: Stable, but so slow to form that a water can stay supersaturated in them for years.
SLOW_MINERALS = ("goergeyite", "dolomite", "magnesite")


@cache
def _coefficients(parameters: str) -> dict[str, Floats]:
    if parameters not in SETS_WITH_MINERALS:
        raise ValueError(f"the {parameters} parameters have no minerals; use usgs or hmw84")
    coefficients = {}
    for name, *k in read_table(f"models/minerals_{parameters}").itertuples():
        if name not in RELEASES:
            raise ValueError(f"{name} is in minerals_{parameters}.csv, but not in minerals.csv")
        if name in coefficients or np.isnan(k).any():
            raise ValueError(f"{name} needs one row in minerals_{parameters}.csv, with no gaps")
        if sum(CHARGE[ion] * count for ion, count in RELEASES[name].items()):
            raise ValueError(f"the ions of {name} in minerals.csv do not balance in charge")
        coefficients[name] = np.pad(np.array(k, dtype=float), (0, 6 - len(k)))
    return coefficients


def minerals_of(species: Collection[str], parameters: str) -> list[str]:
    """The minerals of a set that can form from `species`. A carbonate needs H among them."""
    usable = set(species) if "H" in species else set(species) - {"CO3"}
    return [name for name in _coefficients(parameters) if set(RELEASES[name]) <= usable]


def known_at_25_only(mineral: str, parameters: str) -> bool:
    """Whether the set gives the mineral's solubility product no temperature dependence."""
    return not _coefficients(parameters)[mineral][1:].any()


def log_k(mineral: str, temperature_c: ArrayLike = 25.0, parameters: str = "usgs") -> Floats:
    r"""Base-10 logarithm of a mineral's solubility product, over the set's temperature range.

    .. math:: \log K = k_0 + k_1 T + k_2/T + k_3 \log T + k_4/T^2 + k_5 T^2

    The ``"usgs"`` values are from Appelo (2015), the ``"hmw84"`` ones from
    Harvie et al. (1984).

    Parameters
    ----------
    mineral
        A name such as ``"halite"``.
    temperature_c
        Temperature in °C.
    parameters
        The Pitzer parameter set, as for `brinelib.activity`.

    Returns
    -------
    ndarray
        log10 K, on the molal scale.

    References
    ----------
    Appelo (2015). Appl. Geochem. 55, 62-71.

    Harvie, Møller and Weare (1984). Geochim. Cosmochim. Acta 48, 723-751.

    Examples
    --------
    >>> print(log_k("halite", parameters="hmw84"))
    1.5704
    """
    t = checked_brine({}, temperature_c, parameters)[1]
    return _log_k([choice(mineral, _coefficients(parameters), "mineral")], t, parameters)[0]


def _log_k(minerals: list[str], temperature_c: Floats, parameters: str) -> Floats:
    rows = [_coefficients(parameters)[mineral] for mineral in minerals]
    return log_constants(np.reshape(rows, (-1, 6)), temperature_c)


def indices_from_state(
    molality: Mapping[str, Floats], state: State, temperature_c: Floats, parameters: str
) -> dict[str, Floats]:
    """Saturation indices of brines that the kernel has already seen."""
    with np.errstate(divide="ignore"):
        log_activity = {
            ion: (np.log(m) + ln_gamma) / np.log(10)
            for (ion, m), ln_gamma in zip(molality.items(), state.ln_gamma, strict=True)
        }
    log_water = state.ln_water_activity / np.log(10)
    minerals = minerals_of(molality, parameters)
    return {
        name: total(count * log_activity[ion] for ion, count in RELEASES[name].items())
        + (HYDRATION[name] * log_water - log_k)
        for name, log_k in zip(minerals, _log_k(minerals, temperature_c, parameters), strict=True)
    }


def saturation_indices(
    molality: Composition, temperature_c: ArrayLike | None = None, parameters: str = "usgs"
) -> dict[str, Floats]:
    r"""Saturation index of every mineral that the given ions can form.

    .. math:: \mathrm{SI} = \log_{10} \frac{a_w^{n} \prod_i (\gamma_i m_i)^{\nu_i}}{K}

    It is positive where the mineral can precipitate, and minus infinity where one of its ions is
    at zero. The range is that of `brinelib.activity`. Carbonates need a pH: see
    `brinelib.speciate`.

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt.
    temperature_c
        Temperature in °C. By default a sample table's own, or else 25.
    parameters
        The Pitzer parameter set, as for `brinelib.activity`.

    Returns
    -------
    dict of ndarray
        The index of each mineral, in log10 units.

    Examples
    --------
    >>> print(f"{saturation_indices({'Na': 6.5, 'Cl': 6.5})['halite']:.2f}")
    0.09
    """
    ions, t, chosen = checked_brine(molality, temperature_c, parameters)
    return indices_from_state(ions, checked_state(ions, t, chosen), t, parameters)


def solubility(
    mineral: str,
    background: Composition | None = None,
    temperature_c: ArrayLike | None = None,
    parameters: str = "usgs",
) -> Floats:
    """Molality of `mineral` to add to `background` (pure water by default) to saturate it.

    This solves SI = 0 for the first root. The result is NaN where there is none: where the
    background is supersaturated already, or nothing up to 10 mol/kg saturates it.

    Parameters
    ----------
    mineral
        A name such as ``"halite"``.
    background
        What is dissolved already, in mol per kg of water.
    temperature_c
        Temperature in °C. By default a sample table's own, or else 25.
    parameters
        The Pitzer parameter set, as for `brinelib.activity`.

    Returns
    -------
    ndarray
        Mol of the mineral per kg of water.

    Examples
    --------
    >>> print(f"{solubility('gypsum', parameters='hmw84'):.5f}")
    0.01525
    """
    from scipy.optimize.elementwise import find_root  # Slow to import, and seldom needed.

    given, t, chosen = checked_brine(
        {} if background is None else background, temperature_c, parameters
    )
    releases = RELEASES[choice(mineral, _coefficients(parameters), "mineral")]
    if "CO3" in releases:
        raise ValueError(f"the solubility of {mineral} depends on pH; use speciate or evaporate")

    def brine(added: Floats, others: tuple[Floats, ...]) -> dict[str, Floats]:
        ions = dict(zip(given, others, strict=True))
        return ions | {ion: ions.get(ion, 0) + n * added for ion, n in releases.items()}

    def index(added: Floats, t: Floats, *others: Floats) -> Floats:
        ions = brine(added, others)
        return indices_from_state(ions, evaluate(ions, t, chosen), t, parameters)[mineral]

    # A hydrate's index peaks and falls again as water runs short, so bracket the first crossing.
    t, *others = np.broadcast_arrays(t, *given.values())
    ladder = np.geomspace(1e-12, 10, 120)
    rung = (index(ladder, t[..., None], *(m[..., None] for m in others)) > 0).argmax(axis=-1)
    root = find_root(index, (ladder[rung - 1], ladder[rung]), args=(t, *others)).x
    added = np.where(rung > 0, root, np.nan)[()]
    checked_state(brine(np.nan_to_num(added), tuple(others)), t, chosen)
    return added

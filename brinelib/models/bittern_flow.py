"""The density and viscosity rules that Lychnos, Fletcher and Davies compare, all at 25 °C.

Each takes salts in mol per kg of water. Single-salt values come from `brinelib.models.laliberte`,
which stands in for the authors' unprinted fits and sets the range of the rules that use it.
"""

from __future__ import annotations

import numpy as np

from brinelib.core import water
from brinelib.core.arrays import Composition, Floats, choice, numbers, share, total
from brinelib.core.formulas import MOLAR_MASS, SALTS
from brinelib.core.inputs import amounts, entries
from brinelib.core.labels import aligned
from brinelib.core.ranges import checked, outside, warn
from brinelib.core.scales import mass_fractions
from brinelib.core.tables import read_table
from brinelib.models import laliberte

_EZROKHI = read_table("models/bittern_salts")[["G", "H"]].to_dict()
#: K1, K2 and K3 of Eq. 15.
CONCENTRATION_TERMS = (-0.4838, 3.502, 2.673)
_T = np.array(25.0)
_WATER_KG_M3, _WATER_MPA_S = float(water.density_kg_m3(_T)), float(water.viscosity_mpa_s(_T))


def _checked(salt_molality: Composition) -> dict[str, Floats]:
    return amounts(salt_molality, _EZROKHI["G"], "salt")


def _alone(quantity: str, salt: str, molality: Floats, present: Floats) -> Floats:
    """Density or viscosity of one salt's solution; of water wherever the salt is absent."""
    fraction = mass_fractions({salt: np.where(present > 0, molality, 0)})
    warn(laliberte.doubts(quantity, fraction, _T))
    model = laliberte.density_of_salts if quantity == "density" else laliberte.viscosity_of_salts
    return checked(model(fraction, _T), quantity)


def _mean(weights: dict[str, Floats], values: dict[str, Floats], of_water: float) -> Floats:
    excess = total(weight * (values[salt] - of_water) for salt, weight in weights.items())
    return of_water + share(excess, total(weights.values()))


def hu_density_kg_m3(salt_molality: Composition, *, weights: str = "solution") -> Floats:
    r"""Hu's rule (Lychnos et al. 2010, Eq. 11): add volumes at equal total molality.

    .. math:: \rho = \frac{\sum_s Y_s}{\sum_s Y_s / \rho_s^\circ(m_T)}, \qquad
              Y_s = \frac{m_s}{m_T} + m_s M_s

    The paper takes :math:`Y_s` from Hu without printing it. This one is the mass of each
    single-salt solution that goes into the mixture.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.
    weights
        ``"solution"``, as above, or ``"salt"`` for :math:`Y_s = m_s M_s`. That comes nearer to the
        paper's Table 6, but the volumes of the solutions that are mixed then no longer add up.

    Returns
    -------
    ndarray
        Density in kg/m³.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{hu_density_kg_m3({'MgCl2': 1.5, 'NaCl': 1.0}):.1f}")
    1135.9
    """
    salts = _checked(salt_molality)
    m_total = total(salts.values())
    masses = {salt: m * MOLAR_MASS[salt] for salt, m in salts.items()}
    if choice(weights, ("solution", "salt"), "weights") == "solution":
        masses = {salt: share(salts[salt], m_total) + kg for salt, kg in masses.items()}
    volumes = {salt: 1 / _alone("density", salt, m_total, m) for salt, m in salts.items()}
    return 1 / _mean(masses, volumes, 1 / _WATER_KG_M3)


def tang_density_kg_m3(salt_molality: Composition) -> Floats:
    r"""Tang's rule (Lychnos et al. 2010, Eq. 12): add volumes at equal total mass fraction.

    .. math:: \frac1\rho = \sum_s \frac{w_s / w}{\rho_s^\circ(w)}

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    ndarray
        Density in kg/m³.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{tang_density_kg_m3({'MgCl2': 1.5, 'NaCl': 1.0}):.1f}")
    1136.4
    """
    masses = {salt: m * MOLAR_MASS[salt] for salt, m in _checked(salt_molality).items()}
    whole = total(masses.values())
    volumes = {s: 1 / _alone("density", s, whole / MOLAR_MASS[s], kg) for s, kg in masses.items()}
    return 1 / _mean(masses, volumes, 1 / _WATER_KG_M3)


def young_viscosity_mpa_s(salt_molality: Composition) -> Floats:
    r"""Young's rule (Lychnos et al. 2010, Eq. 10): average at equal ionic strength.

    .. math:: \eta = \sum_s \frac{I_s}{I} \, \eta_s^\circ(I)

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    ndarray
        Viscosity in mPa s.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{young_viscosity_mpa_s({'MgCl2': 1.5, 'NaCl': 1.0}):.3f}")
    1.769
    """
    parts = {salt: m * SALTS[salt].strength for salt, m in _checked(salt_molality).items()}
    strength = total(parts.values())
    alone = {s: _alone("viscosity", s, strength / SALTS[s].strength, i) for s, i in parts.items()}
    return _mean(parts, alone, _WATER_MPA_S)


def _ezrokhi(
    column: str, salt_molality: Composition, of_water: float, name: str
) -> tuple[Floats, Floats]:
    """Eq. 13 or 14, from pure water's value and its `name`, and the total mass fraction."""
    salts, pure = aligned(entries(salt_molality, "salt"), of_water)
    pure, fractions = numbers(pure, name, above=True), mass_fractions(_checked(salts))
    solutes = total(fractions.values())
    warn([outside(solutes, 0, 0.37, "the mass fraction of salt", "", "the Ezrokhi equations")])
    return pure * 10 ** total(_EZROKHI[column][salt] * w for salt, w in fractions.items()), solutes


def ezrokhi_density_kg_m3(salt_molality: Composition, water_kg_m3: float = _WATER_KG_M3) -> Floats:
    r"""Ezrokhi's density, tested up to 37 % salt by mass (Lychnos et al. 2010, Eq. 13).

    .. math:: \log_{10} \rho = \log_{10} \rho_w + \sum_s G_s w_s

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.
    water_kg_m3
        Density of pure water in kg/m³.

    Returns
    -------
    ndarray
        Density in kg/m³.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{ezrokhi_density_kg_m3({'MgCl2': 1.5, 'NaCl': 1.0}):.1f}")
    1136.7
    """
    return _ezrokhi("G", salt_molality, water_kg_m3, "water_kg_m3")[0]


def ezrokhi_viscosity_mpa_s(
    salt_molality: Composition, water_mpa_s: float = _WATER_MPA_S
) -> Floats:
    r"""Ezrokhi's plain viscosity (Lychnos et al. 2010, Eq. 14).

    .. math:: \log_{10} \eta = \log_{10} \eta_w + \sum_s H_s w_s

    It takes up to 37 % salt by mass, but is low by a third or more in bitterns.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.
    water_mpa_s
        Viscosity of pure water in mPa s.

    Returns
    -------
    ndarray
        Viscosity in mPa s.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{ezrokhi_viscosity_mpa_s({'MgCl2': 1.5, 'NaCl': 1.0}):.3f}")
    1.691
    """
    return _ezrokhi("H", salt_molality, water_mpa_s, "water_mpa_s")[0]


def modified_ezrokhi_viscosity_mpa_s(
    salt_molality: Composition, water_mpa_s: float = _WATER_MPA_S
) -> Floats:
    r"""Ezrokhi's viscosity with a cubic added, up to 37 % salt (Lychnos et al. 2010, Eq. 15).

    .. math:: \log_{10} \eta = \log_{10} \eta_w + \sum_s H_s w_s + K_1 w + K_2 w^2 + K_3 w^3

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.
    water_mpa_s
        Viscosity of pure water in mPa s.

    Returns
    -------
    ndarray
        Viscosity in mPa s.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{modified_ezrokhi_viscosity_mpa_s({'MgCl2': 1.5, 'NaCl': 1.0}):.3f}")
    1.811
    """
    plain, w = _ezrokhi("H", salt_molality, water_mpa_s, "water_mpa_s")
    k1, k2, k3 = CONCENTRATION_TERMS
    return plain * 10 ** (w * (k1 + w * (k2 + w * k3)))

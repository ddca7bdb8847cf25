"""Conversions between concentration scales.

*Molality* is mol per kg of water, *molonity* is mol per kg of solution and *molarity* is mol per
litre of solution. Each function takes and returns a mapping keyed by ions or by salts.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from brinelib.core.arrays import Composition, Floats, numbers, total
from brinelib.core.formulas import MOLAR_MASS
from brinelib.core.inputs import amounts, entries, is_sample_table
from brinelib.core.labels import aligned


def _solutes(composition: Composition) -> dict[str, Floats]:
    return amounts(composition, MOLAR_MASS, "ion or salt")


def _other_scale(composition: Composition) -> dict[str, ArrayLike]:
    """The entries of a composition that must not be in molality, as a sample table is."""
    if is_sample_table(composition):
        raise ValueError("this table holds molalities already, so there is nothing to convert")
    return entries(composition, "ion or salt")


def solute_mass(moles: Composition) -> Floats:
    """Mass of solutes in kg, per whatever the amounts are per.

    Parameters
    ----------
    moles
        Moles of each ion or salt.

    Returns
    -------
    ndarray
        Mass in kg.

    Examples
    --------
    >>> print(f"{solute_mass({'NaCl': 1}):.4f}")
    0.0584
    """
    return total(MOLAR_MASS[name] * n for name, n in _solutes(moles).items())


def salinity_g_kg(molality: Composition) -> Floats:
    """Grams of solutes per kg of solution (Mistry et al., Eq. A.8).

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt.

    Returns
    -------
    ndarray
        Grams of salt per kg of solution.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(f"{salinity_g_kg({'NaCl': 1}):.2f}")
    55.22
    """
    mass = solute_mass(molality)
    return 1000 * mass / (1 + mass)


def molonity_from_molality(molality: Composition) -> dict[str, Floats]:
    """Mol per kg of solution, from mol per kg of water.

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt.

    Returns
    -------
    dict of ndarray
        Mol per kg of solution.

    Examples
    --------
    >>> print(f"{molonity_from_molality({'NaCl': 6})['NaCl']:.3f}")
    4.442
    """
    solution = 1 + solute_mass(molality)
    return {name: m / solution for name, m in _solutes(molality).items()}


def molality_from_molonity(molonity: Composition) -> dict[str, Floats]:
    """Mol per kg of water, from mol per kg of solution.

    Parameters
    ----------
    molonity
        Mol per kg of solution.

    Returns
    -------
    dict of ndarray
        Mol per kg of water.

    Examples
    --------
    >>> print(f"{molality_from_molonity({'NaCl': 4.3818})['NaCl']:.3f}")
    5.890
    """
    water = 1 - solute_mass(_other_scale(molonity))
    if np.any(water <= 0):
        raise ValueError("the solutes weigh as much as the whole solution, which leaves no water")
    return {name: n / water for name, n in _solutes(molonity).items()}


def molality_from_molarity(molarity: Composition, density_kg_m3: ArrayLike) -> dict[str, Floats]:
    """Mol per kg of water, from mol per litre and the density of the solution.

    Parameters
    ----------
    molarity
        Mol per litre of solution, by ion or salt.
    density_kg_m3
        Density in kg/m³.

    Returns
    -------
    dict of ndarray
        Mol per kg of water.

    Examples
    --------
    >>> print(f"{molality_from_molarity({'NaCl': 5}, density_kg_m3=1185)['NaCl']:.3f}")
    5.600
    """
    molarity, density_kg_m3 = aligned(_other_scale(molarity), density_kg_m3)
    kg_per_litre = numbers(density_kg_m3, "density_kg_m3", low=100) / 1000
    return molality_from_molonity({k: c / kg_per_litre for k, c in _solutes(molarity).items()})


def mass_fractions(molality: Composition) -> dict[str, Floats]:
    """Kg of each solute per kg of solution (Mistry et al., Eq. A.6).

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt.

    Returns
    -------
    dict of ndarray
        Kg of each per kg of solution.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(f"{mass_fractions({'NaCl': 1})['NaCl']:.4f}")
    0.0552
    """
    return {name: n * MOLAR_MASS[name] for name, n in molonity_from_molality(molality).items()}


def molality_from_salinity(recipe: Composition, salinity_g_kg: ArrayLike) -> dict[str, Floats]:
    """Molality of solutes mixed in the mass ratio of `recipe` (Mistry et al., Eq. A.7).

    Parameters
    ----------
    recipe
        Mass of each ion or salt, in any one unit.
    salinity_g_kg
        Grams of salt per kg of solution.

    Returns
    -------
    dict of ndarray
        Mol per kg of water.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(f"{molality_from_salinity({'NaCl': 1}, salinity_g_kg=35)['NaCl']:.4f}")
    0.6206
    """
    recipe, salinity_g_kg = aligned(_other_scale(recipe), salinity_g_kg)
    masses = _solutes(recipe)
    whole = numbers(total(masses.values()), "the mass of the recipe", above=True)
    scale = numbers(salinity_g_kg, "salinity_g_kg", below=1000) / 1000 / whole
    return molality_from_molonity({k: scale * g / MOLAR_MASS[k] for k, g in masses.items()})

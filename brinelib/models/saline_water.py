"""Density, viscosity and conductivity of saline water, as set out by Quénot.

Concentrations are keyword-only here. The note's "molality" is per kg of *solution*, which this
package calls molonity; at saturation the two differ by a third.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.chebyshev import chebval2d, chebvander2d
from numpy.typing import ArrayLike

from brinelib.core.arrays import Floats, celsius, numbers
from brinelib.core.labels import aligned
from brinelib.core.ranges import checked, outside, warn

NACL_G_MOL = 58.4428

#: Eqs. 2 and 10: a row for each degree in temperature, a column for each in concentration.
DENSITY_COEFFICIENTS = np.array(
    [
        [1008.05475, 57.6565, 0.163],
        [-54.0995, 1.571, -0.423],
        [-6.1235, 1.74, -0.009],
        [0.346, -0.087, -0.053],
    ]
)
CONDUCTIVITY_COEFFICIENTS = np.array(
    [
        [74.172862, -30.060878, 0.178265, -1.720127, 0.755938],
        [23.480611, -10.081103, 0.838633, -0.412552, 0.272767],
        [0.588656, -0.299116, 0.066510, 0.010868, 0.073651],
    ]
)
#: Eq. 9: the middle and half-width of the data's range in the square root of molonity.
ROOT_MIDDLE, ROOT_HALF_WIDTH = 1.099268, 0.994007


def density_kg_m3(*, salinity_g_kg: ArrayLike, temperature_c: ArrayLike) -> Floats:
    r"""Density of saline water for 0-160 g/kg and 10-180 °C (Quénot, Eq. 1).

    .. math:: \rho = \sum_{i,j} c^E_{ij} \, T_i\!\left(\frac{t-100}{80}\right)
                                            T_j\!\left(\frac{S-75}{75}\right)

    This is the seawater fit of El-Dessouky and Ettouney (2002); it overstates the density of NaCl.

    Parameters
    ----------
    salinity_g_kg
        Grams of salt per kg of solution.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Density in kg/m³.

    References
    ----------
    Quénot. Physics of saline water. Technical note.

    El-Dessouky and Ettouney (2002). Fundamentals of Salt Water Desalination. Elsevier.

    Examples
    --------
    >>> print(f"{density_kg_m3(salinity_g_kg=35, temperature_c=25):.3f}")
    1023.026
    """
    salinity_g_kg, temperature_c = aligned(salinity_g_kg, temperature_c)
    s, t = numbers(salinity_g_kg, "salinity_g_kg", below=1000), celsius(temperature_c)
    model = "the El-Dessouky density"
    warn([outside(s, 0, 160, "salinity", "g/kg", model)])
    warn([outside(t, 10, 180, "temperature", "°C", model)])
    x, y = np.broadcast_arrays((t - 100) / 80, (s - 75) / 75)
    return checked(chebval2d(x, y, DENSITY_COEFFICIENTS), "density")


def viscosity_mpa_s(*, salinity_g_kg: ArrayLike, temperature_c: ArrayLike) -> Floats:
    r"""Viscosity of saline water for 0-130 g/kg and 10-180 °C (Quénot, Eqs. 6-7).

    .. math:: \eta = \exp\!\left(-3.79418 + \frac{604.129}{139.18 + t}\right)
                     \left[1 + A(t)\,S + B(t)\,S^2\right]

    This too is a seawater fit of El-Dessouky and Ettouney (2002).

    Parameters
    ----------
    salinity_g_kg
        Grams of salt per kg of solution.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Viscosity in mPa s.

    References
    ----------
    Quénot. Physics of saline water. Technical note.

    El-Dessouky and Ettouney (2002). Fundamentals of Salt Water Desalination. Elsevier.

    Examples
    --------
    >>> print(f"{viscosity_mpa_s(salinity_g_kg=35, temperature_c=25):.4f}")
    0.9583
    """
    salinity_g_kg, temperature_c = aligned(salinity_g_kg, temperature_c)
    s, t = numbers(salinity_g_kg, "salinity_g_kg", below=1000), celsius(temperature_c)
    model = "the El-Dessouky viscosity"
    warn([outside(s, 0, 130, "salinity", "g/kg", model)])
    warn([outside(t, 10, 180, "temperature", "°C", model)])
    a = 1.474e-3 + 1.5e-5 * t - 3.927e-8 * t**2
    b = 1.0734e-5 - 8.5e-8 * t + 2.23e-10 * t**2
    return checked(np.exp(-3.79418 + 604.129 / (139.18 + t)) * (1 + a * s + b * s**2), "viscosity")


def scaled_variables(molonity: Floats, temperature_c: Floats) -> tuple[Floats, ...]:
    """The two arguments of Eq. 9, which run from -1 to 1 over the data."""
    concentration = (np.sqrt(molonity) - ROOT_MIDDLE) / ROOT_HALF_WIDTH
    return np.broadcast_arrays((temperature_c - 20) / 15, concentration)


def _checked_variables(molonity: ArrayLike, temperature_c: ArrayLike) -> tuple[Floats, ...]:
    m, t = numbers(molonity, "molonity", below=1000 / NACL_G_MOL), celsius(temperature_c)
    model = "Quénot's conductivity fit"
    warn([outside(m, 0.01108, 4.3818, "molonity", "mol per kg of solution", model)])
    warn([outside(t, 5, 35, "temperature", "°C", model)])
    return scaled_variables(m, t)


def molar_conductivity_s_cm2_mol(*, molonity: ArrayLike, temperature_c: ArrayLike) -> Floats:
    r"""Molar conductivity of NaCl for 0.011-4.38 mol per kg of solution and 5-35 °C.

    .. math:: \Lambda = \sum_{i,j} c^B_{ij} \, T_i\!\left(\frac{t-20}{15}\right)
                        T_j\!\left(\frac{\sqrt{\tilde m} - 1.099268}{0.994007}\right)

    This is Eq. 9 of Quénot, fitted to the data of Bešter-Rogač et al. (2000).

    Parameters
    ----------
    molonity
        Mol per kg of solution.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Molar conductivity in S cm²/mol.

    References
    ----------
    Quénot. Physics of saline water. Technical note.

    Bešter-Rogač, Neueder and Barthel (2000). J. Solution Chem. 29, 51-61.

    Examples
    --------
    >>> print(f"{molar_conductivity_s_cm2_mol(molonity=1, temperature_c=25):.1f}")
    84.6
    """
    molonity, temperature_c = aligned(molonity, temperature_c)
    x, y = _checked_variables(molonity, temperature_c)
    return checked(chebval2d(x, y, CONDUCTIVITY_COEFFICIENTS), "conductivity")


def conductivity_s_m(*, molonity: ArrayLike, temperature_c: ArrayLike) -> Floats:
    r"""Conductivity of NaCl (Quénot, Eq. 8, with its divisor corrected).

    .. math:: \sigma = \Lambda \rho \tilde m / 10\,000

    It is in range where both `density_kg_m3` and `molar_conductivity_s_cm2_mol` are.

    Parameters
    ----------
    molonity
        Mol per kg of solution.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Conductivity in S/m.

    References
    ----------
    Quénot. Physics of saline water. Technical note.

    Examples
    --------
    >>> print(f"{conductivity_s_m(molonity=1, temperature_c=25):.3f}")
    8.808
    """
    molonity, temperature_c = aligned(molonity, temperature_c)
    molar = molar_conductivity_s_cm2_mol(molonity=molonity, temperature_c=temperature_c)
    m = np.asarray(molonity, dtype=float)
    density = density_kg_m3(salinity_g_kg=NACL_G_MOL * m, temperature_c=temperature_c)
    return molar * density * m / 1e4


def fit_molar_conductivity(
    measured_s_cm2_mol: ArrayLike, *, molonity: ArrayLike, temperature_c: ArrayLike
) -> Floats:
    """Fit the 3 × 5 coefficients of Eq. 9 by least squares on the *relative* error.

    Parameters
    ----------
    measured_s_cm2_mol
        Measured molar conductivity in S cm²/mol.
    molonity
        Mol per kg of solution.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        The 3 × 5 coefficients, in S cm²/mol.

    Examples
    --------
    >>> m, t = np.meshgrid([0.1, 0.5, 1, 2, 4], [5, 20, 35])
    >>> values = molar_conductivity_s_cm2_mol(molonity=m, temperature_c=t)
    >>> print(f"{fit_molar_conductivity(values, molonity=m, temperature_c=t)[0, 0]:.4f}")
    74.1729
    """
    measured, m, t = aligned(measured_s_cm2_mol, molonity, temperature_c)
    measured = numbers(measured, "measured_s_cm2_mol", above=True)
    x, y, measured = map(np.ravel, np.broadcast_arrays(*_checked_variables(m, t), measured))
    design = chebvander2d(x, y, [2, 4]) / measured[:, None]
    coefficients, _, rank, _ = np.linalg.lstsq(design, np.ones_like(measured))
    if rank < CONDUCTIVITY_COEFFICIENTS.size:
        raise ValueError("the fit needs at least three temperatures and five concentrations")
    return coefficients.astype(float).reshape(CONDUCTIVITY_COEFFICIENTS.shape)

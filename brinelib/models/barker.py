"""Barker's method for a solution of one involatile salt: from total pressures to the liquid."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import ArrayLike
from scipy.optimize import fixed_point, least_squares

from brinelib.core import water
from brinelib.core.arrays import Floats, celsius, numbers
from brinelib.core.labels import aligned
from brinelib.core.ranges import checked
from brinelib.core.water import GAS_CONSTANT, WATER_MOLAR_MASS, ZERO_CELSIUS


def salt_mole_fraction(salt_fraction: ArrayLike, salt_kg_mol: float) -> Floats:
    """Mole fraction of salt, counted as one undissociated component, from its mass fraction.

    Parameters
    ----------
    salt_fraction
        Kg of salt per kg of solution.
    salt_kg_mol
        Molar mass of the salt in kg/mol.

    Returns
    -------
    ndarray
        Mole fraction, from 0 to 1.

    Examples
    --------
    >>> print(f"{salt_mole_fraction(0.8, salt_kg_mol=0.078789):.4f}")
    0.4777
    """
    salt_fraction, salt_kg_mol = aligned(salt_fraction, salt_kg_mol)
    w = numbers(salt_fraction, "salt_fraction", below=1)
    moles = w / numbers(salt_kg_mol, "salt_kg_mol", above=True)
    return moles / (moles + (1 - w) / WATER_MOLAR_MASS)


def redlich_kister_gamma(mole_fraction: ArrayLike, coefficients: ArrayLike) -> Floats:
    r"""Activity coefficient of water at a salt mole fraction :math:`x` from 0 to 1.

    .. math:: \frac{G^E}{RT} = x (1 - x) P, \quad P = \sum_k A_k (2x - 1)^{k-1}, \quad
              \ln\gamma_w = x^2 \left[P - (1 - x) \frac{dP}{dx}\right]

    The first of these is Eq. 1 of Álvarez et al. (2011).

    Parameters
    ----------
    mole_fraction
        Mole fraction of salt.
    coefficients
        The Redlich-Kister coefficients, which have no unit.

    Returns
    -------
    ndarray
        Activity coefficient of water, which has no unit.

    References
    ----------
    Álvarez, Bourouis and Esteve (2011). Vapor-liquid equilibria of aqueous alkaline nitrate and
    nitrite solutions for absorption refrigeration cycles with high temperature driving heat.

    Examples
    --------
    >>> print(f"{redlich_kister_gamma(0.5, [-2.0]):.4f}")
    0.6065
    """
    x = numbers(mole_fraction, "mole_fraction", below=1)
    terms = np.atleast_1d(numbers(coefficients, "a coefficient", low=-np.inf))
    slope = 2 * polyval(2 * x - 1, polyder(terms))
    ln_gamma = x**2 * (polyval(2 * x - 1, terms) - (1 - x) * slope)
    gamma = checked(np.exp(ln_gamma), "activity coefficient")
    checked((1 - x) * gamma, "water activity")
    return gamma


def steam_density_kg_m3(pressure_kpa: ArrayLike, temperature_c: ArrayLike) -> Floats:
    r"""Density of steam from the virial equation cut at its second term, up to about 1.6 MPa.

    .. math:: \rho_v = \frac{M_w}{RT/p + B(T)}

    Parameters
    ----------
    pressure_kpa
        Pressure in kPa.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Density in kg/m³.

    Examples
    --------
    >>> print(f"{steam_density_kg_m3(101.325, 100):.3f}")
    0.597
    """
    pressure_kpa, temperature_c = aligned(pressure_kpa, temperature_c)
    p, t = 1000 * numbers(pressure_kpa, "pressure_kpa", above=True), celsius(temperature_c)
    volume = GAS_CONSTANT * (t + ZERO_CELSIUS) / p + water.second_virial_m3_mol(t)
    return checked(WATER_MOLAR_MASS / volume, "density")


def liquid_salt_fraction(
    charged_fraction: ArrayLike,
    vapour_m3_kg: ArrayLike,
    pressure_kpa: ArrayLike,
    temperature_c: ArrayLike,
) -> Floats:
    r"""Salt fraction of the liquid in a closed cell, once some water has become steam.

    .. math:: w = \frac{w_0}{1 - v \rho_v}

    :math:`w_0` is the fraction weighed in, and :math:`v` the vapour space per kg of sample.

    Parameters
    ----------
    charged_fraction
        Kg of salt per kg of the sample that was weighed in.
    vapour_m3_kg
        Vapour space in m³ per kg of sample.
    pressure_kpa
        Pressure in kPa.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Kg of salt per kg of solution.

    Examples
    --------
    >>> print(f"{liquid_salt_fraction(0.5, 0.004, pressure_kpa=920, temperature_c=200):.4f}")
    0.5090
    """
    charged, space, p, t = aligned(charged_fraction, vapour_m3_kg, pressure_kpa, temperature_c)
    charged = numbers(charged, "charged_fraction", below=1)
    steam = numbers(space, "vapour_m3_kg") * steam_density_kg_m3(p, t)
    if np.any(steam >= 1 - charged):
        raise ValueError("that much steam is more water than the sample holds")
    return charged / (1 - steam)


def pressure_over_solution_kpa(water_activity: ArrayLike, temperature_c: ArrayLike) -> Floats:
    r"""Vapour pressure over a solution, with a virial vapour, for 37-200 °C.

    .. math:: p = a_w \, p_w \exp\left[-\frac{(B - V_w)(p - p_w)}{RT}\right]

    :math:`p_w` and :math:`V_w` are the vapour pressure and molar volume of liquid water.

    Parameters
    ----------
    water_activity
        Water activity, from 0 to 1.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Pressure in kPa.

    Examples
    --------
    >>> print(f"{pressure_over_solution_kpa(0.2, temperature_c=160):.1f}")
    118.7
    """
    water_activity, temperature_c = aligned(water_activity, temperature_c)
    a, t = numbers(water_activity, "water_activity", above=True), celsius(temperature_c)
    pure = water.vapour_pressure_kpa(t)
    ideal = checked(a, "water activity") * pure
    volume = water.second_virial_m3_mol(t) - WATER_MOLAR_MASS / water.saturated_density_kg_m3(t)
    per_kpa = 1000 * volume / (GAS_CONSTANT * (t + ZERO_CELSIUS))
    return fixed_point(
        lambda p: ideal * np.exp(-per_kpa * (p - pure)), ideal, xtol=1e-13, method="iteration"
    )


def fit_isotherm(
    mole_fraction: ArrayLike, pressure_kpa: ArrayLike, temperature_c: float, terms: int
) -> Floats:
    """Fit `terms` Redlich-Kister coefficients to the pressures of one isotherm.

    It minimises the squared relative error in pressure by the Levenberg-Marquardt method
    (Álvarez et al. 2011, Eq. 2; Barker 1953).

    Parameters
    ----------
    mole_fraction
        Mole fraction of salt.
    pressure_kpa
        Pressure in kPa.
    temperature_c
        Temperature in °C.
    terms
        How many coefficients to fit.

    Returns
    -------
    ndarray
        The coefficients, which have no unit.

    References
    ----------
    Álvarez, Bourouis and Esteve (2011). Vapor-liquid equilibria of aqueous alkaline nitrate and
    nitrite solutions for absorption refrigeration cycles with high temperature driving heat.

    Barker (1953). Aust. J. Chem. 6, 207-210.

    Examples
    --------
    >>> x = np.array([0.2, 0.4, 0.6])
    >>> p = pressure_over_solution_kpa((1 - x) * redlich_kister_gamma(x, [-2.0, 1.0]), 160)
    >>> fit_isotherm(x, p, temperature_c=160, terms=2).round(3).tolist()
    [-2.0, 1.0]
    """
    mole_fraction, pressure_kpa = aligned(mole_fraction, pressure_kpa)
    x = numbers(mole_fraction, "mole_fraction", below=1)
    measured = numbers(pressure_kpa, "pressure_kpa", above=True)
    if not 0 < terms < x.size:
        raise ValueError(f"{x.size} points can test between 1 and {x.size - 1} terms, not {terms}")

    def errors(coefficients: Floats) -> Floats:
        a = (1 - x) * redlich_kister_gamma(x, coefficients)
        return pressure_over_solution_kpa(a, temperature_c) / measured - 1

    fit = least_squares(errors, np.zeros(terms), method="lm", xtol=1e-12, ftol=1e-12)
    if not fit.success:
        raise ValueError(f"the fit of {terms} terms does not settle; try fewer")
    return fit.x

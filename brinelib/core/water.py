"""Pure water: constants, the liquid at one atmosphere, and the saturation line."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from brinelib.core.arrays import Floats, celsius, numbers, total
from brinelib.core.ranges import checked, outside, warn
from brinelib.core.tables import read_table

GAS_CONSTANT = 8.314462618  # J/(mol K)
WATER_MOLAR_MASS = 0.01801528  # kg/mol
ZERO_CELSIUS = 273.15  # K
CRITICAL_K, CRITICAL_KPA, CRITICAL_KG_M3 = 647.14, 22064.0, 322.0

_KELL = (999.83952, 16.945176, -7.9870401e-3, -4.6170461e-5, 1.0556302e-7, -2.8054253e-10)
_SATURATION = read_table("models/water_saturation")
_SATURATION_TERMS = {name: rows.to_numpy() for name, rows in _SATURATION.groupby(level=0)}
_VIRIAL_TERMS = read_table("models/water_second_virial", index_col=None).to_numpy()


def density_kg_m3(temperature_c: ArrayLike) -> Floats:
    """Density of liquid water at one atmosphere, 0-150 °C.

    Kell's ratio of a quintic in temperature to a straight line, as given by
    Laliberté (2009).

    Parameters
    ----------
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Density in kg/m³.

    References
    ----------
    Laliberté (2009). J. Chem. Eng. Data 54, 1725-1760.

    Examples
    --------
    >>> print(f"{density_kg_m3(25):.3f}")
    997.045
    """
    t = celsius(temperature_c)
    warn([outside(t, 0, 150, "temperature", "°C", "the density of water")])
    return checked(polyval(t, _KELL) / (1 + 0.01687985 * t), "density")


def viscosity_mpa_s(temperature_c: ArrayLike) -> Floats:
    r"""Viscosity of liquid water, 0-150 °C, from Laliberté (2009).

    .. math:: \eta_w = \frac{t + 246}{(0.05594\,t + 5.2842)\,t + 137.37}

    Parameters
    ----------
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Viscosity in mPa s.

    References
    ----------
    Laliberté (2009). J. Chem. Eng. Data 54, 1725-1760.

    Examples
    --------
    >>> print(f"{viscosity_mpa_s(25):.4f}")
    0.8902
    """
    t = celsius(temperature_c)
    warn([outside(t, 0, 150, "temperature", "°C", "the viscosity of water")])
    return checked((t + 246) / ((0.05594 * t + 5.2842) * t + 137.37), "viscosity")


def _saturation_series(equation: str, temperature_c: ArrayLike) -> tuple[Floats, Floats]:
    t = numbers(celsius(temperature_c), "temperature_c", -np.inf, CRITICAL_K - ZERO_CELSIUS)
    warn([outside(t, 0, 374, "temperature", "°C", "the Saul-Wagner equations")])
    tau = 1 - (t + ZERO_CELSIUS) / CRITICAL_K
    return tau, total(a * tau ** (p / q) for a, p, q in _SATURATION_TERMS[equation])


def vapour_pressure_kpa(temperature_c: ArrayLike) -> Floats:
    r"""Vapour pressure of water from 0 °C to the critical point, from Saul and Wagner (1987).

    .. math:: \ln\frac{p}{p_c} = \frac{T_c}{T} \sum_i a_i \tau^{n_i}, \qquad \tau = 1 - T/T_c

    Parameters
    ----------
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Pressure in kPa.

    References
    ----------
    Saul and Wagner (1987). J. Phys. Chem. Ref. Data 16, 893-901.

    Examples
    --------
    >>> print(f"{vapour_pressure_kpa(100):.1f}")
    101.3
    """
    tau, series = _saturation_series("pressure", temperature_c)
    return checked(CRITICAL_KPA * np.exp(series / (1 - tau)), "pressure")


def saturated_density_kg_m3(temperature_c: ArrayLike) -> Floats:
    r"""Density of boiling water from 0 °C to the critical point, from Saul and Wagner (1987).

    .. math:: \rho / \rho_c = 1 + \sum_i b_i \tau^{n_i}

    Parameters
    ----------
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Density in kg/m³.

    References
    ----------
    Saul and Wagner (1987). J. Phys. Chem. Ref. Data 16, 893-901.

    Examples
    --------
    >>> print(f"{saturated_density_kg_m3(200):.1f}")
    864.7
    """
    _, series = _saturation_series("liquid_density", temperature_c)
    return checked(CRITICAL_KG_M3 * (1 + series), "density")


def boiling_point_c(pressure_kpa: ArrayLike) -> Floats:
    """The inverse of `vapour_pressure_kpa`, from 0.62 to 21,000 kPa.

    Parameters
    ----------
    pressure_kpa
        Pressure in kPa.

    Returns
    -------
    ndarray
        Temperature in °C.

    Examples
    --------
    >>> print(f"{boiling_point_c(101.325):.1f}")
    100.0
    """
    from scipy.optimize.elementwise import find_root  # Slow to import, and seldom needed.

    pressure = numbers(pressure_kpa, "pressure_kpa", low=0.62, below=21000)
    return find_root(lambda t, p: np.log(vapour_pressure_kpa(t) / p), (0, 373), args=(pressure,)).x


def second_virial_m3_mol(temperature_c: ArrayLike) -> Floats:
    r"""Second virial coefficient of steam, 37-897 °C, from Harvey and Lemmon's correlation.

    .. math:: B = \sum_i a_i \, (T / 100\ \mathrm{K})^{b_i}

    Parameters
    ----------
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        The coefficient in m³/mol.

    Examples
    --------
    >>> print(f"{second_virial_m3_mol(100):.3e}")
    -4.516e-04
    """
    t = celsius(temperature_c)
    warn([outside(t, 37, 897, "temperature", "°C", "the second virial coefficient of steam")])
    return total(a * ((t + ZERO_CELSIUS) / 100) ** b for a, b in _VIRIAL_TERMS) / 1000

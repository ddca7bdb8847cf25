"""Correlations for standard seawater at one atmosphere, for 0-120 g/kg and 10-120 °C."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from brinelib.core.arrays import Floats, celsius, numbers, total
from brinelib.core.labels import aligned
from brinelib.core.ranges import checked, outside, warn
from brinelib.core.tables import read_table
from brinelib.core.water import ZERO_CELSIUS

_TERMS = {name: rows.to_numpy() for name, rows in read_table("models/seawater").groupby(level=0)}


def _checked(salinity: ArrayLike, temperature: ArrayLike, low: float = 0) -> tuple[Floats, Floats]:
    salinity, temperature = aligned(salinity, temperature)
    s, t = numbers(salinity, "salinity_g_kg", below=1000), celsius(temperature)
    warn([outside(s, low, 120, "salinity", "g/kg", "the seawater correlation")])
    warn([outside(t, 10, 120, "temperature", "°C", "the seawater correlation")])
    return s, t


def _series(name: str, s: Floats, t: Floats) -> Floats:
    log_s = np.log(np.where(s > 0, s, 1))  # S ln S goes to zero with S.
    return total(c * s**i * t**j * log_s**k for c, i, j, k in _TERMS[name])


def gibbs_2010_j_kg(salinity_g_kg: ArrayLike, temperature_c: ArrayLike = 25.0) -> Floats:
    """Specific Gibbs energy as h - T s, from the polynomials of Sharqawy et al. (2010).

    It has no S ln S term, so its curvature, which sets the least work, is wrong when dilute.

    Parameters
    ----------
    salinity_g_kg
        Grams of salt per kg of solution.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Gibbs energy in J per kg of seawater.

    References
    ----------
    Sharqawy, Lienhard and Zubair (2010). Desalin. Water Treat. 16, 354-380.

    Examples
    --------
    >>> print(f"{gibbs_2010_j_kg(35):.0f}")
    -4541
    """
    s, t = _checked(salinity_g_kg, temperature_c)
    entropy = _series("entropy_sharqawy2010", s / 1000, t)
    return _series("enthalpy_sharqawy2010", s / 1000, t) - (t + ZERO_CELSIUS) * entropy


def gibbs_2016_j_kg(salinity_g_kg: ArrayLike, temperature_c: ArrayLike = 25.0) -> Floats:
    """Specific Gibbs energy from Nayar et al. (2016): a polynomial plus terms in S ln S.

    Parameters
    ----------
    salinity_g_kg
        Grams of salt per kg of solution.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Gibbs energy in J per kg of seawater.

    References
    ----------
    Nayar, Sharqawy, Banchik and Lienhard (2016). Desalination 390, 1-24.

    Examples
    --------
    >>> print(f"{gibbs_2016_j_kg(35):.0f}")
    -4433
    """
    return _series("gibbs_nayar2016", *_checked(salinity_g_kg, temperature_c))


def osmotic_coefficient(salinity_g_kg: ArrayLike, temperature_c: ArrayLike = 25.0) -> Floats:
    """Osmotic coefficient from the polynomial of Sharqawy et al. (2010), from 10 g/kg up.

    Parameters
    ----------
    salinity_g_kg
        Grams of salt per kg of solution.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Molal osmotic coefficient, which has no unit.

    References
    ----------
    Sharqawy, Lienhard and Zubair (2010). Desalin. Water Treat. 16, 354-380.

    Examples
    --------
    >>> print(f"{osmotic_coefficient(35):.4f}")
    0.9068
    """
    s, t = _checked(salinity_g_kg, temperature_c, low=10)
    return checked(_series("osmotic_sharqawy2010", s, t), "osmotic coefficient")


def viscosity_mpa_s(salinity_g_kg: ArrayLike, temperature_c: ArrayLike = 25.0) -> Floats:
    r"""Viscosity from the fit of Sharqawy et al. (2010), with :math:`S` in kg/kg.

    .. math:: \eta = \eta_w(t) \left[1 + A(t)\,S + B(t)\,S^2\right]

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
    Sharqawy, Lienhard and Zubair (2010). Desalin. Water Treat. 16, 354-380.

    Examples
    --------
    >>> print(f"{viscosity_mpa_s(35):.3f}")
    0.959
    """
    grams, t = _checked(salinity_g_kg, temperature_c)
    s = grams / 1000
    a, b = 1.541 + 1.998e-2 * t - 9.52e-5 * t**2, 7.974 - 7.561e-2 * t + 4.724e-4 * t**2
    of_water = 0.042844 + 1000 / (0.157 * (t + 64.993) ** 2 - 91.296)
    return checked(of_water * (1 + a * s + b * s**2), "viscosity")

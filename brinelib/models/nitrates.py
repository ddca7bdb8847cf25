"""Vapour pressure of the two nitrate solutions of Álvarez, Bourouis and Esteve.

``"davidson_erickson"`` is LiNO₃, KNO₃ and NaNO₃ in the mass ratio 53:28:19, and ``"vargas"`` is
LiNO₃, KNO₃ and NaNO₂ in 53:35:12. A salt fraction is kg of salt per kg of solution.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial.polynomial import polyval, polyvander
from numpy.typing import ArrayLike

from brinelib.core import water
from brinelib.core.arrays import Floats, celsius, choice, numbers
from brinelib.core.labels import aligned
from brinelib.core.ranges import Doubt, checked, outside, warn
from brinelib.core.tables import read_table
from brinelib.core.water import ZERO_CELSIUS

#: a0, a1, a2 (dimensionless) and b0, b1, b2 (K) of Eq. 3.
COEFFICIENTS = {
    "davidson_erickson": (8.7369, 27.0375, -21.4172, -2432.1378, -6955.3785, 4525.9568),
    "vargas": (9.1810, 27.1205, -22.5826, -2527.5165, -7205.5897, 5133.6024),
}
_LEANEST, _RICHEST = 0.48, 0.96
# The coldest measurement at each salt fraction. Colder than this, the salt may crystallise.
_COLDEST = ((0.705, 0.755, 0.855, 0.905, 0.955), (60, 80, 100, 140, 160))
_DUHRING = read_table("models/nitrate_duhring").to_numpy()


def _coefficients(mixture: str | ArrayLike) -> Floats:
    if isinstance(mixture, str):
        mixture = COEFFICIENTS[choice(mixture, COEFFICIENTS, "mixture")]
    values = numbers(mixture, "a coefficient", low=-np.inf)
    if values.size != 6:
        raise ValueError("give the name of a mixture, or its six coefficients")
    return values.reshape(2, 3)


def _below_pure_water(p: Floats, t: Floats) -> Floats:
    """A pressure in kPa, with a warning if salt would have to raise it above that of pure water."""
    checked(p / water.vapour_pressure_kpa(np.clip(t, 0, 373)), "water activity")
    return p


def _warn(w: Floats, t: Floats, p: Floats) -> None:
    """Warn of a state that is outside the range of the correlation, or impossible."""
    warn([outside(w, _LEANEST, _RICHEST, "the salt fraction", "", "the nitrate correlation")])
    warn([outside(t, 60, 200, "temperature", "°C", "the nitrate correlation")])
    cold = "this is colder than any measurement at that salt fraction, so the salt may crystallise"
    warn([Doubt(t < np.interp(w, *_COLDEST) - 1e-6, cold)])
    _below_pure_water(p, t)


def vapour_pressure_kpa(
    salt_fraction: ArrayLike,
    temperature_c: ArrayLike,
    mixture: str | ArrayLike = "davidson_erickson",
) -> Floats:
    r"""Vapour pressure at salt fractions of 0.48-0.96, 60-200 °C (Álvarez et al. 2011, Eq. 3).

    .. math:: \ln(p/\mathrm{kPa}) = a_0 + a_1 w + a_2 w^2 + \frac{b_0 + b_1 w + b_2 w^2}{T}

    `mixture` is a name, or six coefficients from `fit_vapour_pressure`. The equation misses the
    measured pressures by 4-5 % (root mean square).

    Parameters
    ----------
    salt_fraction
        Kg of salt per kg of solution.
    temperature_c
        Temperature in °C.
    mixture
        The name of a mixture, or its six coefficients.

    Returns
    -------
    ndarray
        Pressure in kPa.

    References
    ----------
    Álvarez, Bourouis and Esteve (2011). Vapor-liquid equilibria of aqueous alkaline nitrate and
    nitrite solutions for absorption refrigeration cycles with high temperature driving heat.

    Examples
    --------
    >>> print(f"{vapour_pressure_kpa(0.8, temperature_c=160):.2f}")
    132.43
    """
    salt_fraction, temperature_c = aligned(salt_fraction, temperature_c)
    w, t = numbers(salt_fraction, "salt_fraction", below=1), celsius(temperature_c)
    a, b = _coefficients(mixture)
    p = np.exp(polyval(w, a) + polyval(w, b) / (t + ZERO_CELSIUS))
    _warn(w, t, p)
    return p


def boiling_point_c(
    salt_fraction: ArrayLike,
    pressure_kpa: ArrayLike,
    mixture: str | ArrayLike = "davidson_erickson",
) -> Floats:
    """`vapour_pressure_kpa` solved for temperature, with the same range.

    Parameters
    ----------
    salt_fraction
        Kg of salt per kg of solution.
    pressure_kpa
        Pressure in kPa.
    mixture
        The name of a mixture, or its six coefficients.

    Returns
    -------
    ndarray
        Temperature in °C.

    Examples
    --------
    >>> print(f"{boiling_point_c(0.8, pressure_kpa=132.43):.1f}")
    160.0
    """
    salt_fraction, pressure_kpa = aligned(salt_fraction, pressure_kpa)
    w = numbers(salt_fraction, "salt_fraction", below=1)
    a, b = _coefficients(mixture)
    p = numbers(pressure_kpa, "pressure_kpa", above=True)
    gap = np.log(p) - polyval(w, a)
    if np.any(gap * polyval(w, b) <= 0):
        raise ValueError("the correlation reaches that pressure at no temperature")
    t = polyval(w, b) / gap - ZERO_CELSIUS
    _warn(w, t, p)
    return t


def equilibrium_salt_fraction(
    pressure_kpa: ArrayLike,
    temperature_c: ArrayLike,
    mixture: str | ArrayLike = "davidson_erickson",
) -> Floats:
    """`vapour_pressure_kpa` solved for the salt fraction, with the same range.

    The equation is a parabola in the salt fraction. This returns the root where more salt lowers
    the pressure, and warns if the other root is in range too.

    Parameters
    ----------
    pressure_kpa
        Pressure in kPa.
    temperature_c
        Temperature in °C.
    mixture
        The name of a mixture, or its six coefficients.

    Returns
    -------
    ndarray
        Kg of salt per kg of solution.

    Examples
    --------
    >>> print(f"{equilibrium_salt_fraction(132.43, temperature_c=160):.3f}")
    0.800
    """
    pressure_kpa, temperature_c = aligned(pressure_kpa, temperature_c)
    t, (a, b) = celsius(temperature_c), _coefficients(mixture)
    c0, c1, c2 = (a[i] + b[i] / (t + ZERO_CELSIUS) for i in range(3))
    p = numbers(pressure_kpa, "pressure_kpa", above=True)
    discriminant = c1**2 - 4 * c2 * (c0 - np.log(p))
    if np.any(discriminant < 0):
        raise ValueError("that pressure is above the highest that the correlation gives")
    w, other = ((-c1 + sign * np.sqrt(discriminant)) / (2 * c2) for sign in (-1, 1))
    if np.any((w >= 1) | (w < 0)):
        raise ValueError("no salt fraction between 0 and 1 gives that pressure")
    second_root = "a second, unphysical salt fraction within the range gives the same pressure"
    _warn(w, t, p)
    warn([Doubt((other >= _LEANEST) & (other <= _RICHEST), second_root)])
    return w


def fit_vapour_pressure(
    salt_fraction: ArrayLike, temperature_c: ArrayLike, pressure_kpa: ArrayLike
) -> Floats:
    """Fit the six coefficients of `vapour_pressure_kpa` by least squares on ln p.

    Parameters
    ----------
    salt_fraction
        Kg of salt per kg of solution.
    temperature_c
        Temperature in °C.
    pressure_kpa
        Pressure in kPa.

    Returns
    -------
    ndarray
        a0, a1 and a2 (no unit), then b0, b1 and b2 in K.

    Examples
    --------
    >>> w, t = np.meshgrid([0.5, 0.6, 0.7], [100, 200])
    >>> print(f"{fit_vapour_pressure(w, t, vapour_pressure_kpa(w, t))[0]:.4f}")
    8.7369
    """
    salt_fraction, temperature_c, pressure_kpa = aligned(salt_fraction, temperature_c, pressure_kpa)
    w, t = numbers(salt_fraction, "salt_fraction", below=1), celsius(temperature_c)
    p = numbers(pressure_kpa, "pressure_kpa", above=True)
    w, t, p = map(np.ravel, np.broadcast_arrays(w, t, p))
    powers = polyvander(w, 2)
    design = np.hstack([powers, powers / (t[:, None] + ZERO_CELSIUS)])
    coefficients, _, rank, _ = np.linalg.lstsq(design, np.log(p))
    if rank < 6:
        raise ValueError("the fit needs at least three salt fractions at two temperatures")
    return coefficients


def sorpsim_pressure_kpa(salt_fraction: ArrayLike, temperature_c: ArrayLike) -> Floats:
    r"""Vapour pressure from the ternary-nitrate Dühring fit in the SorpSim simulator.

    .. math:: t = s(w) \, t_\mathrm{dew} + i(w), \qquad p = p_w(t_\mathrm{dew})

    Slope and intercept are cubics, for temperatures in °F. This *stands in* for the correlation
    of Ally (1987). Its source names no range; we assume salt fractions of 0.70-0.94.

    Parameters
    ----------
    salt_fraction
        Kg of salt per kg of solution.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        Pressure in kPa.

    References
    ----------
    Ally (1987). Report ORNL/TM-10258.

    Examples
    --------
    >>> print(f"{sorpsim_pressure_kpa(0.8, temperature_c=160):.2f}")
    115.33
    """
    salt_fraction, temperature_c = aligned(salt_fraction, temperature_c)
    w, t = numbers(salt_fraction, "salt_fraction", below=1), celsius(temperature_c)
    warn([outside(w, 0.70, 0.94, "the salt fraction", "", "the SorpSim fit")])
    slope, intercept = polyval(100 * w, _DUHRING)
    dew_point_f = (1.8 * t + 32 - intercept) / slope
    return _below_pure_water(water.vapour_pressure_kpa((dew_point_f - 32) / 1.8), t)

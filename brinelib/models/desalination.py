"""The least work of separation as Mistry, Hunter and Lienhard write it: per mole and per kg."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from brinelib.core.arrays import Composition, Floats, Mask, numbers, share, total
from brinelib.core.formulas import SALTS
from brinelib.core.inputs import amounts, entries
from brinelib.core.labels import aligned
from brinelib.core.ranges import checked
from brinelib.core.scales import salinity_g_kg, solute_mass
from brinelib.core.tables import read_table
from brinelib.core.water import GAS_CONSTANT, WATER_MOLAR_MASS, ZERO_CELSIUS
from brinelib.models.salt_activity import Coefficients, pitzer_kim, water_mole_fraction

SOLUBILITY: dict[str, float] = read_table("models/solubility")["molality"].to_dict()

# Both forms are 0/0 at zero recovery. Reading them here instead is off by under one part in 1e6.
_LEAST_RECOVERY = 1e-6


class Work(NamedTuple):
    """Least work in kJ per kg of product, split as in Eqs. 39 and 40."""

    ideal: Floats
    nonideal: Floats

    @property
    def total(self) -> Floats:
        """The sum of the two parts, Eq. 38."""
        return self.ideal + self.nonideal


def brine_salinity_g_kg(
    feed_g_kg: ArrayLike, recovery: ArrayLike, product_g_kg: ArrayLike = 0.0
) -> Floats:
    """Salinity of the concentrate, from the salt balance (Mistry et al. 2013, Eq. 35).

    Parameters
    ----------
    feed_g_kg
        Salinity of the feed in g/kg.
    recovery
        Kg of product per kg of feed.
    product_g_kg
        Salinity of the product in g/kg.

    Returns
    -------
    ndarray
        Grams of salt per kg of solution.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(brine_salinity_g_kg(35, recovery=0.5))
    70.0
    """
    feed_g_kg, recovery, product_g_kg = aligned(feed_g_kg, recovery, product_g_kg)
    feed, product = numbers(feed_g_kg, "feed_g_kg"), numbers(product_g_kg, "product_g_kg")
    r = numbers(recovery, "recovery", below=1)
    if np.any(product > feed):
        raise ValueError("the product is saltier than the feed")
    brine = (feed - r * product) / (1 - r)
    if np.any(brine >= 1000):
        raise ValueError("that recovery takes more water than the feed holds")
    return brine


def _recovery(recovery: ArrayLike) -> Floats:
    return np.maximum(numbers(recovery, "recovery", below=1), _LEAST_RECOVERY)


def least_work_mass_basis(
    gibbs_j_kg: Callable[[Floats], Floats],
    feed_g_kg: ArrayLike,
    recovery: ArrayLike,
    product_g_kg: ArrayLike = 0.0,
) -> Floats:
    r"""Least work in kJ per kg of product, from Gibbs energy as a function of salinity in g/kg.

    .. math:: W = (g_p - g_b) - \frac{g_f - g_b}{r}

    This is Eq. 34 of Mistry et al. (2013). Its range is that of `gibbs_j_kg`.

    Parameters
    ----------
    gibbs_j_kg
        A function from salinity in g/kg to Gibbs energy in J/kg.
    feed_g_kg
        Salinity of the feed in g/kg.
    recovery
        Kg of product per kg of feed.
    product_g_kg
        Salinity of the product in g/kg.

    Returns
    -------
    ndarray
        Work in kJ per kg of product.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> from brinelib.models.seawater import gibbs_2016_j_kg
    >>> print(f"{least_work_mass_basis(gibbs_2016_j_kg, 35, recovery=0.5):.3f}")
    3.685
    """
    feed_g_kg, recovery, product_g_kg = aligned(feed_g_kg, recovery, product_g_kg)
    r = _recovery(recovery)
    brine = gibbs_j_kg(brine_salinity_g_kg(feed_g_kg, r, product_g_kg))
    feed, product = (gibbs_j_kg(np.asarray(s, dtype=float)) for s in (feed_g_kg, product_g_kg))
    return checked(((product - brine) - (feed - brine) / r) / 1000, "least work")


def least_work_mole_basis(
    salt_molality: Composition,
    recovery: ArrayLike,
    model: Callable[[Composition], Coefficients] = pitzer_kim,
    product_g_kg: ArrayLike = 0.0,
) -> Work:
    r"""Least work at 25 °C in kJ per kg of product, from any activity model of the salts.

    .. math:: \frac{W M_w}{RT} (1 + \textstyle\sum_s m_{s,p} M_s) = D_p - \frac{D_f}{\bar r}, \qquad
              D_j = \ln\frac{a_{w,j}}{a_{w,b}}
              + M_w \sum_s \nu_s m_{s,j} \ln\frac{\gamma_{s,j} x_{s,j}}{\gamma_{s,b} x_{s,b}}

    These are Eqs. 38-40 and A.10 of Mistry et al. (2013), in which a salt's activity is the product
    of those of its ions. `recovery` is by mass, and all three streams hold the salts in one ratio.
    The range is that of `model`.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.
    recovery
        Kg of product per kg of feed.
    model
        One of the functions of `brinelib.models.salt_activity`.
    product_g_kg
        Salinity of the product in g/kg.

    Returns
    -------
    Work
        The ideal part, the rest and the total, in kJ per kg of product.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> work = least_work_mole_basis({"NaCl": 0.6206}, recovery=0.5)
    >>> print(f"{work.ideal:.3f} {work.nonideal:.3f} {work.total:.3f}")
    4.266 -0.217 4.048
    """
    salt_molality, recovery, product_g_kg = aligned(entries(salt_molality), recovery, product_g_kg)
    feed, r = amounts(salt_molality, SALTS, "salt"), _recovery(recovery)
    feed_g_kg, feed_mass = salinity_g_kg(feed), solute_mass(feed)
    brine_g_kg = brine_salinity_g_kg(feed_g_kg, r, product_g_kg)

    def stream(g_kg: Floats) -> dict[str, Floats]:
        return {salt: m * share(g_kg / (1000 - g_kg), feed_mass) for salt, m in feed.items()}

    brine, product = stream(brine_g_kg), stream(np.asarray(product_g_kg, dtype=float))
    brine_gamma, brine_water = model(brine), water_mole_fraction(brine)

    def against_brine(salts: dict[str, Floats]) -> Floats:
        """D for one stream: its mole-fraction part, then its coefficient part."""
        gamma, water = model(salts), water_mole_fraction(salts)
        ions = {salt: WATER_MOLAR_MASS * SALTS[salt].ions * m for salt, m in salts.items()}
        # With one salt ratio, every salt's mole fraction changes by the same factor.
        ratio = share(solute_mass(salts) * water, solute_mass(brine) * brine_water)
        ideal = np.log(water / brine_water) + total(ions.values()) * np.log(
            np.where(ratio > 0, ratio, 1)
        )
        nonideal = np.log(gamma.water / brine_gamma.water) + total(
            n * np.log(gamma.salts[salt] / brine_gamma.salts[salt]) for salt, n in ions.items()
        )
        return np.stack(np.broadcast_arrays(ideal, nonideal), axis=-1)

    product_mass = 1 + solute_mass(product)
    molar_recovery = r * (1 + feed_mass) / product_mass
    per_mole = against_brine(product) - against_brine(feed) / molar_recovery[..., None]
    kj_kg = GAS_CONSTANT * (25 + ZERO_CELSIUS) / 1000 / (WATER_MOLAR_MASS * product_mass)
    work = Work(kj_kg * per_mole[..., 0], kj_kg * per_mole[..., 1])
    checked(work.total, "least work")
    return work


def exceeds_solubility(salt_molality: Composition, recovery: ArrayLike = 0.0) -> Mask:
    """Whether any salt in the concentrate passes its solubility in pure water at 25 °C.

    This is the rule behind the blank corners of the maps of Mistry et al. (2013). It ignores the
    other salts, so it misses gypsum; `saturation_indices` does not.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.
    recovery
        Kg of product per kg of feed.

    Returns
    -------
    ndarray of bool
        True where a salt passes its solubility.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> exceeds_solubility({"NaCl": 1.0}, recovery=[0.5, 0.9]).tolist()
    [False, True]
    """
    salt_molality, recovery = aligned(entries(salt_molality), recovery)
    salts = amounts(salt_molality, SOLUBILITY, "salt")
    water_left = 1 - numbers(recovery, "recovery", below=1) * (1 + solute_mass(salts))
    exceeded = np.zeros(np.shape(water_left), dtype=bool)
    for salt, m in salts.items():
        exceeded = exceeded | (m > SOLUBILITY[salt] * water_left)
    return exceeded[()]

"""The least work of separating pure water from any brine."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from brinelib.core.arrays import Composition, Floats, common_shape, numbers, total
from brinelib.core.inputs import entries, temperature_of
from brinelib.core.labels import aligned
from brinelib.core.ranges import checked, impossible, warn
from brinelib.core.scales import solute_mass
from brinelib.core.water import GAS_CONSTANT, WATER_MOLAR_MASS, ZERO_CELSIUS
from brinelib.models.pitzer.kernel import State, evaluate
from brinelib.models.pitzer.parameters import ParameterSet, checked_brine

# Below this share of the water, the exact formula would subtract two nearly equal numbers.
# The midpoint rule takes over, and its error there is under one part in 1e10.
_SMALL_SHARE = 1e-5


def water_share(molality: Composition, recovery: Floats) -> Floats:
    """The share of the feed's *water* that a mass recovery takes (Mistry et al., Eq. A.1)."""
    return recovery * (1 + solute_mass(molality))


def work_from_feed(
    feed: dict[str, Floats], state: State, taken: Floats, t: Floats, parameters: ParameterSet
) -> Floats:
    """`least_work` for a feed that the kernel has seen, and a share `taken` of its water.

    It is NaN where the water activity of the feed or the concentrate is impossible.
    """
    kj_per_osmole = GAS_CONSTANT * (t + ZERO_CELSIUS) / 1000
    feed_osmolality = -state.ln_water_activity / WATER_MOLAR_MASS
    absurd = impossible(np.exp(state.ln_water_activity), "water activity")
    if not taken.any():
        return kj_per_osmole * np.where(absurd, np.nan, feed_osmolality) * np.ones_like(taken)
    small = taken < _SMALL_SHARE
    left = 1 - np.where(small, taken / 2, taken)
    brine = evaluate({ion: m / left for ion, m in feed.items()}, t, parameters)
    osmolality = -brine.ln_water_activity / WATER_MOLAR_MASS
    ions = total(
        m * (after - before - np.log(left))
        for m, after, before in zip(feed.values(), brine.ln_gamma, state.ln_gamma, strict=True)
    )
    mean = (ions + feed_osmolality - left * osmolality) / np.where(small, 1, taken)
    absurd = absurd | impossible(np.exp(brine.ln_water_activity), "water activity")
    return kj_per_osmole * np.where(absurd, np.nan, np.where(small, osmolality, mean))


def least_work(
    molality: Composition,
    recovery: ArrayLike = 0.0,
    temperature_c: ArrayLike | None = None,
    parameters: str = "usgs",
) -> Floats:
    r"""Least work to take pure water out of a brine, in kJ per kg of product.

    This is Eq. 38 of Mistry et al. (2013) for a pure product, written for ions:

    .. math:: \frac{W}{RT} = \frac{1}{\bar r} \left[
              \frac{(1 - \bar r) \ln a_{w,b} - \ln a_{w,f}}{M_w}
              + \sum_i m_{i,f} \ln \frac{\gamma_{i,b} m_{i,b}}{\gamma_{i,f} m_{i,f}} \right]

    Here *f* is the feed, *b* the concentrate and :math:`\bar r` the share of the water taken. At
    zero recovery the result is the exact limit, :math:`-RT \ln a_w / M_w`. No salt is taken to
    precipitate. The range, errors and warnings are those of `activity`, for the concentrate.

    Parameters
    ----------
    molality
        The feed, in mol per kg of water, as for `activity`.
    recovery
        Kg of product per kg of feed, from 0 up to the feed's water content.
    temperature_c
        Temperature in °C. By default a sample table's own, or else 25.
    parameters
        The Pitzer parameter set, as for `activity`.

    Returns
    -------
    ndarray
        Work in kJ per kg of product.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(f"{least_work({'Na': 0.6206, 'Cl': 0.6206}, 0.5, parameters='pitzer_kim'):.3f}")
    4.048
    """
    temperature_c = temperature_of(molality, temperature_c)
    given, temperature_c, recovery = aligned(entries(molality), temperature_c, recovery)
    feed, t, chosen = checked_brine(given, temperature_c, parameters)
    recovery = numbers(recovery, "recovery", below=1)
    common_shape(recovery, t, *feed.values())
    taken = water_share(feed, recovery)
    if np.any(taken >= 1):
        raise ValueError("that recovery takes more water than the feed holds")
    warn(chosen.doubts({ion: m / (1 - taken) for ion, m in feed.items()}))
    with np.errstate(all="ignore"):
        work = work_from_feed(feed, evaluate(feed, t, chosen), taken, t, chosen)
    return checked(work, "least work")

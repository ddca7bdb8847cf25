"""Viscosity of mixed brines: Laliberté's model, with its curve for CaCl₂ mended."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from brinelib.core import water
from brinelib.core.arrays import Composition, Floats, share, total
from brinelib.core.formulas import MOLAR_MASS
from brinelib.core.inputs import brine_and_temperature
from brinelib.core.ions import charge_balance_pct
from brinelib.core.ranges import Doubt, checked, warn
from brinelib.models import laliberte

# ln(η / η of water) for CaCl2 at 25 °C: the coefficient of √m, then those of m to m⁴. They are our
# robust fit to 143 measurements up to 9.5 mol/kg, as given in the test files of PHREEQC (USGS).
# It is made in fits/viscosity.py.
_CACL2_ROOT, _CACL2_POWERS = 0.018704, (0, 0.26616975, -0.0007809, 0.00447102, -0.00033296)
_CACL2_HIGHEST = 9.5
_AT_25 = np.array(25.0)


def of_salts(salts: dict[str, Floats], t: Floats) -> Floats:
    """`viscosity_mpa_s` for salts that are already paired, without range checks."""
    published = laliberte.viscosity_of_salts(salts, t)
    if "CaCl2" not in salts:
        return published
    solutes = total(salts.values())
    mass = np.minimum(solutes / (1 - solutes), _CACL2_HIGHEST * MOLAR_MASS["CaCl2"])
    m = mass / MOLAR_MASS["CaCl2"]
    measured = _CACL2_ROOT * np.sqrt(m) + polyval(m, _CACL2_POWERS)
    alone = laliberte.viscosity_of_salts({"CaCl2": mass / (1 + mass)}, _AT_25)
    miss = measured - np.log(alone / water.viscosity_mpa_s(_AT_25))
    return published * np.exp(share(salts["CaCl2"], solutes) * miss)


def doubts(molality: dict[str, Floats], salts: dict[str, Floats], t: Floats) -> Iterator[Doubt]:
    """Where a fit is extrapolated, and where the misses that were measured are large."""
    yield from laliberte.doubts("viscosity", salts, t)
    solutes = total(salts.values())
    bittern = (solutes > 0.2) & (salts.get("MgCl2", 0) + salts.get("MgSO4", 0) > 0.3 * solutes)
    unbalanced = np.abs(charge_balance_pct(molality)) > 1
    yield Doubt(
        bittern & ~unbalanced,
        "viscosity is rough in a bittern: on those measured it is up to 10 % off",
    )
    yield Doubt(
        bittern & unbalanced,
        "viscosity is unreliable in a bittern whose charge is out by over 1 %: on those "
        "measured it is up to 56 % off",
    )


def viscosity_mpa_s(molality: Composition, temperature_c: ArrayLike | None = None) -> Floats:
    r"""Viscosity of a brine, after Laliberté (2009), with a correction for calcium chloride.

    .. math:: \ln\eta = \ln\eta_\mathrm{L} + \frac{w_\mathrm{CaCl_2}}{w} \, \delta(w)

    :math:`\eta_\mathrm{L}` is the published model, `brinelib.models.laliberte.viscosity_mpa_s`,
    and :math:`w` the mass fraction of all salts. Its curve for pure CaCl₂ winds about the
    measurements by up to 5 %, and :math:`\delta` is that miss at 25 °C. The winding comes from a
    term that has no temperature in it, so the same correction serves at every temperature. The
    range is that of the published model.

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt.
    temperature_c
        Temperature in °C. By default a sample table's own, or else 25.

    Returns
    -------
    ndarray
        Viscosity in mPa s.

    References
    ----------
    Laliberté (2009). J. Chem. Eng. Data 54, 1725-1760.

    Examples
    --------
    >>> print(f"{viscosity_mpa_s({'CaCl2': 1.0}):.2f}")
    1.19
    """
    ions, t = brine_and_temperature(molality, temperature_c, laliberte.IONS, "ion")
    salts = laliberte.salt_fractions(ions)
    warn(doubts(ions, salts, t))
    return checked(of_salts(salts, t), "viscosity")

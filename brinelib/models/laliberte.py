"""Density and viscosity of single salts and mixed brines, from Laliberté's model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from brinelib.core import water
from brinelib.core.arrays import Composition, Floats, share, total
from brinelib.core.formulas import CHARGE, FORMULA, ION_NAME, MOLAR_MASS
from brinelib.core.inputs import amounts, brine_and_temperature
from brinelib.core.ranges import Doubt, checked, outside, warn
from brinelib.core.scales import solute_mass
from brinelib.core.tables import read_table

_FITS: dict[str, dict[str, Any]] = {
    name: {row.Index: row for row in read_table(f"models/laliberte_{name}").itertuples()}
    for name in ("density", "viscosity")
}
IONS = tuple(ion for ion in ION_NAME if ion != "Zn")  # Zinc is only for one figure of chapter 4.
for _ion in IONS:
    if CHARGE[_ion] and _ion not in ("Na", "Cl"):
        _salt = FORMULA[(_ion, "Cl") if CHARGE[_ion] > 0 else ("Na", _ion)]
        if not all(_salt in fits for fits in _FITS.values()):
            raise ValueError(f"{_ion} is in ions.csv, so both Laliberté tables need a row {_salt}")

# A salt's own temperature range matters once it makes up this much of the solutes.
_MAJOR_SHARE = 0.2
# Brines saturated with several salts hold a little more than the single-salt limits add up to.
_MIXTURE_ALLOWANCE = 1.15


def salt_fractions(molality: Composition) -> dict[str, Floats]:
    """Pair ions into the salts that have fits, and return kg of each per kg of solution.

    Sulfate goes to Mg, Na, K and Li in turn. Other anions go to Na, and other cations to Cl.
    NaCl makes up the difference, and is negative where a salt has to be built by exchange, as in
    KBr = KCl + NaBr - NaCl. The salts are scaled to weigh what the ions weigh, which is how a
    charge imbalance is absorbed, and the mass of boron and silica.

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt.

    Returns
    -------
    dict of ndarray
        Kg of each per kg of solution.

    Examples
    --------
    >>> salts = salt_fractions({"Na": 1.0, "Mg": 0.5, "Cl": 1.0, "SO4": 0.5})
    >>> {salt: round(float(w), 4) for salt, w in salts.items() if w}
    {'MgSO4': 0.0538, 'NaCl': 0.0522}
    """
    ions = amounts(molality, IONS, "ion")
    left: dict[str, Any] = {"Na": 0.0, "Cl": 0.0}
    left |= {ion: abs(CHARGE[ion]) * m for ion, m in ions.items()}
    equivalents: dict[tuple[str, str], Any] = {}

    def pair(cation: str, anion: str, amount: Floats) -> None:
        equivalents[cation, anion] = equivalents.get((cation, anion), 0) + amount
        left[cation], left[anion] = left[cation] - amount, left[anion] - amount

    for cation in ("Mg", "Na", "K", "Li"):
        if cation in left and "SO4" in left:
            pair(cation, "SO4", np.minimum(left[cation], left["SO4"]))
    for ion in ions:
        if CHARGE[ion] and ion not in ("Na", "Cl"):
            pair(*((ion, "Cl") if CHARGE[ion] > 0 else ("Na", ion)), left[ion])
    pair("Na", "Cl", np.maximum(left["Na"], left["Cl"]))

    masses = {
        FORMULA[c, a]: amount * MOLAR_MASS[FORMULA[c, a]] / max(CHARGE[c], -CHARGE[a])
        for (c, a), amount in equivalents.items()
    }
    mass = solute_mass(ions)
    scale = share(mass / (1 + mass), total(masses.values()))
    return {salt: scale * part for salt, part in masses.items()}


def doubts(quantity: str, salts: dict[str, Floats], temperature_c: Floats) -> Iterator[Doubt]:
    """Where the fits for ``"density"`` or ``"viscosity"`` are extrapolated."""
    fits, solutes = _FITS[quantity], total(salts.values())
    loads = [w / fits[salt].w_max for salt, w in salts.items()]
    too_strong = total(loads) > _MIXTURE_ALLOWANCE
    for load in loads:
        too_strong = too_strong | (load > 1.0005)  # The limits are rounded to four decimals.
    yield Doubt(too_strong, f"salinity is outside the range of the {quantity} model")
    for salt, w in salts.items():
        low, high = fits[salt].t_min_c, fits[salt].t_max_c
        where, message = outside(
            temperature_c, low, high, "temperature", "°C", f"the {salt} {quantity} fit"
        )
        # Below 1 g/kg a salt moves neither property by more than a few tenths of a per cent.
        yield Doubt(where & (w > _MAJOR_SHARE * solutes) & (w > 0.001), message)


def density_of_salts(salts: dict[str, Floats], t: Floats) -> Floats:
    """`density_kg_m3` for salts that are already paired, without range checks."""
    solutes = total(salts.values())
    volume = (1 - solutes) / water.density_kg_m3(t)
    for salt, w in salts.items():
        k = _FITS["density"][salt]
        scale = (k.c0 * solutes + k.c1) * np.exp(1e-6 * (t + k.c4) ** 2)
        volume = volume + w * (solutes + k.c2 + k.c3 * t) / scale
    return 1 / volume


def viscosity_of_salts(salts: dict[str, Floats], t: Floats) -> Floats:
    """`viscosity_mpa_s` for salts that are already paired, without range checks."""
    solutes = total(salts.values())
    log_viscosity = (1 - solutes) * np.log(water.viscosity_mpa_s(t))
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        for salt, w in salts.items():
            k = _FITS["viscosity"][salt]
            rise = (k.v1 * solutes**k.v2 + k.v3) / (k.v4 * t + 1)
            term = w * (rise - np.log1p(k.v5 * solutes**k.v6))
            log_viscosity = log_viscosity + np.where(w == 0, 0, term)
        return np.exp(log_viscosity)


def density_kg_m3(molality: Composition, temperature_c: ArrayLike | None = None) -> Floats:
    r"""Density of a brine from its ions' molalities, after Laliberté (2009).

    .. math:: \frac1\rho = \frac{1 - w}{\rho_w} + \sum_s w_s \,
              \frac{w + c_2 + c_3 t}{(c_0 w + c_1) \exp[10^{-6} (t + c_4)^2]}

    Here :math:`w_s` is a salt's mass fraction, from `salt_fractions`, and :math:`w` is their sum.
    Each salt has its own range, roughly 0-100 °C and up to saturation.

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt.
    temperature_c
        Temperature in °C. By default a sample table's own, or else 25.

    Returns
    -------
    ndarray
        Density in kg/m³.

    References
    ----------
    Laliberté (2009). J. Chem. Eng. Data 54, 1725-1760.

    Examples
    --------
    >>> print(f"{density_kg_m3({'Na': 1.0, 'Cl': 1.0}):.1f}")
    1036.1
    """
    ions, t = brine_and_temperature(molality, temperature_c, IONS, "ion")
    salts = salt_fractions(ions)
    warn(doubts("density", salts, t))
    return checked(density_of_salts(salts, t), "density")


def viscosity_mpa_s(molality: Composition, temperature_c: ArrayLike | None = None) -> Floats:
    r"""Viscosity of a brine from its ions' molalities, after Laliberté (2009).

    .. math:: \eta = \eta_w^{1-w} \prod_s \left[
              \frac{\exp\frac{v_1 w^{v_2} + v_3}{v_4 t + 1}}{v_5 w^{v_6} + 1} \right]^{w_s}

    The symbols are those of `density_kg_m3`. Most salts cover 15-70 °C at least, up to saturation.
    Far beyond it (above 45 % salt, with MgCl₂) the equation has no real value and gives NaN.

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
    >>> print(f"{viscosity_mpa_s({'Na': 1.0, 'Cl': 1.0}):.3f}")
    0.972
    """
    ions, t = brine_and_temperature(molality, temperature_c, IONS, "ion")
    salts = salt_fractions(ions)
    warn(doubts("viscosity", salts, t))
    return checked(viscosity_of_salts(salts, t), "viscosity")

"""Electrical conductivity of mixed brines. This is the project's own model, not a published one."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from brinelib.core import water
from brinelib.core.arrays import Composition, Floats, share, total
from brinelib.core.formulas import CHARGE, FORMULA, SALTS
from brinelib.core.inputs import brine_and_temperature
from brinelib.core.ranges import Doubt, checked, outside, warn
from brinelib.core.scales import solute_mass
from brinelib.core.tables import read_table
from brinelib.models import laliberte

_LIMITING = {ion: k for ion, *k in read_table("models/ion_conductivity").itertuples()}
_CURVES = {salt: k for salt, *k in read_table("models/conductivity_salts").itertuples()}
# The cation whose chloride stands in for one that has no curve of its own.
_RELATIVE = {"Sr": "Ca", "Ba": "Ca", "Fe": "Mg", "Mn": "Mg", "NH4": "K"}
_FITTED = {ion for salt in _CURVES for ion in SALTS[salt][:2]}
for _ion in laliberte.IONS:
    if CHARGE[_ion] > 0 and FORMULA[_RELATIVE.get(_ion, _ion), "Cl"] not in _CURVES:
        raise ValueError(f"{_ion} is in ions.csv, so conductivity._RELATIVE needs an entry for it")
    if CHARGE[_ion] and _ion not in _LIMITING:
        raise ValueError(f"{_ion} is in ions.csv, so ion_conductivity.csv needs a row for it")

# How the curves change with the viscosity of water, from NaCl at 5-90 °C (fits/conductivity.py).
_WARMING = (0.0647, 0.0652)
_WATER_AT_25 = water.viscosity_mpa_s(25)
# No mixture was measured above the first of these, and no single salt above the second.
_TESTED_EQ_L, _HIGHEST_EQ_L = 6.5, 10.1


def _curve_of(cation: str, anion: str) -> str:
    """The salt whose curve a pair uses: its own, or else that of its nearest relative."""
    if FORMULA[cation, anion] in _CURVES:
        return FORMULA[cation, anion]
    if CHARGE[anion] == -2:
        return "MgSO4" if CHARGE[cation] == 2 else "K2SO4" if cation in ("K", "NH4") else "Na2SO4"
    if anion == "HCO3" and CHARGE[cation] == 1:
        return "KHCO3"
    return FORMULA[_RELATIVE.get(cation, cation), "Cl"]


def _equivalents(molality: dict[str, Floats], density_kg_m3: Floats) -> dict[str, Floats]:
    """Equivalents of each ion per litre."""
    water_kg = density_kg_m3 / 1000 / (1 + solute_mass(molality))
    return {ion: abs(CHARGE[ion]) * m * water_kg for ion, m in molality.items() if CHARGE[ion]}


def doubts(molality: dict[str, Floats], t: Floats, density_kg_m3: Floats) -> Iterator[Doubt]:
    """Where the model is untested, or gives no value."""
    by_ion = _equivalents(molality, density_kg_m3)
    equivalents = total(by_ion.values()) / 2
    usable = equivalents <= _HIGHEST_EQ_L
    yield Doubt(~usable, f"no conductivity: the model's range ends at {_HIGHEST_EQ_L:g} eq/L")
    yield Doubt(
        usable & (equivalents > _TESTED_EQ_L),
        f"conductivity is untested above {_TESTED_EQ_L} eq/L, "
        "outside the range of any measured mixture",
    )
    borrowed = total(e for ion, e in by_ion.items() if ion not in _FITTED)
    yield Doubt(
        usable & (borrowed > 0.3 * equivalents) & (equivalents > 0.1),
        "conductivity is untested: a main ion is outside the range of the fitted salts",
    )
    where, message = outside(t, 5, 90, "temperature", "°C", "the conductivity model")
    yield Doubt(usable & where, message)


def mixed_from_salts(molality: dict[str, Floats], t: Floats, density_kg_m3: Floats) -> Floats:
    """`conductivity_ms_cm` for a brine of known density, without range checks."""
    by_ion = _equivalents(molality, density_kg_m3)
    cations = {ion: e for ion, e in by_ion.items() if CHARGE[ion] > 0}
    anions = {ion: e for ion, e in by_ion.items() if CHARGE[ion] < 0}
    plus, minus = total(cations.values()), total(anions.values())
    twice_strength = total(abs(CHARGE[ion]) * e for ion, e in by_ion.items())
    thickening = np.log(water.viscosity_mpa_s(np.clip(t, 0, 150)) / _WATER_AT_25)
    warming = thickening * (_WARMING[0] + _WARMING[1] * thickening)

    def slowing(salt: str, charges: int) -> Floats:
        """Λ / Λ0 of one salt alone, at the brine's ionic strength."""
        a, b, c, d, _ = _CURVES[salt]
        e = twice_strength / charges
        root = np.sqrt(e)
        return np.exp(warming * root / (1 + root) - a * root / (1 + b * root) - (c + d * e) * e)

    limit = {ion: polyval(t, _LIMITING[ion]) / abs(CHARGE[ion]) for ion in by_ion}
    curves: dict[str, Floats] = {}
    mean = np.zeros(np.broadcast(t, plus, minus).shape)
    for cation, anion in product(cations, anions):
        salt = _curve_of(cation, anion)
        if salt not in curves:
            curves[salt] = slowing(salt, CHARGE[cation] - CHARGE[anion])
        mean += cations[cation] * anions[anion] * (limit[cation] + limit[anion]) * curves[salt]
    equivalents = (plus + minus) / 2
    # Ions of one sign alone have no salt to follow. They are given their limits.
    alone = total(e * limit[ion] for ion, e in by_ion.items())
    sigma = np.where(plus * minus > 0, equivalents * share(mean, plus * minus), alone)
    return np.where(equivalents <= _HIGHEST_EQ_L, sigma, np.nan)[()]


def conductivity_ms_cm(molality: Composition, temperature_c: ArrayLike | None = None) -> Floats:
    r"""Conductivity of a brine at its own temperature, mixed from the curves of single salts.

    .. math:: \sigma = E \sum_{c,a} x_c x_a \, (\lambda^0_c + \lambda^0_a) \, f_{ca}(I, t)

    :math:`E` is equivalents per litre, :math:`x` is an ion's share of the charge of its sign, and
    :math:`\lambda^0` is its limiting conductivity per equivalent (McCleskey et al. 2012).
    :math:`f_{ca}` is how far that salt alone falls short of its limit at the brine's ionic
    strength. It is fitted to single salts only, and a pair without data borrows a relative's.

    The range is 5-90 °C and up to 6.5 equivalents per litre. Mixtures were tested at 5-35 °C, and
    only NaCl above that. Past 10.1 equivalents per litre the result is NaN, with a warning.

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt.
    temperature_c
        Temperature in °C. By default a sample table's own, or else 25.

    Returns
    -------
    ndarray
        Conductivity in mS/cm.

    References
    ----------
    McCleskey, Nordstrom, Ryan and Ball (2012). Geochim. Cosmochim. Acta 77, 369-382.

    Examples
    --------
    >>> print(f"{conductivity_ms_cm({'NaCl': 1.0}):.1f}")
    84.3
    """
    ions, t = brine_and_temperature(molality, temperature_c, laliberte.IONS, "ion")
    density = checked(laliberte.density_of_salts(laliberte.salt_fractions(ions), t), "density")
    warn(doubts(ions, t, density))
    sigma = mixed_from_salts(ions, t, density)
    checked(sigma[~np.isnan(sigma)], "conductivity")  # NaN has had its warning.
    return sigma

"""The water-activity models that Lychnos, Fletcher and Davies compare, all at 25 °C.

Each takes salts in mol per kg of water, such as ``{"MgCl2": 4.0, "MgSO4": 0.3}``. The authors'
single-salt fits are not printed, so the last four rules use `fitted_osmotic_coefficient`.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root

from brinelib.core.arrays import Composition, Floats, choice, numbers, share, total
from brinelib.core.formulas import CHARGE, FORMULA, SALTS
from brinelib.core.inputs import amounts
from brinelib.core.ions import dissociate, ionic_strength
from brinelib.core.ranges import Doubt, checked, outside, warn
from brinelib.core.tables import read_table
from brinelib.core.water import WATER_MOLAR_MASS
from brinelib.models.pitzer import activity
from brinelib.models.pitzer.kernel import evaluate
from brinelib.models.pitzer.parameters import parameter_set

_ZSR = {
    salt: k for salt, *k in read_table("models/bittern_salts").filter(regex=r"A\d").itertuples()
}
BITTERN_SALTS = tuple(_ZSR)
_FITTED_UP_TO = dict.fromkeys([*BITTERN_SALTS, "Na2SO4", "K2SO4", "CaSO4", "Li2SO4"], 6.0)
_FITTED_UP_TO |= {"MgCl2": 5.0, "MgSO4": 3.0, "KCl": 4.8}
_WETTEST, _DRIEST = 0.99, 0.2  # The ZSR polynomials turn over or cross zero outside these.


def pair_salts(ions: Composition) -> dict[str, Floats]:
    """Pair ions as the paper does: all sulfate is MgSO₄, and the rest are chlorides.

    Any analysed chloride is ignored. The result is on the same scale as the input.

    Parameters
    ----------
    ions
        Moles of each ion, per kg of water or of solution.

    Returns
    -------
    dict of ndarray
        Moles of each salt, on the scale of `ions`.

    Examples
    --------
    >>> {salt: float(m) for salt, m in pair_salts({"Mg": 3.0, "SO4": 0.5, "Cl": 5.0}).items()}
    {'MgCl2': 2.5, 'MgSO4': 0.5}
    """
    given = amounts(ions, ("Na", "K", "Mg", "Ca", "Li", "Cl", "SO4"), "ion")
    sulfate = given.get("SO4", np.array(0.0))
    salts = {FORMULA[ion, "Cl"]: m for ion, m in given.items() if CHARGE[ion] > 0}
    salts |= {"MgCl2": salts.get("MgCl2", 0) - sulfate, "MgSO4": sulfate}
    if np.any(salts["MgCl2"] < 0):
        raise ValueError("there is more SO4 than Mg, so the sulfate cannot all be MgSO4")
    return salts


@cache
def _osmotic_fit(salt: str) -> Polynomial:
    grid = np.r_[0.1, 0.2, 0.3, 0.5, 0.7, np.linspace(1, 2, 6), np.linspace(2.5, 6, 8)]
    grid = grid[grid <= _FITTED_UP_TO[salt]]
    state = evaluate(dissociate({salt: grid}), np.array(25.0), parameter_set("hmw84"))
    return Polynomial.fit(grid, state.osmotic_coefficient, 2)


def fitted_osmotic_coefficient(salt: str, molality: ArrayLike) -> Floats:
    """Osmotic coefficient of one salt: a quadratic in molality, fitted to the ``"hmw84"`` model.

    It stands in for fits to Robinson and Stokes (1959). It runs from 0.1 mol/kg to 5 (MgCl₂),
    3 (MgSO₄), 4.8 (KCl) or 6 (the rest), and the mixing rules extrapolate it freely.

    Parameters
    ----------
    salt
        A formula such as ``"MgCl2"``.
    molality
        Mol per kg of water.

    Returns
    -------
    ndarray
        Molal osmotic coefficient, which has no unit.

    References
    ----------
    Robinson and Stokes (1959). Electrolyte Solutions, 2nd ed. Butterworths.

    Examples
    --------
    >>> print(f"{fitted_osmotic_coefficient('NaCl', 3):.3f}")
    1.041
    """
    fit = _osmotic_fit(choice(salt, _FITTED_UP_TO, "salt"))
    return checked(fit(numbers(molality, "molality")), "osmotic coefficient")


def _extrapolated(weights: dict[str, Floats], molality: dict[str, Floats]) -> Iterator[Doubt]:
    """Where a salt with over 1 % of the weight is read beyond its fit."""
    whole = total(weights.values())
    for salt, weight in weights.items():
        yield Doubt(
            (molality[salt] > _FITTED_UP_TO[salt]) & (weight > 0.01 * whole),
            f"{salt} is read above {_FITTED_UP_TO[salt]:g} mol/kg, outside the range of its fit",
        )


def _osmotic_sum(weights: dict[str, Floats], molality: dict[str, Floats]) -> Floats:
    """Sum of weight × φ over the salts, each read at its entry in `molality`."""
    warn(_extrapolated(weights, molality))
    return total(w * _osmotic_fit(salt)(molality[salt]) for salt, w in weights.items())


def _water_activity(osmolality: Floats) -> Floats:
    return checked(np.exp(-WATER_MOLAR_MASS * osmolality), "water activity")


def _at_strength(salts: dict[str, Floats], ions: dict[str, Floats]) -> dict[str, Floats]:
    """The molality at which each of `salts`, alone, has the ionic strength of `ions`."""
    strength = ionic_strength(ions)
    return {salt: strength / SALTS[salt].strength for salt in salts}


def pitzer(salt_molality: Composition) -> Floats:
    """Water activity from `brinelib.activity` with the ``"hmw84"`` parameters and their range.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    ndarray
        Water activity, from 0 to 1.

    Examples
    --------
    >>> print(f"{pitzer({'MgCl2': 4.0, 'MgSO4': 0.3}):.3f}")
    0.553
    """
    return activity(dissociate(salt_molality), parameters="hmw84").water_activity


def zsr_molality(salt: str, water_activity: ArrayLike) -> Floats:
    """Molality of one salt at a water activity of 0.2-0.99 (Lychnos et al. 2010, Table 1).

    The curves are as printed. That of NaCl is up to 0.12 mol/kg below the measurements.

    Parameters
    ----------
    salt
        A formula such as ``"MgCl2"``.
    water_activity
        Water activity, from 0 to 1.

    Returns
    -------
    ndarray
        Mol per kg of water.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{zsr_molality('NaCl', 0.8):.2f}")
    5.03
    """
    a = numbers(water_activity, "water_activity")
    warn([outside(a, _DRIEST, _WETTEST, "water activity", "", "the ZSR polynomials")])
    return checked(polyval(a, _ZSR[choice(salt, _ZSR, "salt")]), "molality")


def zsr(salt_molality: Composition) -> Floats:
    r"""Water activity from the Zdanovskii-Stokes-Robinson rule (Lychnos et al. 2010, Eq. 2).

    .. math:: \sum_s \frac{m_s}{m_s^\circ(a_w)} = 1

    The range is a water activity of 0.2 to 0.99. Above it each single-salt curve is continued in
    a straight line to pure water, with a warning. Below it there is no root, which is an error.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    ndarray
        Water activity, from 0 to 1.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{zsr({'MgCl2': 4.0, 'MgSO4': 0.3}):.3f}")
    0.553
    """
    salts = amounts(salt_molality, _ZSR, "salt")

    def water_kg(a: Floats | float, *molality: Floats) -> Floats:
        return total(m / polyval(a, _ZSR[salt]) for salt, m in zip(salts, molality, strict=True))

    if np.any(water_kg(_DRIEST, *salts.values()) > 1):
        raise ValueError(f"too concentrated for ZSR: the water activity is below {_DRIEST}")
    at_wettest = water_kg(_WETTEST, *salts.values())
    message = f"water activity is above {_WETTEST}, outside the range of the ZSR polynomials"
    warn([Doubt((at_wettest < 1) & (at_wettest > 0), message)])
    root = find_root(
        lambda a, *m: water_kg(a, *m) - np.ones_like(a),
        (_DRIEST, _WETTEST),
        args=tuple(salts.values()),
    )
    return np.where(at_wettest < 1, 1 - (1 - _WETTEST) * at_wettest, root.x)[()]


def kusik_meissner(salt_molality: Composition) -> Floats:
    r"""Water activity from the Kusik-Meissner rule (Lychnos et al. 2010, Eqs. 3-4).

    .. math:: \ln a_w = \sum_c \sum_a X_c X_a \ln a^\circ_{w,ca}(I)

    :math:`X_c` and :math:`X_a` are each ion's share of the ionic strength of its own sign. The
    residual term is dropped. The range is that of `fitted_osmotic_coefficient`. The simplified
    form, which weights each salt by its share of the ionic strength, is `lietzke_stoughton`.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    ndarray
        Water activity, from 0 to 1.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{kusik_meissner({'MgCl2': 1.5, 'NaCl': 1.0}):.3f}")
    0.853
    """
    ions = dissociate(amounts(salt_molality, _FITTED_UP_TO, "salt"))
    sides = []
    for sign in (1, -1):
        side = {ion: CHARGE[ion] ** 2 * m for ion, m in ions.items() if sign * CHARGE[ion] > 0}
        sides.append({ion: share(part, total(side.values())) for ion, part in side.items()})
    weights = {FORMULA[c, a]: sides[0][c] * sides[1][a] for c, a in product(*sides)}
    alone = _at_strength(weights, ions)
    ion_weights = {salt: w * SALTS[salt].ions * alone[salt] for salt, w in weights.items()}
    return _water_activity(_osmotic_sum(ion_weights, alone))


def robinson_stokes(salt_molality: Composition) -> Floats:
    r"""Water activity from the Robinson-Stokes rule (Lychnos et al. 2010, Eq. 5).

    .. math:: 1 - a_w = \sum_s \frac{m_s}{m_T} \left[1 - a^\circ_{w,s}(m_T)\right]

    :math:`m_T` is the total molality of salts. The range is that of `fitted_osmotic_coefficient`.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    ndarray
        Water activity, from 0 to 1.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{robinson_stokes({'MgCl2': 1.5, 'NaCl': 1.0}):.3f}")
    0.839
    """
    salts = amounts(salt_molality, _FITTED_UP_TO, "salt")
    m_total, lowering = total(salts.values()), []
    warn(_extrapolated(salts, dict.fromkeys(salts, m_total)))
    for salt, m in salts.items():
        phi = fitted_osmotic_coefficient(salt, m_total)
        alone = np.exp(-WATER_MOLAR_MASS * SALTS[salt].ions * m_total * phi)
        lowering.append(share(m, m_total) * (1 - alone))
    return checked(1 - total(lowering), "water activity")


def lietzke_stoughton(salt_molality: Composition) -> Floats:
    r"""Water activity from the Lietzke-Stoughton rule (Lychnos et al. 2010, Eqs. 6 and 9).

    .. math:: \ln a_w = -M_w \sum_s \nu_s m_s \phi_s^\circ(I)
                      = \sum_s \frac{I_s}{I} \ln a^\circ_{w,s}(I)

    The second form, in which :math:`I_s` is the part of the ionic strength due to one salt, is the
    simplified Kusik-Meissner rule. The range is that of `fitted_osmotic_coefficient`.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    ndarray
        Water activity, from 0 to 1.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{lietzke_stoughton({'MgCl2': 1.5, 'NaCl': 1.0}):.3f}")
    0.850
    """
    salts = amounts(salt_molality, _FITTED_UP_TO, "salt")
    ions = {salt: SALTS[salt].ions * m for salt, m in salts.items()}
    return _water_activity(_osmotic_sum(ions, _at_strength(salts, dissociate(salts))))


def reilly_wood_robinson(salt_molality: Composition) -> Floats:
    r"""Water activity from the simplified Reilly-Wood-Robinson rule (Lychnos et al. 2010, Eq. 8).

    .. math:: \phi = 1 - \sum_s \frac{m_s}{m_T} \left[1 - \phi_s^\circ(I)\right], \qquad
              \ln a_w = -M_w \phi \sum_s \nu_s m_s

    The range is that of `fitted_osmotic_coefficient`.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    ndarray
        Water activity, from 0 to 1.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{reilly_wood_robinson({'MgCl2': 1.5, 'NaCl': 1.0}):.3f}")
    0.852
    """
    salts = amounts(salt_molality, _FITTED_UP_TO, "salt")
    ions = dissociate(salts)
    phi = share(_osmotic_sum(salts, _at_strength(salts, ions)), total(salts.values()))
    return _water_activity(phi * total(ions.values()))


def humidity_fit_pct(lithium_factor: ArrayLike) -> Floats:
    r"""Relative humidity over evaporated seawater, as fitted by Lychnos et al. (2010), Eq. 16.

    .. math:: \mathrm{ERH} = 97.75 - 66.88 \left[1 - e^{-0.0715 (C_\mathrm{Li} - 1)}\right]

    :math:`C_\mathrm{Li}`, from 1 to 80, is lithium in the brine over lithium in seawater. Between
    its ends the curve lies far below the paper's own measurements; use `brinelib.evaporate`.

    Parameters
    ----------
    lithium_factor
        Lithium per kg of brine, over lithium per kg of seawater.

    Returns
    -------
    ndarray
        Relative humidity in per cent.

    References
    ----------
    Lychnos, Fletcher and Davies (2010). Desalination, 172-178.

    Examples
    --------
    >>> print(f"{humidity_fit_pct(20):.1f}")
    48.1
    """
    factor = numbers(lithium_factor, "lithium_factor")
    warn([outside(factor, 1, 80, "the lithium factor", "", "Eq. 16 of Lychnos et al.")])
    return checked(97.75 - 66.88 * (1 - np.exp(-0.0715 * (factor - 1))), "humidity")

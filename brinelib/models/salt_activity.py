"""The activity models that Mistry, Hunter and Lienhard compare, all at 25 °C.

Each takes a recipe, such as ``{"NaCl": 0.5, "MgCl2": 0.05}`` in mol per kg of water, and returns
coefficients on the mole-fraction ("rational") scale, where an ideal solution has 1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from brinelib.core.arrays import Composition, Floats, choice, numbers, share, total
from brinelib.core.formulas import SALTS
from brinelib.core.inputs import amounts
from brinelib.core.ions import dissociate
from brinelib.core.labels import aligned
from brinelib.core.ranges import checked, outside, warn
from brinelib.core.water import GAS_CONSTANT, WATER_MOLAR_MASS, ZERO_CELSIUS
from brinelib.models.pitzer import activity
from brinelib.models.pitzer.parameters import DEBYE_B, pair_terms, parameter_set

DAVIES_A, DAVIES_B = 0.5085, 0.2


class Coefficients(NamedTuple):
    """Rational coefficients: the mean one of each salt, and that of water."""

    salts: dict[str, Floats]
    water: Floats


def debye_slope(
    permittivity: ArrayLike, density_kg_m3: ArrayLike, temperature_c: ArrayLike = 25.0
) -> Floats:
    r"""The Debye-Hückel slope in (kg/mol)^½, from a solvent's relative permittivity and density.

    .. math:: A_\phi = \frac{F^3}{24 \pi N_A} \sqrt{\frac{2 \rho}{(\epsilon_0 \epsilon_r R T)^3}}

    Parameters
    ----------
    permittivity
        Relative permittivity of the solvent.
    density_kg_m3
        Density in kg/m³.
    temperature_c
        Temperature in °C.

    Returns
    -------
    ndarray
        The slope in (kg/mol)^½.

    Examples
    --------
    >>> print(f"{debye_slope(78.54, 997.05):.4f}")
    0.3903
    """
    permittivity, density_kg_m3, temperature_c = aligned(permittivity, density_kg_m3, temperature_c)
    from scipy.constants import Avogadro, elementary_charge, epsilon_0

    thermal = GAS_CONSTANT * (numbers(temperature_c, "temperature_c", low=-273) + ZERO_CELSIUS)
    energy = epsilon_0 * numbers(permittivity, "permittivity", low=1) * thermal
    root = np.sqrt(2 * numbers(density_kg_m3, "density_kg_m3") / energy**3)
    return (Avogadro * elementary_charge) ** 3 / (24 * np.pi * Avogadro) * root


def water_mole_fraction(salt_molality: Composition) -> Floats:
    r"""Mole fraction of water, :math:`x_w = 1 / (1 + M_w \sum_s \nu_s m_s)` (Eqs. A.2-A.5).

    A molal coefficient divided by this is the rational one (Eq. 13).

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    ndarray
        Mole fraction, from 0 to 1.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(f"{water_mole_fraction({'NaCl': 1}):.4f}")
    0.9652
    """
    return 1 / (1 + WATER_MOLAR_MASS * total(dissociate(salt_molality).values()))


def salt_mole_fractions(salt_molality: Composition) -> dict[str, Floats]:
    """Mean mole fraction of the ions of each salt (Eqs. A.2-A.4).

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    dict of ndarray
        A mole fraction for each salt, from 0 to 1.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(f"{salt_mole_fractions({'NaCl': 1})['NaCl']:.4f}")
    0.0174
    """
    per_molal = WATER_MOLAR_MASS * water_mole_fraction(salt_molality)
    fractions = {}
    for name, m in amounts(salt_molality, SALTS, "salt").items():
        _, _, cations, anions = salt = SALTS[name]
        fractions[name] = (cations**cations * anions**anions) ** (1 / salt.ions) * m * per_molal
    return fractions


def _recipe(salt_molality: Composition) -> tuple[dict[str, Floats], Floats]:
    salts = amounts(salt_molality, SALTS, "salt")
    return salts, total(SALTS[name].strength * m for name, m in salts.items())


def _ones(like: Floats) -> Floats:
    """The coefficient of something ideal, in the shape of `like`: a plain number for one brine."""
    return np.ones_like(like)[()]


def _coefficients(gamma: dict[str, Floats], water: Floats) -> Coefficients:
    return Coefficients({s: checked(x, "activity coefficient") for s, x in gamma.items()}, water)


def ideal(salt_molality: Composition) -> Coefficients:
    """The ideal solution (Mistry et al. 2013, Eq. 14): every rational coefficient is 1.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    Coefficients
        Rational coefficients of each salt and of water, which have no unit.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(ideal({"NaCl": 0.5}).salts["NaCl"])
    1.0
    """
    salts, strength = _recipe(salt_molality)
    return Coefficients(dict.fromkeys(salts, _ones(strength)), _ones(strength))


def davies(salt_molality: Composition) -> Coefficients:
    r"""The Davies equation with ideal water, for I < 0.5 mol/kg (Mistry et al. 2013, Eq. 15).

    .. math:: \log_{10} \gamma_x = -A |z_c z_a| \left(\frac{\sqrt I}{1 + \sqrt I} - 0.2\,I\right)

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    Coefficients
        Rational coefficients of each salt and of water, which have no unit.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(f"{davies({'NaCl': 0.1}).salts['NaCl']:.3f}")
    0.773
    """
    salts, strength = _recipe(salt_molality)
    warn([outside(strength, 0, 0.5, "ionic strength", "mol/kg", "the Davies equation")])
    exponent = -DAVIES_A * (np.sqrt(strength) / (1 + np.sqrt(strength)) - DAVIES_B * strength)
    gamma = {name: 10 ** (SALTS[name].charge_product * exponent) for name in salts}
    return _coefficients(gamma, _ones(strength))


def _single_salt(name: str, m: Floats, strength: Floats) -> tuple[Floats, Floats]:
    """Eqs. 17 and 18, with molality and ionic strength free of each other as the paper needs."""
    salt, parameters = SALTS[name], parameter_set("pitzer_kim")
    terms = list(pair_terms(parameters, salt.cation, salt.anion))
    if not terms:
        raise ValueError(f"the pitzer_kim parameters have no values for {name}")
    root = np.sqrt(strength)
    a_phi = parameters.terms["aphi", frozenset()][0]
    f_phi = -a_phi * root / (1 + DEBYE_B * root)
    f_gamma = f_phi - 2 / DEBYE_B * a_phi * np.log1p(DEBYE_B * root)
    b_phi = b_gamma = np.zeros_like(root)
    for alpha, (beta,) in terms:
        x = alpha * root
        g = share(2 * (-np.expm1(-x) - x * np.exp(-x)), x * x) if alpha else 1
        b_phi, b_gamma = b_phi + beta * np.exp(-x), b_gamma + beta * (g + np.exp(-x))
    (c_phi,) = parameters.terms.get(("cphi", frozenset(salt[:2])), [0])
    pairs = salt.cations * salt.anions
    second, third = m * 2 * pairs / salt.ions, m * m * 2 * pairs**1.5 / salt.ions * c_phi
    gamma = np.exp(salt.charge_product * f_gamma + second * b_gamma + 1.5 * third)
    return gamma, 1 + salt.charge_product * f_phi + second * b_phi + third


def single_salt_pitzer(salt_molality: Composition) -> Coefficients:
    r"""Pitzer's equation for each salt alone, with ideal water (Mistry et al. 2013, Eq. 17).

    .. math:: \ln\gamma = |z_c z_a| f^\gamma + m \frac{2\nu_c\nu_a}{\nu} B^\gamma
              + m^2 \frac{2(\nu_c\nu_a)^{3/2}}{\nu} C^\gamma

    It takes the salt's own molality and the mixture's ionic strength. The range is that of the
    ``"pitzer_kim"`` parameters.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    Coefficients
        Rational coefficients of each salt and of water, which have no unit.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(f"{single_salt_pitzer({'NaCl': 1}).salts['NaCl']:.3f}")
    0.681
    """
    salts, strength = _recipe(salt_molality)
    x_water = water_mole_fraction(salts)
    gamma = {name: _single_salt(name, m, strength)[0] / x_water for name, m in salts.items()}
    warn(parameter_set("pitzer_kim").doubts(dissociate(salts)))
    return _coefficients(gamma, _ones(strength))


def effective_pitzer(salt_molality: Composition, water: str = "effective") -> Coefficients:
    r"""Pitzer's single-salt equations at effective molalities (Mistry et al. 2013, Eqs. 28-29).

    .. math:: m_s^\mathrm{eff} = \frac{2I}{\nu_c z_c^2 + \nu_a z_a^2}, \qquad
              \phi = \frac{\sum_s m_s^\mathrm{eff} \phi_s}{\sum_s m_s^\mathrm{eff}}

    `water` is ``"effective"`` for that average, ``"ideal"`` for a coefficient of 1, or ``"ions"``
    to weight each salt by the ions it really supplies, which is not in the paper. A salt at zero
    molality is left out of the average. The range is that of the ``"pitzer_kim"`` parameters.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.
    water
        ``"effective"``, ``"ideal"`` or ``"ions"``.

    Returns
    -------
    Coefficients
        Rational coefficients of each salt and of water, which have no unit.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(f"{effective_pitzer({'NaCl': 0.5, 'MgCl2': 0.05}).salts['MgCl2']:.3f}")
    0.497
    """
    choice(water, ("effective", "ideal", "ions"), "treatment of water")
    salts, strength = _recipe(salt_molality)
    x_water = water_mole_fraction(salts)
    gamma, phi, weight = {}, {}, {}
    for name, m in salts.items():
        effective = strength / SALTS[name].strength
        molal, phi[name] = _single_salt(name, effective, strength)
        gamma[name] = molal / x_water
        weight[name] = SALTS[name].ions * m if water == "ions" else effective * (m > 0)
    warn(parameter_set("pitzer_kim").doubts(dissociate(salts)))
    mean = share(total(weight[name] * phi[name] for name in salts), total(weight.values()))
    if water == "ideal":
        return _coefficients(gamma, _ones(mean))
    water_activity = np.exp(-WATER_MOLAR_MASS * total(dissociate(salts).values()) * mean)  # Eq. 26.
    return _coefficients(gamma, checked(water_activity, "water activity") / x_water)


def pitzer_kim(salt_molality: Composition) -> Coefficients:
    r"""The full Pitzer-Kim model for mixtures (Mistry et al. 2013, Eqs. 21-26).

    This is `brinelib.activity` with the ``"pitzer_kim"`` parameters and their range, averaged as
    :math:`\gamma^\nu = \gamma_c^{\nu_c} \gamma_a^{\nu_a}` and put on the rational scale.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    Coefficients
        Rational coefficients of each salt and of water, which have no unit.

    References
    ----------
    Mistry, Hunter and Lienhard (2013). Desalination 318, 34-47.

    Examples
    --------
    >>> print(f"{pitzer_kim({'NaCl': 0.5, 'MgCl2': 0.05}).salts['MgCl2']:.3f}")
    0.508
    """
    salts, _ = _recipe(salt_molality)
    brine = activity(dissociate(salts), parameters="pitzer_kim")
    x_water, gamma = water_mole_fraction(salts), {}
    for name in salts:
        cation, anion, cations, anions = salt = SALTS[name]
        product = brine.gamma[cation] ** cations * brine.gamma[anion] ** anions
        gamma[name] = product ** (1 / salt.ions) / x_water
    return _coefficients(gamma, brine.water_activity / x_water)

"""The sums over a brine's ions that every model needs."""

from __future__ import annotations

from brinelib.core.arrays import Composition, Floats, share, total
from brinelib.core.formulas import CHARGE, ION_NAME, MOLAR_MASS, SALTS
from brinelib.core.inputs import amounts

__all__ = ["CHARGE", "MOLAR_MASS", "SALTS", "charge_balance_pct", "dissociate", "ionic_strength"]


def dissociate(salt_molality: Composition) -> dict[str, Floats]:
    """Molality of the ions that a mixture of salts releases.

    Parameters
    ----------
    salt_molality
        Mol per kg of water, by salt.

    Returns
    -------
    dict of ndarray
        Mol per kg of water.

    Examples
    --------
    >>> {ion: float(m) for ion, m in dissociate({"NaCl": 1, "MgCl2": 2}).items()}
    {'Na': 1.0, 'Cl': 5.0, 'Mg': 2.0}
    """
    return amounts(salt_molality, ION_NAME, "salt or ion")


def ionic_strength(molality: Composition) -> Floats:
    r"""Ionic strength :math:`I = \frac12 \sum_i z_i^2 m_i`, in mol per kg of water.

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt.

    Returns
    -------
    ndarray
        Mol per kg of water.

    Examples
    --------
    >>> print(ionic_strength({"Mg": 1, "Cl": 2}))
    3.0
    """
    ions = amounts(molality, CHARGE, "ion")
    return total(CHARGE[ion] ** 2 / 2 * m for ion, m in ions.items())


def charge_balance_pct(molality: Composition) -> Floats:
    """Cation charge minus anion charge, as a percentage of their sum.

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt.

    Returns
    -------
    ndarray
        The imbalance in per cent.

    Examples
    --------
    >>> print(charge_balance_pct({"Na": 3, "Cl": 1}))
    50.0
    """
    ions = amounts(molality, CHARGE, "ion")
    net = total(CHARGE[ion] * m for ion, m in ions.items())
    return 100 * share(net, total(abs(CHARGE[ion]) * m for ion, m in ions.items()))

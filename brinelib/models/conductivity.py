"""Electrical conductivity of mixed brines. This is the project's own model, not a published one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.polynomial.chebyshev import chebval2d
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from brinelib.core.arrays import Composition, Floats, share, total
from brinelib.core.formulas import CHARGE, MOLAR_MASS
from brinelib.core.inputs import brine_and_temperature
from brinelib.core.ions import ionic_strength
from brinelib.core.ranges import Doubt, outside, warn
from brinelib.core.scales import solute_mass
from brinelib.core.tables import read_table
from brinelib.models import laliberte, saline_water

_LIMITING = {ion: k for ion, *k in read_table("models/ion_conductivity").itertuples()}

#: Past this many equivalents per litre (a bittern) the NaCl curve is too far extrapolated to use.
HIGHEST_EQ_L = 6.5


def _molarity(molality: dict[str, Floats], density_kg_m3: Floats) -> tuple[Floats, Floats]:
    """Kg of water per litre, and equivalents of one sign per litre."""
    water = density_kg_m3 / 1000 / (1 + solute_mass(molality))
    return water, water * total(abs(CHARGE[ion]) / 2 * m for ion, m in molality.items())


def doubts(molality: dict[str, Floats], t: Floats, density_kg_m3: Floats) -> Iterator[Doubt]:
    """Where the model is rough, or gives no value."""
    water, equivalents = _molarity(molality, density_kg_m3)
    usable = equivalents <= HIGHEST_EQ_L
    yield Doubt(~usable, f"no conductivity: the model's range ends at {HIGHEST_EQ_L} eq/L")
    nacl = water * (molality.get("Na", 0) + molality.get("Cl", 0)) / 2
    yield Doubt(
        usable & (nacl < 0.6 * equivalents) & (equivalents > 0.005),
        "conductivity is rough: the model's range is waters rich in NaCl",
    )
    where, message = outside(t, 5, 35, "temperature", "°C", "the conductivity model")
    yield Doubt(usable & where, message)


def scaled_from_nacl(
    molality: dict[str, Floats], t: Floats, density_kg_m3: Floats, viscosity_mpa_s: Floats
) -> Floats:
    """`conductivity_ms_cm` for a brine of known density and viscosity, without range checks."""
    water, equivalents = _molarity(molality, density_kg_m3)
    grams = np.minimum(equivalents, HIGHEST_EQ_L) * 1000 * MOLAR_MASS["NaCl"]
    nacl = {"NaCl": grams / density_kg_m3}
    for _ in range(5):  # Each pass cuts the error by a factor of five or more.
        nacl = {"NaCl": grams / laliberte.density_of_salts(nacl, t)}

    # Quénot's fit is read at its nearest temperature; the ions' own limits carry it from there.
    fitted_t = np.clip(t, 5, 35)
    x, y = saline_water.scaled_variables(nacl["NaCl"] / MOLAR_MASS["NaCl"], fitted_t)
    molar = chebval2d(x, y, saline_water.CONDUCTIVITY_COEFFICIENTS)
    slowing = molar / (polyval(fitted_t, _LIMITING["Na"]) + polyval(fitted_t, _LIMITING["Cl"]))

    weight = {1: 1.0, 2: 0.6 + 0.4 / (1 + 10 * np.sqrt(ionic_strength(molality)))}
    limiting = water * total(
        weight[abs(CHARGE[ion])] * m * polyval(t, _LIMITING[ion]) for ion, m in molality.items()
    )
    drag = share(laliberte.viscosity_of_salts(nacl, t), viscosity_mpa_s) ** 0.6
    return np.where(equivalents <= HIGHEST_EQ_L, slowing * limiting * drag, np.nan)[()]


def conductivity_ms_cm(molality: Composition, temperature_c: ArrayLike | None = None) -> Floats:
    r"""Conductivity of a brine at its own temperature, scaled from that of NaCl.

    .. math:: \sigma = \frac{\Lambda_\mathrm{NaCl}}{\Lambda^0_\mathrm{NaCl}}
              \left(\frac{\eta_\mathrm{NaCl}}{\eta}\right)^{0.6} \sum_i d_i c_i \lambda^0_i

    :math:`\Lambda_\mathrm{NaCl}` (Quénot) and :math:`\eta_\mathrm{NaCl}` belong to NaCl at
    the same equivalents per litre, :math:`c_i` is molarity, and :math:`\lambda^0_i` is an ion's
    limiting molar conductivity (McCleskey et al. 2012). The weight :math:`d_i` is 1 for single
    charges and :math:`0.6 + 0.4/(1 + 10\sqrt I)` for double ones. The constants were chosen to
    follow seawater and PHREEQC.

    The range is 5-35 °C, with Na and Cl carrying at least 60 % of the charge. Above 6.5
    equivalents per litre the result is NaN, with a warning.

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
    Quénot. Physics of saline water. Technical note.

    McCleskey, Nordstrom, Ryan and Ball (2012). Geochim. Cosmochim. Acta 77, 369-382.

    Examples
    --------
    >>> print(f"{conductivity_ms_cm({'Na': 1.0, 'Cl': 1.0}):.1f}")
    83.6
    """
    ions, t = brine_and_temperature(molality, temperature_c, laliberte.IONS, "ion")
    salts = laliberte.salt_fractions(ions)
    density = laliberte.density_of_salts(salts, t)
    warn(doubts(ions, t, density))
    return scaled_from_nacl(ions, t, density, laliberte.viscosity_of_salts(salts, t))

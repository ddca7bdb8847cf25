"""`activity`: the Pitzer model for a caller's brines."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinelib.core.arrays import Composition, Floats
from brinelib.core.inputs import labels_of
from brinelib.core.labels import as_table, summary
from brinelib.core.ranges import checked
from brinelib.models.pitzer.kernel import checked_state
from brinelib.models.pitzer.parameters import checked_brine


@dataclass(frozen=True, repr=False)
class Activity:
    """The result of `activity`. Every value has the broadcast shape of the input."""

    #: Activity coefficient of each ion, on the molal scale and unscaled (not MacInnes).
    gamma: dict[str, Floats]
    #: The relative humidity, as a fraction, of air at equilibrium with the brine.
    water_activity: Floats
    #: Molal osmotic coefficient.
    osmotic_coefficient: Floats
    #: Ionic strength, mol per kg of water.
    ionic_strength: Floats
    #: The caller's labels, if the input had any.
    index: pd.Index | None = field(default=None, compare=False)

    def to_frame(self) -> pd.DataFrame:
        """The result as a table.

        Returns
        -------
        DataFrame
            A row for each brine, under the caller's own index, with ``water_activity``,
            ``osmotic_coefficient``, ``ionic_strength`` (mol/kg) and ``gamma_<ion>``.
        """
        columns = {
            "water_activity": self.water_activity,
            "osmotic_coefficient": self.osmotic_coefficient,
            "ionic_strength": self.ionic_strength,
            **{f"gamma_{ion}": gamma for ion, gamma in self.gamma.items()},
        }
        return as_table(columns, self.index)

    def __repr__(self) -> str:
        return summary("Activity", self.to_frame())


def activity(
    molality: Composition, temperature_c: ArrayLike | None = None, parameters: str = "usgs"
) -> Activity:
    r"""Activity coefficients and water activity of brines, from the Pitzer model.

    The model is an excess Gibbs energy per kg of water, in the form of Harvie et al. (1984):

    .. math:: \frac{G^E}{RT} = -\frac{4 A_\phi I}{b} \ln(1 + b\sqrt I)
              + 2 \sum_{i<j} m_i m_j \lambda_{ij}(I) \\
              + Z \sum_{c,a} m_c m_a C_{ca}
              + \sum_{i<j<k} m_i m_j m_k \psi_{ijk}

    and :math:`\ln\gamma_i` is its derivative with respect to :math:`m_i`. Ions count as given:
    there is no speciation, and charge is neither balanced nor checked.

    Parameters
    ----------
    molality
        Mol per kg of water, by ion or salt (``"Na"``, ``"Mg+2"``, ``"so4"``, ``"NaCl"``): a dict,
        Series or DataFrame, or the table from `read_samples`, or one row of it.
    temperature_c
        Temperature in °C, one for all brines or one each. By default a table's own, or else 25.
    parameters
        ``"usgs"`` (0-100 °C), ``"hmw84"`` (25 °C) or ``"pitzer_kim"`` (25 °C).

    Returns
    -------
    Activity
        Activity coefficients, water activity and osmotic coefficient (no unit), and ionic strength
        in mol/kg.

    Raises
    ------
    ValueError
        For a negative, infinite or missing amount, an ion or temperature that the set lacks, or
        labels that cannot be aligned.

    Warns
    -----
    RangeWarning
        When an ion is far past saturation, the set has no term for a pair that is present, or a
        result is impossible.

    References
    ----------
    Harvie, Møller and Weare (1984). Geochim. Cosmochim. Acta 48, 723-751.

    Examples
    --------
    >>> a = activity({"Na": 4.0, "Mg": 1.0, "Cl": 6.0}, parameters="hmw84")
    >>> print(f"{a.gamma['Na']:.3f} {a.water_activity:.3f}")
    0.861 0.750
    """
    ions, t, chosen = checked_brine(molality, temperature_c, parameters)
    state = checked_state(ions, t, chosen)
    with np.errstate(over="ignore"):  # Only absurd input overflows, and it gets its own warning.
        gammas = checked(np.exp(state.ln_gamma, out=state.ln_gamma), "activity coefficient")
        water_activity = np.exp(state.ln_water_activity)
    gamma = dict(zip(ions, gammas, strict=True))
    index = labels_of(molality, temperature_c)
    return Activity(gamma, water_activity, state.osmotic_coefficient, state.ionic_strength, index)

"""The row ``aphi`` of ``pitzer_usgs.csv``. Its data are what PHREEQC computes, so none are kept."""

import numpy as np

from brinelib.core.arrays import Floats
from brinelib.models.pitzer.parameters import temperature_basis
from tools.benchmarks import phreeqc_peer

TEMPERATURES_C = np.arange(100.0)


def coefficients() -> Floats:
    """a0 to a5, by plain least squares on the Debye-Hückel slope at each degree."""
    water = dict.fromkeys(("Na", "Cl"), np.zeros_like(TEMPERATURES_C))
    slope = phreeqc_peer.solutions(water, TEMPERATURES_C, {"slope": "APHI"})()["slope"]
    terms = temperature_basis(TEMPERATURES_C).T
    size = np.abs(terms).max(axis=0)  # The terms differ by ten powers of ten.
    return np.linalg.lstsq(terms / size, slope)[0] / size

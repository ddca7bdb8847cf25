"""Seawater and seeded random brines, shared by the benchmarks and the tests."""

import numpy as np

from brinelib.core.arrays import Floats
from brinelib.core.formulas import CHARGE
from brinelib.core.ions import ionic_strength

#: Sample 1 of Vančina et al., rounded, with chloride set to balance the charge.
SEAWATER = {"Na": 0.474, "K": 0.010, "Mg": 0.056, "Ca": 0.011, "SO4": 0.029, "Cl": 0.560}


def random_brines(count: int, seed: int = 0, strongest: float = 10.0) -> dict[str, Floats]:
    """Charge-balanced six-ion brines, with ionic strength log-uniform from 0.1 mol/kg up."""
    random = np.random.default_rng(seed)
    molality = {}
    for ions, weights in ((("Na", "K", "Mg", "Ca"), (4, 1, 2, 1)), (("Cl", "SO4"), (6, 1))):
        for ion, equivalents in zip(ions, random.dirichlet(weights, count).T, strict=True):
            molality[ion] = equivalents / abs(CHARGE[ion])
    scale = np.exp(random.uniform(np.log(0.1), np.log(strongest), count)) / ionic_strength(molality)
    return {ion: scale * m for ion, m in molality.items()}

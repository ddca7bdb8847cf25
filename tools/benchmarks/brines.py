"""Seawater and seeded random brines, shared by the benchmarks and the tests."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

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


def random_waters(count: int, seed: int = 0) -> pd.DataFrame:
    """Fresh, saline, strong, soda and lithium-boron waters in turn, with a pH and an alkalinity."""
    random, kind = np.random.default_rng(seed), np.arange(count) % 5

    def between(low: Sequence[float], high: Sequence[float]) -> Floats:
        return np.exp(random.uniform(np.log(low)[kind], np.log(high)[kind]))

    waters = pd.DataFrame(random_brines(count, seed))
    strength = between([1e-3, 0.05, 2, 0.05, 1], [0.05, 2, 7, 2, 6])
    waters = waters.mul(strength / ionic_strength(waters), axis=0)
    waters.loc[kind == 3, ["Mg", "Ca"]] *= 1e-3
    waters["Li"] = np.where(kind == 4, 0.04 * strength, 0)
    waters["B"] = between([1e-6, 1e-5, 1e-4, 1e-4, 5e-3], [1e-5, 5e-4, 1e-3, 5e-3, 5e-2])
    waters["Si"] = random.uniform(1e-5, 5e-4, count)
    alkalinity = (
        between([1e-3, 1e-3, 1e-3, 0.05, 0.01], [8e-3, 0.01, 0.01, 1.5, 0.05]) + waters["B"]
    )
    waters["Na"] += alkalinity
    waters["Cl"] += sum(CHARGE[ion] * waters[ion] for ion in waters) - alkalinity
    waters.loc[waters["Cl"] < 0, "Na"] -= waters["Cl"]
    waters["Cl"] = waters["Cl"].clip(lower=0)
    ph = between([5.5, 5.5, 5, 8.5, 6], [8.8, 8.3, 7.5, 10.3, 7.5])
    return waters.assign(Alkalinity=alkalinity, pH=ph, temperature_c=random.uniform(0, 99, count))

"""The species that form in solution, and the temperature dependence of any equilibrium constant."""

from functools import lru_cache

import numpy as np

from brinelib.core.arrays import Floats
from brinelib.core.tables import read_table
from brinelib.core.threads import one_blas_thread
from brinelib.core.water import ZERO_CELSIUS

_TABLE = read_table("models/reactions")
SETS_WITH_REACTIONS = tuple(_TABLE.index.unique())


def log_constants(coefficients: Floats, temperature_c: Floats) -> Floats:
    """log10 K = k0 + k1 T + k2/T + k3 log10 T + k4/T² + k5 T², for each row of coefficients."""
    t = temperature_c + ZERO_CELSIUS
    terms = [np.ones_like(t), t, 1 / t, np.log10(t), 1 / (t * t), t * t]
    with one_blas_thread(np.size(t)):
        return np.tensordot(coefficients, terms, 1)


class Reactions:
    """Every species of one water, as a recipe of *components*: its solutes, then H and CO3.

    The components come first among the species, each made of itself alone.
    """

    def __init__(self, solutes: tuple[str, ...], parameters: str) -> None:
        """The species that a set knows for a water of these solutes, other than HCO3 and CO3."""
        if parameters not in SETS_WITH_REACTIONS:
            raise ValueError(f"the {parameters} parameters have no carbonate; use usgs or hmw84")
        table = _TABLE.loc[parameters].set_index("species")
        constants = table.filter(regex=r"^k\d")
        made_of = table.drop(index="CO2(g)", columns=[*constants, "H2O"])
        self.components = [*solutes, "H", "CO3"]
        needs_more = made_of.drop(columns=self.components, errors="ignore").any(axis=1)
        formed = made_of[~needs_more].reindex(columns=self.components, fill_value=0)
        self.species, n = (*self.components, *formed.index), len(self.components)

        #: One row a species, one column a component.
        self.recipe = np.vstack([np.eye(n), formed])
        #: Moles of water that each species takes up.
        self.water = np.r_[np.zeros(n), table.loc[formed.index, "H2O"]]
        #: Each species' share in dissolved inorganic carbon.
        self.carbon = self.recipe[:, -1]
        #: The protons that each species takes up on the way to CO2, B(OH)3, H4SiO4 and SO4.
        self.alkalinity = 2 * self.carbon - self.recipe[:, -2]
        #: Of each species' constant of formation, and last of Henry's constant.
        self.coefficients = np.vstack([np.zeros((n, 6)), constants.loc[[*formed.index, "CO2(g)"]]])

    def ln_constants(self, temperature_c: Floats) -> tuple[Floats, Floats]:
        """ln K of forming each species, and ln of Henry's constant for CO2."""
        ln_k = np.log(10) * log_constants(self.coefficients, temperature_c)
        return ln_k[:-1], ln_k[-1]


reactions_of = lru_cache(maxsize=64)(Reactions)  # Sifting the table is slow, so it is done once.

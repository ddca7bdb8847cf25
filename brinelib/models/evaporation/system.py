"""The species and solids of one evaporation, as matrices.

With carbonate, the pond is open to air. Each species that forms in solution is then treated as one
more solid, which is always present, and which releases its ingredients and -1 of itself. Its
"saturation" is the law of mass action, so the solver needs no other change. H and CO3 are written
in terms of HCO3, water and the CO2 of the air, so the total of HCO3 is the alkalinity.
"""

from collections.abc import Sequence

import numpy as np

from brinelib.core.arrays import Floats
from brinelib.models.minerals import HYDRATION, RELEASES, log_k
from brinelib.models.pitzer.parameters import ParameterSet
from brinelib.models.pitzer.reactions import reactions_of


class System:
    """One row a solid: the `minerals`, then a reaction for each species beyond the feed's own."""

    def __init__(
        self,
        ions: Sequence[str],
        minerals: Sequence[str],
        parameters: ParameterSet,
        temperature_c: float,
        log_pco2: float,
    ) -> None:
        """Arrange the minerals, and with HCO3 among the `ions` the reactions in solution too."""
        self.feed_ions, self.minerals = tuple(ions), tuple(minerals)
        self.parameters, self.temperature_c, self.log_pco2 = parameters, temperature_c, log_pco2
        solids = {name: RELEASES[name] | {"H2O": HYDRATION[name]} for name in minerals}
        ln_k = {name: np.log(10) * log_k(name, temperature_c, parameters.name) for name in minerals}
        if "HCO3" in ions:
            self._add_reactions(solids, ln_k)

        # The feed's ions come first, and `releases` has one column a species.
        self.species = (*ions, *(name for name in solids if name not in minerals))
        releases = [[solid.get(name, 0) for name in self.species] for solid in solids.values()]
        self.releases = np.array(releases, dtype=float).reshape(len(solids), len(self.species))
        self.hydration = np.array([solid["H2O"] for solid in solids.values()], dtype=float)
        self.ln_k = np.array(list(ln_k.values()), dtype=float)

    def _add_reactions(self, solids: dict[str, dict[str, float]], ln_k: dict[str, Floats]) -> None:
        """Add a solid for each species that forms, and write every H and CO3 in terms of HCO3."""
        solutes = tuple(ion for ion in self.feed_ions if ion != "HCO3")
        reactions = reactions_of(solutes, self.parameters.name)
        ln_formation, ln_henry = reactions.ln_constants(np.array(self.temperature_c))
        ln_k_of = dict(zip(reactions.species, ln_formation, strict=True))
        for row, name in enumerate(reactions.species):
            if name not in self.feed_ions:
                recipe = dict(zip(reactions.components, reactions.recipe[row], strict=True))
                solids[name], ln_k[name] = recipe | {"H2O": reactions.water[row]}, -ln_k_of[name]

        # H = CO2 + H2O - HCO3, and CO3 = 2 HCO3 - CO2 - H2O. The air fixes the activity of CO2.
        of_h = np.log(10) * self.log_pco2 + ln_henry + ln_k_of["HCO3"] - ln_k_of["CO2"]
        of_co3 = -ln_k_of["HCO3"] - of_h
        for name, solid in solids.items():
            h, co3 = solid.pop("H", 0), solid.pop("CO3", 0)
            solid["HCO3"] = 2 * co3 - h
            solid["H2O"] += h - co3
            ln_k[name] = ln_k[name] - h * of_h - co3 * of_co3
            if name not in self.minerals:
                solid[name] = -1

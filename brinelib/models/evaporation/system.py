"""The species and solids of one evaporation, as matrices.

With carbonate, the pond is open to air. Each species that forms in solution is then treated as one
more solid, which is always present, and which releases its ingredients and -1 of itself. Its
"saturation" is the law of mass action, so the solver needs no other change. H and CO3 are written
in terms of HCO3, water and the CO2 of the air, so the total of HCO3 is the alkalinity.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from brinelib.core.arrays import Floats
from brinelib.models.minerals import HYDRATION, RELEASES, log_k
from brinelib.models.pitzer.parameters import ParameterSet
from brinelib.models.pitzer.reactions import reactions_of


@dataclass(frozen=True)
class System:
    """One row a solid: the `minerals`, then a reaction for each species beyond the feed's own."""

    parameters: ParameterSet
    temperature_c: float
    log_pco2: float
    feed_ions: tuple[str, ...]
    species: tuple[str, ...]  # The feed's ions come first.
    minerals: tuple[str, ...]
    releases: Floats  # One column a species.
    hydration: Floats
    ln_k: Floats


def system_of(
    ions: Sequence[str],
    minerals: Sequence[str],
    parameters: ParameterSet,
    temperature_c: float,
    log_pco2: float,
) -> System:
    """Arrange the minerals, and with HCO3 among the `ions` the reactions in solution too."""
    solids = [RELEASES[name] | {"H2O": HYDRATION[name]} for name in minerals]
    ln_k = [np.log(10) * log_k(name, temperature_c, parameters.name) for name in minerals]
    formed: list[str] = []
    if "HCO3" in ions:
        reactions = reactions_of(tuple(ion for ion in ions if ion != "HCO3"), parameters.name)
        ln_formation, ln_henry = reactions.ln_constants(np.array(temperature_c))
        ln_k_of = dict(zip(reactions.species, ln_formation, strict=True))
        for name, recipe, water in zip(
            reactions.species, reactions.recipe, reactions.water, strict=True
        ):
            if name not in ions:
                formed.append(name)
                solids.append(dict(zip(reactions.components, recipe, strict=True)) | {"H2O": water})
                ln_k.append(-ln_k_of[name])

        # H = CO2 + H2O - HCO3, and CO3 = 2 HCO3 - CO2 - H2O. The air fixes the activity of CO2.
        of_h = np.log(10) * log_pco2 + ln_henry + ln_k_of["HCO3"] - ln_k_of["CO2"]
        of_co3 = -ln_k_of["HCO3"] - of_h
        for row, solid in enumerate(solids):
            h, co3 = solid.pop("H", 0), solid.pop("CO3", 0)
            solid["HCO3"] = 2 * co3 - h
            solid["H2O"] += h - co3
            ln_k[row] = ln_k[row] - h * of_h - co3 * of_co3
        for name, solid in zip(formed, solids[len(minerals) :], strict=True):
            solid[name] = -1

    species = (*ions, *formed)
    releases = np.array([[solid.get(name, 0) for name in species] for solid in solids], dtype=float)
    return System(
        parameters,
        temperature_c,
        log_pco2,
        tuple(ions),
        species,
        tuple(minerals),
        releases.reshape(len(solids), len(species)),
        np.array([solid["H2O"] for solid in solids], dtype=float),
        np.array(ln_k, dtype=float),
    )

"""Equilibrium between a brine and a given set of solids, after some water is taken away."""

from typing import NamedTuple

import numpy as np

from brinelib.core.arrays import Floats, Mask
from brinelib.core.water import WATER_MOLAR_MASS
from brinelib.models.evaporation.system import System
from brinelib.models.pitzer.kernel import kernel
from brinelib.models.pitzer.matrices import interactions
from brinelib.models.pitzer.speciation import solve

_NUDGE = 1e-7  # In ln(molality), for the Jacobian.
# Newton's method squares its error, so a step this small needs no further one to confirm it.
_LAST_STEP = 3e-7


class NoEquilibrium(ArithmeticError):
    """Newton's method found no equilibrium near the starting point."""


class Pond(NamedTuple):
    """One state of brine and solids. Amounts are per kg of water in the feed."""

    molality: Floats
    water_kg: float
    evaporated_kg: float
    solids: Floats  # Moles of every solid of the system, in contact with the brine or not.
    present: Mask  # The solids that are held at saturation.
    ln_saturation: Floats
    ln_water_activity: float
    # How ln(molality), ln(water) and the present solids (per kg of liquid water) change
    # per share of the liquid water evaporated.
    trend: Floats


class Chemistry:
    """Newton's method for the equilibria of one `System`."""

    def __init__(self, system: System) -> None:
        self.system, self.ions, self.minerals = system, system.species, system.minerals
        self.releases, self.hydration = system.releases, system.hydration
        limits = system.parameters.highest_molality
        self.highest_molality = np.array([limits.get(ion, np.inf) for ion in self.ions])
        self.is_reaction = np.arange(len(self.releases)) >= len(self.minerals)
        self._contents = np.column_stack([self.releases, WATER_MOLAR_MASS * self.hydration])
        self._model = interactions(system.parameters, self.ions, system.temperature_c)
        self._nudges = _NUDGE * np.eye(len(self.ions), len(self.ions) + 1, 1)

    def saturation(self, ln_molality: Floats) -> tuple[Floats, Floats]:
        """ln(IAP/K) of every solid and last ln(water activity), and the slopes with each ln(m)."""
        nudged = ln_molality[:, None] + self._nudges
        state = kernel(np.exp(nudged), self._model)
        values = np.empty((len(self.releases) + 1, len(self.ions) + 1))
        values[:-1] = self.releases @ (nudged + state.ln_gamma)
        values[:-1] += self.hydration[:, None] * state.ln_water_activity - self.system.ln_k[:, None]
        values[-1] = state.ln_water_activity
        return values[:, 0], (values[:, 1:] - values[:, :1]) / _NUDGE

    def clear_pond(self, feed: Floats, water_kg: float) -> Pond:
        """A brine without minerals, made up from 1 kg of water to `water_kg`."""
        system, reactions, molality = self.system, self.is_reaction, feed / water_kg
        solids = np.zeros(len(self.releases))
        if reactions.any():
            totals = dict(zip(system.feed_ions, molality, strict=True))
            given = {"alkalinity_eq_kgw": totals["HCO3"], "log_pco2": np.array(system.log_pco2)}
            found = solve(totals, np.array(system.temperature_c), system.parameters, **given)
            formed = np.array([found.molality[name] for name in self.ions[len(feed) :]])
            if np.isnan(formed).any():
                raise NoEquilibrium
            formed = np.maximum(formed, 1e-30)
            solids[reactions] = water_kg * formed
            # Taking the free ions as what is left closes every balance exactly.
            molality = np.r_[molality, np.zeros_like(formed)]
            molality -= formed @ self.releases[reactions]
            if totals["HCO3"] < 0:  # In an acid, what is left for HCO3 is only rounding error.
                molality[self.ions.index("HCO3")] = found.molality["HCO3"]
        evaporated_kg = 1 - water_kg - float(self._contents[:, -1] @ solids)
        values, _ = self.saturation(np.log(molality))
        trend = np.r_[np.ones(len(molality)), -1]
        pond = Pond(
            molality, water_kg, evaporated_kg, solids, reactions, values[:-1], values[-1], trend
        )
        return self.with_solids(pond, pond.present) if pond.present.any() else pond

    def with_solids(self, pond: Pond, present: Mask) -> Pond:
        """The same pond, with other minerals held at saturation."""
        still = np.zeros(len(self.ions) + 1 + present.sum())
        return self.evaporate(pond._replace(present=present, trend=still), 0.0)

    def evaporate(self, pond: Pond, share: float) -> Pond:
        """The equilibrium after `share` of the pond's liquid water has evaporated.

        The unknowns are ln(molality), ln(liquid water) and the growth of each present solid. The
        equations balance each ion and the water, and hold each present solid at saturation.
        Working per kg of the pond's liquid keeps them well scaled however little of it is left.
        """
        n, present = len(self.ions), pond.present
        contents, held = self._contents[present].T, np.flatnonzero(present)
        target = np.append(pond.molality, 1.0)
        unknowns = share * pond.trend
        unknowns[:n] += np.log(pond.molality)
        scale = 1 / (target + np.abs(contents) @ np.abs(unknowns[n + 1 :]))
        target[n] -= share

        jacobian = np.zeros((len(unknowns), len(unknowns)))
        jacobian[: n + 1, n + 1 :] = contents * scale[:, None]
        sides = np.zeros((len(unknowns), 2))  # For the Newton step, and for the trend.
        sides[n, 1] = -scale[n]
        diagonal = np.arange(n)
        for _ in range(12):
            values, slopes = self.saturation(unknowns[:n])
            liquid = np.exp(unknowns[: n + 1])
            liquid[:n] *= liquid[n]
            sides[: n + 1, 0] = (liquid + contents @ unknowns[n + 1 :] - target) * scale
            sides[n + 1 :, 0] = values[held]
            jacobian[: n + 1, n] = liquid * scale
            jacobian[diagonal, diagonal] = jacobian[:n, n]
            jacobian[n + 1 :, :n] = slopes[held]
            try:
                correction, trend = np.linalg.solve(jacobian, sides).T
            except np.linalg.LinAlgError:
                break
            size = np.abs(correction[: n + 1]).max()
            if not size < 1:
                break
            unknowns = unknowns - correction
            if size < _LAST_STEP:
                values, water = values - slopes @ correction[:n], float(np.exp(unknowns[n]))
                solids = pond.solids.copy()
                solids[held] += pond.water_kg * unknowns[n + 1 :]
                trend[: n + 1] *= water
                return Pond(
                    np.exp(unknowns[:n]),
                    pond.water_kg * water,
                    pond.evaporated_kg + pond.water_kg * share,
                    solids,
                    present,
                    values[:-1],
                    values[-1],
                    trend,
                )
        raise NoEquilibrium

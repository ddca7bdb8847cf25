"""Equilibrium between a brine and a given set of solids, after some water is taken away."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from brinelib.core.arrays import Floats, Mask
from brinelib.core.water import WATER_MOLAR_MASS
from brinelib.models.minerals import HYDRATION, RELEASES, log_k
from brinelib.models.pitzer.kernel import kernel
from brinelib.models.pitzer.matrices import interactions
from brinelib.models.pitzer.parameters import ParameterSet

_NUDGE = 1e-7  # In ln(molality), for the Jacobian.
_CONVERGED = 1e-12


class NoEquilibrium(ArithmeticError):
    """Newton's method found no equilibrium near the starting point."""


class Pond(NamedTuple):
    """One state of brine and solids. Amounts are per kg of water in the feed."""

    molality: Floats
    water_kg: float
    evaporated_kg: float
    solids: Floats  # Moles of every mineral, in contact with the brine or not.
    present: Mask  # The minerals that are held at saturation.
    ln_saturation: Floats
    ln_water_activity: float
    # How ln(molality), ln(water) and the present solids (per kg of liquid water) change
    # per share of the liquid water evaporated.
    trend: Floats


class Chemistry:
    """The ions and minerals of one evaporation, arranged for Newton's method."""

    def __init__(
        self,
        ions: Sequence[str],
        minerals: Sequence[str],
        parameters: ParameterSet,
        temperature_c: float,
    ) -> None:
        self.ions, self.minerals = tuple(ions), tuple(minerals)
        self.highest_molality = np.array([parameters.highest_molality[ion] for ion in ions])
        counts = [[RELEASES[name].get(ion, 0) for ion in ions] for name in minerals]
        self.releases = np.array(counts, dtype=float).reshape(len(minerals), len(ions))
        self.hydration = np.array([HYDRATION[name] for name in minerals], dtype=float)
        self._contents = np.column_stack([self.releases, WATER_MOLAR_MASS * self.hydration])
        self._ln_k = np.log(10) * np.array(
            [log_k(m, temperature_c, parameters.name) for m in minerals]
        )
        self._model = interactions(parameters, self.ions, temperature_c)
        self._nudges = _NUDGE * np.eye(len(ions), len(ions) + 1, 1)

    def saturation(self, ln_molality: Floats) -> tuple[Floats, Floats, float]:
        """ln(IAP/K) of every mineral, its slope with each ln(molality), and ln(water activity)."""
        nudged = ln_molality[:, None] + self._nudges
        state = kernel(np.exp(nudged), self._model)
        ln_product = self.releases @ (nudged + state.ln_gamma)
        ln_product += self.hydration[:, None] * state.ln_water_activity
        slopes = (ln_product[:, 1:] - ln_product[:, :1]) / _NUDGE
        return ln_product[:, 0] - self._ln_k, slopes, state.ln_water_activity[0]

    def clear_pond(self, molality: Floats, water_kg: float) -> Pond:
        """A brine without solids, made up from 1 kg of water to `water_kg`."""
        ln_saturation, _, ln_activity = self.saturation(np.log(molality / water_kg))
        solids, trend = np.zeros(len(self.minerals)), np.r_[np.ones(len(molality)), -1]
        return Pond(
            molality / water_kg,
            water_kg,
            1 - water_kg,
            solids,
            solids > 0,
            ln_saturation,
            ln_activity,
            trend,
        )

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
        contents = self._contents[present].T
        before = np.append(pond.molality, 1.0)
        target = np.append(pond.molality, 1.0 - share)
        unknowns = share * pond.trend
        unknowns[:n] += np.log(pond.molality)
        jacobian = np.zeros((len(unknowns), len(unknowns)))
        sides = np.zeros((len(unknowns), 2))  # For the Newton step, and for the trend.
        diagonal = np.arange(n)

        for _ in range(12):
            ln_molality, growth = unknowns[:n], unknowns[n + 1 :]
            molality, water = np.exp(ln_molality), float(np.exp(unknowns[n]))
            ln_saturation, slopes, ln_activity = self.saturation(ln_molality)
            liquid = water * np.append(molality, 1.0)
            scale = 1 / (before + contents @ np.abs(growth))
            sides[: n + 1, 0] = (liquid + contents @ growth - target) * scale
            sides[n + 1 :, 0] = ln_saturation[present]
            sides[n, 1] = -scale[n]
            jacobian[: n + 1, n] = liquid * scale
            jacobian[diagonal, diagonal] = jacobian[:n, n]
            jacobian[: n + 1, n + 1 :] = contents * scale[:, None]
            jacobian[n + 1 :, :n] = slopes[present]
            try:
                correction, trend = np.linalg.solve(jacobian, sides).T
            except np.linalg.LinAlgError:
                break
            if np.abs(sides[:, 0]).max() < _CONVERGED:
                solids = pond.solids.copy()
                solids[present] += pond.water_kg * growth
                trend[: n + 1] *= water
                return Pond(
                    molality,
                    pond.water_kg * water,
                    pond.evaporated_kg + pond.water_kg * share,
                    solids,
                    present,
                    ln_saturation,
                    ln_activity,
                    trend,
                )
            if not np.abs(correction[: n + 1]).max() < 1:
                break
            unknowns = unknowns - correction
        raise NoEquilibrium

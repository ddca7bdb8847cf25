"""Following a pond as it dries: small steps, with every change of minerals located exactly."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import exp

import numpy as np

from brinelib.core.arrays import Floats
from brinelib.core.formulas import CHARGE
from brinelib.core.water import WATER_MOLAR_MASS
from brinelib.models.evaporation.equilibrium import Chemistry, NoEquilibrium, Pond

# A mineral changes sides only this far past its boundary, so that rounding cannot flip it back.
# A growth rate comes from a finite difference, and needs more room.
_PAST_SATURATION, _PAST_EMPTY, _PAST_GROWTH = 1e-10, 1e-11, 1e-6
_REACHED = 1e-12  # A stop or a limit that is this near has been reached.
# A step that still fails after this many halvings has met a fold, where the model turns unstable.
_HALVINGS = 8
_MOST_E_FOLDS = 150  # Far more drying than any path needs.

# No soluble salt of these is in the mineral tables, so they can build up without end.
# They do not count against a final brine while they carry this little of the charge.
_CARRIED, _CARRIED_SHARE = ("Li", "Br", "NO3", "Sr", "Ba"), 0.025


@dataclass(frozen=True)
class Walk:
    """The rules of one evaporation. `stop` names the one that a pond has reached, if any."""

    chemistry: Chemistry
    step: float
    fractional: bool = False
    least_water_kg: float = 0.0
    least_water_activity: float = 0.0
    most_evaporated_kg: float = np.inf

    def margins(self, pond: Pond) -> Floats:
        """Distance to every event: one for each mineral, each ion's limit, then each stop."""
        chemistry, count = self.chemistry, len(self.chemistry.minerals)
        minerals = _PAST_SATURATION - pond.ln_saturation[:count]
        present = np.flatnonzero(pond.present[:count])
        if present.size:
            # Kg of liquid water that could supply one mole of each present mineral.
            needed = (chemistry.releases[present] / pond.molality).max(axis=1)
            if self.fractional:
                growth = pond.trend[len(chemistry.ions) + 1 :][: present.size]
                minerals[present] = growth * needed + _PAST_GROWTH
            else:
                minerals[present] = pond.solids[present] * needed / pond.water_kg + _PAST_EMPTY
        stops = (
            1 - self.least_water_kg / pond.water_kg,
            exp(pond.ln_water_activity) - self.least_water_activity,
            min(self.most_evaporated_kg - pond.evaporated_kg, 1),
        )
        return np.concatenate([minerals, 1 - pond.molality / chemistry.highest_molality, stops])

    def stop(self, pond: Pond) -> str | None:
        """An ion at its limit, ``"factor"``, ``"humidity"``, ``"evaporated"``, or None."""
        margins = self.margins(pond)[len(self.chemistry.minerals) :]
        names = (*self.chemistry.ions, "factor", "humidity", "evaporated")
        return names[margins.argmin()] if margins.min() < _REACHED else None

    def ponds(self, pond: Pond) -> Iterator[Pond]:
        """Yield `pond` and its successors until a stop, or until the caller has seen enough."""
        pond = self._settle(pond)
        margins = self.margins(pond)
        for _ in range(int(_MOST_E_FOLDS / self.step)):
            yield pond
            if margins[len(self.chemistry.minerals) :].min() < _REACHED:
                return
            pond, margins = self._advance(pond)
        raise NoEquilibrium

    def _toggle(self, pond: Pond, mineral: int) -> Pond:
        present = pond.present.copy()
        present[mineral] = not present[mineral]
        if not (present[mineral] or self.fractional):
            solids = np.where(np.arange(len(present)) == mineral, 0, pond.solids)
            pond = pond._replace(solids=solids)
        return self.chemistry.with_solids(pond, present)

    def _settle(self, pond: Pond) -> Pond:
        """Drop the solids that a newcomer has stopped from growing."""
        count = len(self.chemistry.minerals)
        while self.fractional and pond.present[:count].any():
            growth = np.where(pond.present[:count], self.margins(pond)[:count], np.inf)
            if growth.min() >= 0:
                break
            pond = self._toggle(pond, int(growth.argmin()))
        return pond

    def _advance(self, pond: Pond) -> tuple[Pond, Floats]:
        """The pond and its margins after one step, or as much of it as leads to the next event."""
        n, present = len(self.chemistry.ions), pond.present
        # While one hydrate replaces another the brine stands still, and their water sets the pace.
        bound_kg = WATER_MOLAR_MASS * self.chemistry.hydration[present] @ pond.solids[present]
        pace = max(
            abs(pond.trend[n]),
            np.abs(pond.trend[:n]).max(initial=0) / 4,
            pond.water_kg / (pond.water_kg + max(float(bound_kg), 0)),
        )
        share = self.step / pace
        for _ in range(_HALVINGS + 1):
            try:
                after, margins, event = self._first_event(pond, share)
            except NoEquilibrium:
                share /= 2
                continue
            if event is None:
                return after, margins
            if event < len(self.chemistry.minerals):
                after = self._settle(self._toggle(after, event))
            return after, self.margins(after)
        raise NoEquilibrium

    def _first_event(self, pond: Pond, share: float) -> tuple[Pond, Floats, int | None]:
        def margin(part: float, index: int) -> float:
            return self.margins(self.chemistry.evaporate(pond, part) if part else pond)[index]

        event = None
        for _ in range(20):
            after = self.chemistry.evaporate(pond, share)
            if after.ln_water_activity > pond.ln_water_activity + 1e-9:
                break  # Drying cannot raise the humidity, so this root is not a stable one.
            end = self.margins(after)
            if event is not None:
                end[event] = 0
            crossed = np.flatnonzero(end < 0)
            if not crossed.size:
                return after, end, event
            start = np.maximum(self.margins(pond)[crossed], 0)
            event = int(crossed[(start / (start - end[crossed])).argmin()])
            if margin(0, event) <= 0:
                return pond, self.margins(pond), event
            from scipy.optimize import brentq  # Slow to import, and seldom needed.

            try:
                share = brentq(margin, 0, share, args=(event,), xtol=1e-15, rtol=1e-13)
            except RuntimeError:  # It ran out of steps, so its last guess is no event.
                break
        raise NoEquilibrium


def carried_ions(chemistry: Chemistry, pond: Pond) -> list[str]:
    """The minor ions that none of the pond's solids takes up."""
    in_solids = chemistry.releases[pond.present].sum(axis=0)
    return [
        i for i, held in zip(chemistry.ions, in_solids, strict=True) if i in _CARRIED and not held
    ]


def is_final(chemistry: Chemistry, pond: Pond) -> bool:
    """Whether the brine would dry up into the present solids without changing further."""
    carried = np.isin(chemistry.ions, carried_ions(chemistry, pond))
    releases = chemistry.releases[pond.present][:, ~carried].T
    if not releases.any(axis=1).all():
        return False
    charge = pond.molality * np.abs([CHARGE[ion] for ion in chemistry.ions])
    if charge[carried].sum() > _CARRIED_SHARE * charge.sum():
        return False
    molality = pond.molality[~carried]
    recipe, _, rank, _ = np.linalg.lstsq(releases, molality)
    # Electroneutrality leaves one ion fewer to fix than there are, so a full set always spans.
    spans = rank == len(molality) - 1 or np.allclose(releases @ recipe, molality, 1e-7, 1e-13)
    # Each solid left at dryness, per kg of the present liquid. An exact double salt leaves zero.
    dry = pond.solids[pond.present] / pond.water_kg + recipe
    return bool(
        spans and rank == len(recipe) and (dry >= -1e-8)[~chemistry.is_reaction[pond.present]].all()
    )


def equilibrated(chemistry: Chemistry, molality: Floats) -> Pond:
    """The feed once anything supersaturated has precipitated.

    Equilibrium does not depend on the route, so dilute the feed until it is clear and dry it back.
    """
    water_kg = 2.0 if chemistry.is_reaction.any() else 1.0  # Reactions make some water themselves.
    while np.any(molality / water_kg > chemistry.highest_molality[: len(molality)]):
        water_kg *= 2
    clear = chemistry.clear_pond(molality, water_kg)
    while np.any(clear.ln_saturation[~chemistry.is_reaction] > 0):
        water_kg *= 2
        clear = chemistry.clear_pond(molality, water_kg)
    walk = Walk(chemistry, step=0.05, most_evaporated_kg=0.0)
    for pond in walk.ponds(clear):
        if pond.water_kg < 1e-6:
            raise ValueError("this feed is so concentrated that it would set solid")
    if walk.stop(pond) != "evaporated":
        raise ValueError(f"{walk.stop(pond)} in this feed is outside the range of the parameters")
    return pond._replace(evaporated_kg=0.0)

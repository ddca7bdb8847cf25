"""Sharing carbon, boron and silica out among their species, for many waters at once.

Two loops take turns. The inner one holds the activity coefficients still, and adjusts the free
molality of each component until the balances close. The outer one calls the kernel for new
coefficients. Those depend mostly on the major ions, which hardly move, so a few turns are enough.
"""

from collections.abc import Iterable
from math import prod
from typing import NamedTuple

import numpy as np

from brinelib.core.arrays import Columns, Floats, common_shape, total
from brinelib.core.formulas import CHARGE
from brinelib.core.ranges import impossible
from brinelib.core.threads import one_blas_thread
from brinelib.models.pitzer.kernel import State, evaluate
from brinelib.models.pitzer.parameters import ParameterSet
from brinelib.models.pitzer.reactions import Reactions, reactions_of

#: Any two of these fix the carbonate system.
QUANTITIES = ("ph", "alkalinity_eq_kgw", "dic_mol_kgw", "log_pco2")

_LN10 = np.log(10)
_TRACE, _MOST = 1e-30, 50  # Bounds on a molality, which keep every logarithm finite.
_LN_MOST = np.log(_MOST)
_SETTLED, _MOST_TURNS = 1e-5, 200
_HIGHEST_LOG_PCO2 = 2  # At 100 atm CO2 is no longer a gas.
_CHUNK = 16_384


class Species(NamedTuple):
    """Speciated waters. Where there is no solution, every value is NaN."""

    molality: Columns
    state: State
    quantities: Columns  # All four of `QUANTITIES`.


def macinnes_ln_gamma_h(
    species: tuple[str, ...], state: State, temperature_c: Floats, parameters: ParameterSet
) -> Floats:
    """ln γ of H on the scale of pH, where Cl is given the mean γ of KCl at the same strength."""
    kcl = evaluate(dict.fromkeys(("K", "Cl"), state.ionic_strength), temperature_c, parameters)
    return (
        state.ln_gamma[species.index("H")] + state.ln_gamma[species.index("Cl")] - kcl.ln_gamma[1]
    )


def _sweep(
    system: Reactions, ln_k: Floats, ln_free: Floats, totals: Floats, targets: Columns
) -> None:
    """Move `ln_free` one step towards closing every balance.

    `ln_k` has the activity coefficients folded in. `targets` holds two of the free molality of
    ``"H"`` or ``"CO2"``, the ``"alkalinity"`` and the ``"carbon"``.
    """
    # The last two components are always H and CO3.
    recipe, solutes = system.recipe, system.recipe[:, :-2].T
    weights = {
        "CO2": np.equal(system.species, "CO2").astype(float),
        "carbon": system.carbon,
        "alkalinity": system.alkalinity,
    }
    first, *second = (name for name in weights if name in targets)
    if "H" in targets:
        ln_free[-2] = np.log(targets["H"])

    def molality() -> Floats:
        return np.exp(np.minimum(ln_k + recipe @ ln_free, _LN_MOST))

    # Each solute: a Newton step on the logarithm of its total.
    m = molality()
    found = solutes @ m
    ln_free[:-2] += np.log(totals / found) * found / (solutes**2 @ m)

    # Carbonate: every species with carbon is proportional to it, so one scaling is exact.
    m, with_carbon = molality(), weights[first] * system.carbon
    room = targets[first] - (weights[first] - with_carbon) @ m
    scale = np.maximum(room, _TRACE) / (with_carbon @ m)
    ln_free[-1] += np.log(scale)

    # H, unless the pH is given: a Newton step on the other target, with the first one held.
    for name in second:
        m, protons = molality(), recipe[:, -2]
        held = (with_carbon * protons) @ m / (with_carbon @ m)
        weight = weights[name]
        slope = (weight * protons) @ m - held * ((weight * system.carbon) @ m)
        step = np.clip((targets[name] - weight @ m) / np.minimum(slope, -_TRACE), -1.5, 1.5)
        ln_free[-2] += step
        ln_free[-1] -= held * step


def _solve_chunk(
    system: Reactions, totals: Floats, t: Floats, given: Columns, chosen: ParameterSet
) -> Floats:
    """One column a water: its molalities, then its ln γ, ln(water activity), φ, I and pH."""
    species = system.species
    at_co2, at_h = species.index("CO2"), species.index("H")
    ln_k, ln_henry = system.ln_constants(t)
    result = np.full((2 * len(species) + 4, len(t)), np.nan)

    waiting = np.flatnonzero(np.isfinite(total(given.values())))
    rows = len(waiting)
    ln_free = np.vstack([np.log(totals[:, waiting]), np.full((2, rows), np.log(1e-8))])
    ln_gamma, ln_water, ln_gamma_h = np.zeros((len(species), rows)), np.zeros(rows), np.zeros(rows)
    # An unknown pH starts at 8, and moves by 0.65 a sweep at most.
    first_sweeps, later_sweeps = (2, 2) if "ph" in given else (10, 3)
    for turn in range(_MOST_TURNS):
        folded = ln_k[:, waiting] + system.recipe @ ln_gamma[: len(ln_free)] - ln_gamma
        folded += system.water[:, None] * ln_water
        targets = {}
        for name, values in given.items():
            if name == "ph":
                targets["H"] = np.exp(-_LN10 * values[waiting] - ln_gamma_h)
            elif name == "log_pco2":
                ln_activity = _LN10 * values[waiting] + ln_henry[waiting]
                targets["CO2"] = np.exp(ln_activity - ln_gamma[at_co2])
            else:
                targets["carbon" if name == "dic_mol_kgw" else "alkalinity"] = values[waiting]
        for _ in range(first_sweeps if turn == 0 else later_sweeps):
            before = ln_free.copy()
            _sweep(system, folded, ln_free, totals[:, waiting], targets)
        m = np.exp(np.minimum(folded + system.recipe @ ln_free, _LN_MOST))

        state = evaluate(dict(zip(species, m, strict=True)), t[waiting], chosen)
        new_gamma_h = macinnes_ln_gamma_h(species, state, t[waiting], chosen)
        moved = np.abs(state.ln_gamma - ln_gamma).max(axis=0) + np.abs(ln_free - before).max(axis=0)
        done = moved < _SETTLED
        ph = -(np.log(m[at_h]) + new_gamma_h) / _LN10
        result[:, waiting[done]] = np.vstack([m, *state, ph])[:, done]

        # A soda brine can swing to and fro, so the slow ones take only part of each step.
        part, go_on = 1 if turn < 8 else 0.5, ~done & np.isfinite(moved)
        ln_gamma = (ln_gamma + part * (state.ln_gamma - ln_gamma))[:, go_on]
        ln_water, ln_gamma_h = state.ln_water_activity[go_on], new_gamma_h[go_on]
        ln_free, waiting = ln_free[:, go_on], waiting[go_on]
        if not waiting.size:
            break
    return result


def solutes_of(ions: Iterable[str]) -> tuple[str, ...]:
    """Those with a total of their own. The scale of pH needs Cl, even where there is none."""
    return ("Cl", *(ion for ion in ions if ion not in ("Cl", "HCO3", "CO3")))


def solve(
    molality: Columns, temperature_c: Floats, parameters: ParameterSet, **given: Floats
) -> Species:
    """Speciate checked input, `given` two of `QUANTITIES`. Any HCO3 and CO3 are replaced."""
    solutes = {name: molality.get(name, np.array(0.0)) for name in solutes_of(molality)}
    system = reactions_of(tuple(solutes), parameters.name)
    shape = common_shape(temperature_c, *solutes.values(), *given.values())

    def flat(values: Floats) -> Floats:
        return np.broadcast_to(values, shape).reshape(prod(shape))

    totals, t = np.array([flat(m) for m in solutes.values()]), flat(temperature_c)
    given = {name: flat(values) for name, values in given.items()}
    count = len(system.species)
    result = np.empty((2 * count + 4, len(t)))
    # A water without a solution may overflow, and ends as NaN.
    with np.errstate(all="ignore"), one_blas_thread(len(t)):
        for start in range(0, len(t), _CHUNK):
            part = slice(start, start + _CHUNK)
            some = {name: values[part] for name, values in given.items()}
            floored = np.maximum(totals[:, part], _TRACE)
            result[:, part] = _solve_chunk(system, floored, t[part], some, parameters)

        m, ln_gamma, at_co2 = result[:count], result[count : 2 * count], system.species.index("CO2")
        ln_pco2 = np.log(m[at_co2]) + ln_gamma[at_co2] - system.ln_constants(t)[1]
        values = result[-1], system.alkalinity @ m, system.carbon @ m, ln_pco2 / _LN10
        found = dict(zip(QUANTITIES, values, strict=True))
        lacking = (system.recipe[:, :-2] @ (totals == 0)) > 0
        # A species that is held at its bound stops moving, but is not at equilibrium.
        solved = (m.max(axis=0) < _MOST - 1e-9) & (found["log_pco2"] < _HIGHEST_LOG_PCO2)
        solved &= ~impossible(np.exp(result[2 * count]), "water activity")
    # An alkalinity that the other species exceed by themselves leaves its balance open.
    for name in given.keys() & {"alkalinity_eq_kgw", "dic_mol_kgw"}:
        solved &= np.isclose(found[name], given[name], rtol=1e-5, atol=1e-10)
    m[m < 1e3 * _TRACE] = 0
    m[lacking] = 0
    if "dic_mol_kgw" in given:
        found["log_pco2"][given["dic_mol_kgw"] == 0] = -np.inf
    result[:, ~solved] = np.nan
    result = result.reshape(len(result), *shape)
    return Species(
        dict(zip(system.species, result[:count], strict=True)),
        State(result[count : 2 * count], *result[2 * count : -1]),
        {
            name: np.where(solved, x, np.nan).reshape(shape)[()]
            for name, x in (found | given).items()
        },
    )


def alkalinity_of(molality: Columns) -> Floats:
    """The alkalinity that an analysis states by its HCO3 and CO3."""
    return np.asarray(sum(-CHARGE[ion] * molality.get(ion, 0.0) for ion in ("HCO3", "CO3")))

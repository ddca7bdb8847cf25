"""The three Pitzer parameter sets, and their ranges."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from brinelib.core.arrays import Composition, Floats, Mask, choice
from brinelib.core.formulas import CHARGE, ION_NAME
from brinelib.core.inputs import brine_and_temperature
from brinelib.core.ranges import Doubt
from brinelib.core.tables import read_table
from brinelib.core.water import ZERO_CELSIUS

DEBYE_B = 1.2  # (kg/mol)^0.5

# Lowest and highest temperature in °C, and whether the electrostatic mixing term is on.
_SETS = {"usgs": (0, 100, True), "hmw84": (25, 25, True), "pitzer_kim": (25, 25, False)}
SET_NAMES = tuple(_SETS)

# Below this molality of either ion, a missing pair moves the other ions' ln(gamma) very little.
_TRACE = 0.05

# The signs of the charges of the ions that each term may join.
_JOINS = {
    "aphi": [""],
    "beta0": ["+-"],
    "beta1": ["+-"],
    "beta2": ["+-"],
    "cphi": ["+-"],
    "theta": ["++", "--"],
    "psi": ["++-", "+--"],
    "lambda": ["+0", "-0", "0"],
    "zeta": ["+-0"],
}


@dataclass(frozen=True, eq=False)
class ParameterSet:
    """A published set. `terms` maps a name and its ions to coefficients of `temperature_basis`."""

    name: str
    lowest_c: float
    highest_c: float
    electrostatic: bool
    terms: Mapping[tuple[str, frozenset[str]], Floats]
    highest_molality: Mapping[str, float]

    def value(self, term: str, *ions: str, temperature_c: float = 25.0) -> float:
        """One parameter, such as ``value("beta0", "Na", "Cl")``. An unlisted one is zero."""
        coefficients = self.terms.get((choice(term, _JOINS, "term"), frozenset(ions)), np.zeros(1))
        return float(coefficients @ temperature_basis(np.array(temperature_c))[: len(coefficients)])

    def lacks(self, temperature_c: Floats) -> Mask:
        """Where the set has no values, allowing for the rounding of a unit conversion."""
        return (temperature_c < self.lowest_c - 1e-6) | (temperature_c > self.highest_c + 1e-6)

    @property
    def coverage(self) -> str:
        """The temperature range, as a sentence."""
        span = "" if self.lowest_c == self.highest_c else f" to {self.highest_c:g}"
        return f"the {self.name} parameters cover {self.lowest_c:g}{span} °C only"

    def require(self, temperature_c: Floats) -> None:
        """Refuse a temperature that the set does not cover, and name a set that does."""
        lacking = self.lacks(temperature_c)
        if lacking.any():
            message = f"temperature {temperature_c[lacking].flat[0]:g} °C: {self.coverage}"
            widest = parameter_set("usgs")
            if not widest.lacks(temperature_c).any():
                message += f'; parameters="usgs" covers {widest.lowest_c} to {widest.highest_c} °C'
            raise ValueError(message)

    def doubts(self, molality: Mapping[str, Floats]) -> Iterator[Doubt]:
        """Where brines are too strong, hold a pair that the set lacks, or are known to miss."""
        for ion, m in molality.items():
            limit = self.highest_molality[ion]
            message = f"{ion} is above {limit:g} mol/kg, outside the range of the {self.name} "
            yield Doubt(m > limit, message + "parameters")
        for cation, anion in _missing_pairs(self, tuple(molality)):
            yield Doubt(
                (molality[cation] > _TRACE) & (molality[anion] > _TRACE),
                f"the {self.name} parameters have no term for {cation} with {anion}",
            )
        if "Li" in molality:
            divalent = molality.get("Mg", 0) + molality.get("Ca", 0)
            yield Doubt(
                (molality["Li"] > 1) & (divalent > 0.2) & (molality["Li"] + divalent > 4.5),
                "this much Li with Mg or Ca is outside the range of the parameters: water "
                "activity is up to 0.08 too low with up to 6 mol/kg of Li, and 0.23 above that",
            )
        if "Ba" in molality and self.name == "usgs":
            yield Doubt(
                molality["Ba"] > 0.15,
                "Ba above 0.15 mol/kg is outside the range where usgs is good: its osmotic "
                "coefficient of BaCl2 is up to 0.13 off, and that of hmw84 only 0.01",
            )


def _check_term(term: str, ions: list[str], limits: Mapping[str, float], file: str) -> None:
    """Refuse a row that the model would otherwise pass over in silence."""
    row = f"{file}.csv, row '{','.join([term, *ions])}'"
    if term not in _JOINS:
        raise ValueError(f"{row}: unknown term {term!r}; choose from {', '.join(_JOINS)}")
    for ion in ions:
        if ion not in CHARGE:
            raise ValueError(f"{row}: {ion} is not in ions.csv")
        if ion in ION_NAME and ion not in limits:
            raise ValueError(f"{row}: {ion} has no limit for this set in pitzer_limits.csv")
    sign_of = {1: "+", -1: "-", 0: "0"}
    signs = "".join(sorted(sign_of[np.sign(CHARGE[ion])] for ion in set(ions)))
    if signs not in _JOINS[term]:
        raise ValueError(f"{row}: {term} joins ions of the signs {' or '.join(_JOINS[term])}")


@cache
def _load(name: str) -> ParameterSet:
    every_limit = read_table("models/pitzer_limits")
    if strays := set(every_limit.index).symmetric_difference(ION_NAME):
        raise ValueError(f"{', '.join(strays)} must be in both ions.csv and pitzer_limits.csv")
    limits = every_limit[name].dropna().to_dict()
    terms = {}
    for term, *row in read_table(f"models/pitzer_{name}", keep_default_na=False).itertuples():
        ions = [ion for ion in row[:3] if ion]
        _check_term(term, ions, limits, f"pitzer_{name}")
        if (term, frozenset(ions)) in terms:
            raise ValueError(f"pitzer_{name}.csv gives {term} of {' and '.join(ions)} twice")
        if "" in row[3:]:
            raise ValueError(f"pitzer_{name}.csv lacks a number for {term} of {' and '.join(ions)}")
        terms[term, frozenset(ions)] = np.array(row[3:], dtype=float)
    return ParameterSet(name, *_SETS[name], terms, limits)


def parameter_set(name: str) -> ParameterSet:
    """The set called ``"usgs"``, ``"hmw84"`` or ``"pitzer_kim"``."""
    return _load(choice(name, _SETS, "parameter set"))


def checked_brine(
    molality: Composition, temperature_c: ArrayLike | None, parameters: str
) -> tuple[dict[str, Floats], Floats, ParameterSet]:
    """A caller's brine and temperature as arrays, with the set that covers them."""
    chosen = parameter_set(parameters)
    kind = f"ion (for the {parameters} parameters)"
    ions, t = brine_and_temperature(molality, temperature_c, chosen.highest_molality, kind)
    chosen.require(t)
    return ions, t, chosen


@lru_cache(maxsize=256)
def _missing_pairs(parameters: ParameterSet, ions: tuple[str, ...]) -> list[tuple[str, str]]:
    known = {pair for _, pair in parameters.terms}
    return [
        (cation, anion)
        for cation, anion in product(ions, ions)
        if CHARGE[cation] > 0 > CHARGE[anion] and frozenset((cation, anion)) not in known
    ]


def temperature_basis(temperature_c: Floats) -> Floats:
    """The six functions of temperature that a parameter's coefficients multiply."""
    t, ref = temperature_c + ZERO_CELSIUS, 25 + ZERO_CELSIUS
    changes = [1 / t - 1 / ref, np.log(t / ref), t - ref, t * t - ref**2, 1 / (t * t) - ref**-2]
    return np.array([np.ones_like(t), *changes])


def alphas(first: str, second: str) -> dict[str, float]:
    """The α that goes with β1 and with β2 of a salt."""
    both_divalent = CHARGE[first] * CHARGE[second] == -4
    return {"beta1": 1.4 if both_divalent else 2.0, "beta2": 12.0}


def pair_terms(parameters: ParameterSet, first: str, second: str) -> Iterator[tuple[float, Floats]]:
    """Each term of one pair's B, Φ or λ, with its α (zero for a constant)."""
    for term, alpha in {"beta0": 0.0, "theta": 0.0, "lambda": 0.0, **alphas(first, second)}.items():
        value = parameters.terms.get((term, frozenset((first, second))))
        if value is not None:
            yield alpha, value

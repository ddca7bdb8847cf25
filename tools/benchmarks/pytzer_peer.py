"""pytzer, given the ``"usgs"`` parameters for six ions and driven by its fastest route."""

from collections.abc import Callable
from itertools import combinations, product
from typing import Any

import jax
import numpy as np
import pytzer

from brinelib.core.arrays import Floats
from brinelib.core.formulas import CHARGE
from brinelib.core.water import WATER_MOLAR_MASS
from brinelib.models.pitzer.parameters import parameter_set

jax.config.update("jax_enable_x64", True)


def _library(ions: list[str], exact_j: bool) -> Any:
    terms = parameter_set("usgs").terms

    def value(term: str, *names: str) -> float:
        return float(terms.get((term, frozenset(names)), [0])[0])

    def constant(*values: float) -> Callable[[float, float], tuple[float, ...]]:
        return lambda temperature, pressure: (*values, True)

    library = pytzer.Library(name="usgs")
    library.update_Aphi(constant(value("aphi")))
    cations, anions = ([ion for ion in ions if sign * CHARGE[ion] > 0] for sign in (1, -1))
    for c, a in product(cations, anions):
        charges = -CHARGE[c] * CHARGE[a]
        betas = [value(f"beta{k}", c, a) for k in range(3)]
        alphas = (1.4 if charges == 4 else 2.0, 12.0, -9.0)
        library.update_ca(
            c, a, constant(*betas, value("cphi", c, a) / (2 * charges**0.5), 0.0, *alphas)
        )
    for pair in combinations(cations, 2):
        library.update_cc(*pair, constant(value("theta", *pair)))
        for a in anions:
            library.update_cca(*pair, a, constant(value("psi", *pair, a)))
    for pair in combinations(anions, 2):
        library.update_aa(*pair, constant(value("theta", *pair)))
        for c in cations:
            library.update_caa(c, *pair, constant(value("psi", *pair, c)))
    library.update_func_J(pytzer.unsymmetrical.Harvie if exact_j else pytzer.unsymmetrical.P75_eq47)
    return library


def activities(
    molality: dict[str, Floats], chunk: int, exact_j: bool = False
) -> Callable[[], tuple[dict[str, Floats], Floats]]:
    """A compiled call that returns ln(gamma) and water activity, `chunk` brines at a time."""
    model = pytzer.set_library(pytzer, _library(list(molality), exact_j)).model

    def one(m: dict[str, Any]) -> tuple[dict[str, Any], Any]:
        # One gradient gives the ions, and water follows from it by Euler's theorem.
        gibbs, ln_gamma = jax.value_and_grad(model.Gibbs_nRT)(m, 298.15, 10.1325)
        osmolality = sum(m[ion] * (1 + ln_gamma[ion]) for ion in m) - gibbs
        return ln_gamma, jax.numpy.exp(-WATER_MOLAR_MASS * osmolality)

    compiled = jax.jit(lambda chunks: jax.lax.map(jax.vmap(one), chunks))
    chunks = {ion: jax.device_put(m.reshape(-1, chunk)) for ion, m in molality.items()}

    def run() -> tuple[dict[str, Floats], Floats]:
        return jax.tree.map(lambda array: np.asarray(array).ravel(), compiled(chunks))

    run()
    return run

"""A set's parameters for one list of ions, arranged as the matrices that the kernel multiplies.

Every pair of ions has one coefficient: B if their signs differ, and Φ if they are alike. Both are
sums of constants times a few functions of ionic strength, which we call *shapes*::

    B = β0 × 1  +  β1 × g(α1 √I)  +  β2 × g(α2 √I)
    Φ =  θ × 1  +   1 × Eθ(I)

The shapes are the same for every pair, so the kernel computes each just once. The terms in C and
ψ do not depend on I at all: they are constants times three molalities. A neutral species has a λ
that acts as θ does, and a ζ that acts as ψ does.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations

import numpy as np

from brinelib.core.arrays import Floats
from brinelib.core.formulas import CHARGE
from brinelib.models.pitzer.parameters import ParameterSet, pair_terms, temperature_basis


@dataclass(frozen=True)
class Interactions:
    """The matrices. The shapes are 1, then g(α √I) for each of `alphas`, then Eθ if it is used.

    The first axis of the last three arrays runs over `temperature_basis`, or has length 1 once the
    temperature is fixed.
    """

    alphas: Floats  # A column.
    electrostatic: bool
    moments: Floats  # Weights that turn molalities into I and Σ m.
    a_phi: Floats
    on_pairs: Floats  # Products m_i m_j -> each shape's sum over pairs, then each ion's C and ψ.
    on_shapes: Floats  # Products shape × m_j, then F -> each ion's 2 Σ m_j (B or Φ) + z² F.


def _cubic_terms(
    parameters: ParameterSet, ions: tuple[str, ...]
) -> Iterator[tuple[tuple[int, int, int], Floats]]:
    """Each term of the Gibbs energy that multiplies three molalities: ψ, ζ, and Z × C."""
    for i, j, k in combinations(range(len(ions)), 3):
        for term in ("psi", "zeta"):
            value = parameters.terms.get((term, frozenset((ions[i], ions[j], ions[k]))))
            if value is not None:
                yield (i, j, k), value
    for i, j in combinations(range(len(ions)), 2):
        c_phi = parameters.terms.get(("cphi", frozenset((ions[i], ions[j]))))
        if c_phi is not None:
            c = c_phi / (2 * np.sqrt(abs(CHARGE[ions[i]] * CHARGE[ions[j]])))
            yield from (((i, j, k), abs(CHARGE[ion]) * c) for k, ion in enumerate(ions))


def _for_any_temperature(parameters: ParameterSet, ions: tuple[str, ...]) -> Interactions:
    n, charge = len(ions), np.array([CHARGE[ion] for ion in ions], dtype=float)
    a_phi = parameters.terms["aphi", frozenset()]
    depth = len(a_phi)

    # Each term of a B or a Φ, as its two ions, the number of its shape, and its constant.
    pairs = list(combinations(range(n), 2))
    fitted = [(i, j, *term) for i, j in pairs for term in pair_terms(parameters, ions[i], ions[j])]
    for i, ion in enumerate(ions):  # A neutral species meets itself too, in half as many pairs.
        fitted += [(i, i, alpha, value / 2) for alpha, value in pair_terms(parameters, ion, ion)]
    alphas = sorted({alpha for _, _, alpha, _ in fitted} - {0.0})
    terms = [(i, j, [0.0, *alphas].index(alpha), value) for i, j, alpha, value in fitted]
    shapes = 1 + len(alphas)
    # Eθ acts between ions of like sign, one singly and one doubly charged.
    unequal = [(i, j) for i, j in pairs if parameters.electrostatic and charge[i] * charge[j] == 2]
    if unequal:
        one = np.eye(depth)[0]
        terms += [(i, j, shapes, one) for i, j in unequal]
        shapes += 1

    column = np.zeros((n, n), dtype=int)  # Where the kernel puts the product m_i m_j.
    upper = np.triu_indices(n)
    column[upper] = column.T[upper] = np.arange(len(upper[0]))
    on_pairs = np.zeros((depth, shapes + n, len(upper[0])))
    on_shapes = np.zeros((depth, n, shapes * n + 1))
    for i, j, shape, value in terms:
        on_pairs[:, shape, column[i, j]] += value
        on_shapes[:, i, shape * n + j] += 2 * value
        on_shapes[:, j, shape * n + i] += 2 * value
    on_shapes[0, :, -1] = charge**2
    for (i, j, k), value in _cubic_terms(parameters, ions):
        for one_of, others in ((i, (j, k)), (j, (i, k)), (k, (i, j))):  # The product rule.
            on_pairs[:, shapes + one_of, column[others]] += value
    return Interactions(
        alphas=np.array(alphas).reshape(-1, 1),
        electrostatic=bool(unequal),
        moments=np.array([charge**2 / 2, np.ones(n)]),
        a_phi=a_phi,
        on_pairs=on_pairs,
        on_shapes=on_shapes,
    )


@lru_cache(maxsize=256)
def interactions(
    parameters: ParameterSet, ions: tuple[str, ...], temperature_c: float | None = None
) -> Interactions:
    """Arrange `parameters` for `ions`, at one temperature or (with None) for any."""
    if temperature_c is None:
        return _for_any_temperature(parameters, ions)
    general = interactions(parameters, ions)
    basis = temperature_basis(np.array([temperature_c]))[: len(general.a_phi)].T
    return replace(
        general,
        a_phi=basis @ general.a_phi,
        on_pairs=np.tensordot(basis, general.on_pairs, 1),
        on_shapes=np.tensordot(basis, general.on_shapes, 1),
    )

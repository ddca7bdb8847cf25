"""The Pitzer equations for many brines at once. `equations` has the same model in plain loops."""

from functools import cache
from math import prod
from typing import NamedTuple

import numpy as np

from brinelib.core.arrays import Floats, common_shape
from brinelib.core.ranges import checked, warn
from brinelib.core.threads import one_blas_thread
from brinelib.core.water import WATER_MOLAR_MASS
from brinelib.models.pitzer.electrostatic import mixing_term
from brinelib.models.pitzer.matrices import Interactions, interactions
from brinelib.models.pitzer.parameters import DEBYE_B, ParameterSet, temperature_basis

_FLOOR = 1e-100  # Stands in for zero ionic strength, so that pure water needs no special case.
_CHUNK = 4000  # Brines at a time: enough to spread NumPy's overhead, few enough to stay in cache.


class State(NamedTuple):
    """What the kernel returns: one column a brine, and in `ln_gamma` one row an ion."""

    ln_gamma: Floats
    ln_water_activity: Floats
    osmotic_coefficient: Floats
    ionic_strength: Floats


def _multiply(weights: Floats, rows: Floats, basis: Floats | None) -> Floats:
    """``weights @ rows``, where each column may have its own temperature."""
    if basis is None:
        return weights[0] @ rows
    used = weights.any(axis=(0, 1))
    if used.mean() < 0.7:  # Among many species most pairs have no term, and leaving them out pays.
        weights, rows = weights[:, :, used], rows[used]
    depth, outputs, inputs = weights.shape
    by_basis = weights.reshape(depth * outputs, inputs) @ rows
    return np.einsum("tin,tn->in", by_basis.reshape(depth, outputs, rows.shape[1]), basis)


def _shapes(model: Interactions, strength: Floats, root: Floats, a_phi: Floats) -> Floats:
    """Two arrays, one row a shape: those that make B and Φ, and those that make Bφ and Φφ.

    Bφ = B + I B′ is the form that the osmotic coefficient takes. It turns g(x) into exp(-x).
    """
    count = len(model.alphas)
    plain, osmotic = both = np.empty((2, 1 + count + model.electrostatic, len(root)))
    plain[0] = osmotic[0] = 1  # For β0 and θ.
    x = model.alphas * root
    decay = np.exp(-x, out=osmotic[1 : 1 + count])
    plain[1 : 1 + count] = (1 - (1 + x) * decay) / strength * (2 / model.alphas**2)  # g(x)
    if model.electrostatic:
        value, slope = mixing_term(a_phi * root)
        plain[-1], osmotic[-1] = value / strength, slope / strength  # Eθ, and Eθ + I Eθ′.
    return both


_pairs = cache(np.triu_indices)


def _pair_products(m: Floats) -> Floats:
    """m_i m_j for every i ≤ j, one row a pair."""
    ions, brines = m.shape
    if brines < 100:  # Picking rows copies them, but for a few brines that beats a loop.
        first, second = _pairs(ions)
        return m[first] * m[second]
    products, start = np.empty((ions * (ions + 1) // 2, brines)), 0
    for i in range(ions):
        end = start + ions - i
        np.multiply(m[i], m[i:], out=products[start:end])
        start = end
    return products


def kernel(m: Floats, model: Interactions, basis: Floats | None = None) -> State:
    """Evaluate the Pitzer equations for molalities `m`, one row an ion and one column a brine."""
    ions, brines = m.shape
    strength, total_molality = model.moments @ m + _FLOOR
    root = np.sqrt(strength)
    a_phi = model.a_phi[0] if basis is None else model.a_phi @ basis
    shapes, osmotic_shapes = _shapes(model, strength, root, a_phi)

    # One product gives the sums over pairs, and every term of ln γ that holds a C or a ψ.
    sums = _multiply(model.on_pairs, _pair_products(m), basis)
    by_shape, c_and_psi = sums[: len(shapes)], sums[len(shapes) :]
    sum_b = np.einsum("kn,kn->n", by_shape, shapes)  # Σ m_i m_j (B or Φ)
    sum_b_phi = np.einsum("kn,kn->n", by_shape, osmotic_shapes)  # Σ m_i m_j (Bφ or Φφ)

    # F is the Debye-Hückel term plus Σ m_i m_j (B′ or Φ′), and B′ = (Bφ - B) / I.
    screening = 1 + DEBYE_B * root
    debye = a_phi * root / screening
    f = (sum_b_phi - sum_b) / strength - debye - (2 / DEBYE_B * a_phi) * np.log(screening)

    # A second product gives the rest of ln γ: 2 Σ m_j (B or Φ) + z² F.
    rows = np.empty((len(shapes) * ions + 1, brines))
    np.multiply(shapes[:, None], m, out=rows[:-1].reshape(len(shapes), ions, brines))
    rows[-1] = f
    ln_gamma = _multiply(model.on_shapes, rows, basis)
    ln_gamma += c_and_psi

    # (φ - 1) Σ m / 2. Summing m_i times its C and ψ terms counts every triplet three times.
    excess = sum_b_phi - strength * debye + np.einsum("in,in->n", m, c_and_psi) / 3
    osmolality = total_molality + 2 * excess
    ln_water_activity = WATER_MOLAR_MASS * (_FLOOR - osmolality)
    return State(ln_gamma, ln_water_activity, osmolality / total_molality, strength - _FLOOR)


def evaluate(molality: dict[str, Floats], temperature_c: Floats, parameters: ParameterSet) -> State:
    """Run the kernel on checked input of any shape, which the results keep."""
    shape = common_shape(temperature_c, *molality.values())
    size, ions = prod(shape), len(molality)
    *columns, t = (
        (x if x.shape == shape else np.broadcast_to(x, shape)).reshape(size)
        for x in (*molality.values(), temperature_c)
    )
    if parameters.lowest_c == parameters.highest_c or size == 0:
        fixed: float | None = parameters.lowest_c
    else:
        uniform = temperature_c.size == 1 or temperature_c.min() == temperature_c.max()
        fixed = float(t[0]) if uniform else None
    model = interactions(parameters, tuple(molality), fixed)

    out = np.empty((ions + 3, size))
    with one_blas_thread(size):
        for start in range(0, size, _CHUNK):
            part = slice(start, min(start + _CHUNK, size))
            m = np.array([column[part] for column in columns]).reshape(ions, part.stop - start)
            state = kernel(m, model, temperature_basis(t[part]) if fixed is None else None)
            out[:ions, part], out[-3, part], out[-2, part], out[-1, part] = state
    out = out.reshape(ions + 3, *shape)
    return State(out[:ions], *out[ions:])


def checked_state(molality: dict[str, Floats], t: Floats, parameters: ParameterSet) -> State:
    """`evaluate`, with a warning where it is out of range or its water activity is impossible."""
    warn(parameters.doubts(molality))
    with np.errstate(all="ignore"):
        state = evaluate(molality, t, parameters)
        checked(np.exp(state.ln_water_activity), "water activity")
    return state

"""Arrays of numbers: their types, the check that refuses impossible ones, and two small sums."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Columns = dict[str, Floats]
Composition = Mapping[str, ArrayLike]


def numbers(
    values: ArrayLike, name: str, low: float = 0.0, below: float = np.inf, above: bool = False
) -> Floats:
    """Return `values` as floats from `low` (excluded if `above`) up to, but not at, `below`."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked values; fill them, or leave those brines out")
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a number or an array of numbers") from None
    if array.size == 0:
        return array
    least, most = (array.min(), array.max()) if array.ndim else (float(array),) * 2
    if low <= least and most < below and not (above and least == low):
        return array
    if np.isnan(least):
        raise ValueError(f"{name} is missing (NaN)")
    if np.isinf(least) or np.isinf(most):
        raise ValueError(f"{name} is infinite")
    if most >= below:
        raise ValueError(f"{name} must be below {below:g}, not {most:g}")
    if least < 0 <= low:
        raise ValueError(f"{name} is negative ({least:g})")
    raise ValueError(f"{name} must be {'above' if above else 'at least'} {low:g}, not {least:g}")


def one_number(value: ArrayLike, name: str, **limits: Any) -> float:
    """Return `value` as a single float, within the `limits` of `numbers`."""
    array = numbers(value, name, **limits)
    if array.ndim:
        raise ValueError(f"{name} must be one number")
    return float(array)


def celsius(temperature_c: ArrayLike) -> Floats:
    """Return a temperature as floats above absolute zero."""
    return numbers(temperature_c, "temperature_c", low=-273.15, above=True)


def common_shape(*arrays: Floats) -> tuple[int, ...]:
    """The shape that `arrays` broadcast to."""
    shapes = {array.shape for array in arrays}
    try:
        return next(iter(shapes)) if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(f"the inputs have shapes that do not match: {sorted(shapes)}") from None


def choice(name: Any, known: Collection[str], kind: str) -> str:
    """Return `name` if it is one of `known`."""
    if not isinstance(name, str) or name not in known:
        raise ValueError(f"unknown {kind} {name!r}; choose from {', '.join(known)}")
    return name


def total(terms: Iterable[ArrayLike]) -> Floats:
    """Add arrays with broadcasting. No terms, as for pure water, give zero."""
    result: Any = np.float64(0)
    for term in terms:
        result = result + term
    return result


def share(part: ArrayLike, whole: ArrayLike) -> Floats:
    """``part / whole``, for a part that vanishes with the whole: zero in pure water."""
    return np.divide(part, np.where(np.equal(whole, 0), 1.0, whole))

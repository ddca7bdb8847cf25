"""Warnings: a model still answers outside its fitted range, and says so, or that it cannot be."""

import sys
import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from brinelib.core.arrays import Floats, Mask

# A result must be finite and above zero, except as listed. A work of zero may round below it.
_LOWEST = {"conductivity": 0.0, "molality": 0.0, "least work": -1e-6}
_HIGHEST = {"water activity": 1.0, "humidity": 100.0, "density": 5000.0}  # %, and kg/m³.


class RangeWarning(UserWarning):
    """A model was used outside the range it was fitted to, or gave an impossible result."""


class Doubt(NamedTuple):
    """A reason to distrust a result, and the samples that it applies to."""

    where: Mask
    message: str


def tell(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points at the caller's own line, however deep in the package we are."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("brinelib."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def messages(doubts: Iterable[Doubt]) -> list[str]:
    """The message of each doubt that applies to any sample."""
    return [message for where, message in doubts if np.count_nonzero(where)]


def warn(doubts: Iterable[Doubt], category: type[Warning] = RangeWarning) -> None:
    """Issue each of those `messages` as a warning."""
    for message in messages(doubts):
        tell(message, category)


def outside(values: Floats, low: float, high: float, what: str, unit: str, model: str) -> Doubt:
    """The doubt that `values` leave the range of `model`."""
    slack = 1e-9 * (high - low)  # A limit reached through a unit conversion is still inside.
    return Doubt(
        (values < low - slack) | (values > high + slack),
        f"{what} is outside the range of {model} ({low:g} to {high:g} {unit})".replace(" )", ")"),
    )


def impossible(values: Floats, quantity: str) -> Mask:
    """Where no solution could have these `values` of a `quantity`, whatever a model says."""
    enough = values >= _LOWEST[quantity] if quantity in _LOWEST else values > 0
    return ~(enough & (values <= _HIGHEST.get(quantity, sys.float_info.max)))


def checked(values: Floats, quantity: str) -> Floats:
    """Return a model's `values` of a `quantity`, with a warning if any is `impossible`."""
    warn([Doubt(impossible(values, quantity), f"the model gives an impossible {quantity}")])
    return values

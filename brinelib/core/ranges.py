"""Warnings: a model that is used outside its fitted range still answers, and says so."""

import sys
import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from brinelib.core.arrays import Floats, Mask


class RangeWarning(UserWarning):
    """A model was used outside the range it was fitted to. The result is an extrapolation."""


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


def warn(doubts: Iterable[Doubt]) -> None:
    """Issue a `RangeWarning` for each doubt that applies to any sample."""
    for where, message in doubts:
        if np.count_nonzero(where):
            tell(message, RangeWarning)


def outside(values: Floats, low: float, high: float, what: str, unit: str, model: str) -> Doubt:
    """The doubt that `values` leave the range of `model`."""
    slack = 1e-9 * (high - low)  # A limit reached through a unit conversion is still inside.
    return Doubt(
        (values < low - slack) | (values > high + slack),
        f"{what} is outside the range of {model} ({low:g} to {high:g} {unit})".replace(" )", ")"),
    )

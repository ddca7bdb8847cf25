"""Computed values beside reference ones: the arithmetic of a comparison, and its table."""

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
import pandas as pd

# A value that sits exactly on a rounding boundary must not pass on one CPU and fail on another.
_SLACK = 1 + 1e-9


class Mismatch(AssertionError):
    """A computed value or a claim disagrees with what it is checked against."""


def all_true(condition: Any) -> bool:
    """Whether every element of a non-empty boolean condition holds."""
    array = np.asarray(condition)
    if array.dtype != bool or not array.size:
        raise ValueError("a claim needs a true or false condition")
    return bool(array.all())


def fixed(value: float, decimals: int) -> str:
    """Round for show, so that float noise can change neither a digit nor the sign of zero.

    >>> fixed(0.15 - 1e-15, 1) == fixed(0.15 + 1e-15, 1), fixed(-1e-17, 2)
    (True, '0.00')
    """
    if np.isnan(value):
        return "–"
    return f"{round(float(value), decimals + 5):z.{decimals}f}"


def _plain(value: float) -> str:
    return np.format_float_positional(float(f"{value:.3g}"), trim="-")


def _frame(values: Any) -> pd.DataFrame:
    if np.ndim(values) == 2:
        return pd.DataFrame(values).astype(float)
    return pd.Series(values, dtype=float).to_frame("")


def _aligned(values: Any, like: pd.DataFrame) -> pd.DataFrame:
    """`values` in the layout of `like`. Labels must match, and so must an unlabelled shape."""
    if isinstance(values, dict) and any(np.ndim(value) for value in values.values()):
        values = pd.DataFrame(values, index=like.index)
    if isinstance(values, pd.DataFrame | pd.Series | dict):
        frame = _frame(values)
        if set(frame.index) != set(like.index) or set(frame.columns) != set(like.columns):
            raise ValueError("the two sides of a comparison have different labels")
        return frame.reindex_like(like)
    array = np.asarray(values, dtype=float)
    array = array.reshape(-1, 1) if array.ndim < 2 else array
    if array.shape != like.shape:
        raise ValueError(f"cannot compare shape {array.shape} with shape {like.shape}")
    return pd.DataFrame(array, like.index, like.columns)


def rounding_bound(compute: Callable[[Any], Any], inputs: Any, half_digit: Any) -> Any:
    """How far the rounding of printed `inputs` can move each result, if every error is adverse.

    Each input in turn is moved by its `half_digit`, and the changes in the results are added up.
    The inputs and the results may be arrays, Series or DataFrames.

    >>> rounding_bound(np.prod, np.array([2.0, 3.0]), 0.05).round(3).item()
    0.25
    """
    steps = np.broadcast_to(half_digit, np.shape(inputs))
    results = compute(inputs)
    bound = 0 * abs(results)
    for at in map(tuple, np.argwhere(steps)):
        nudge = np.zeros(steps.shape)
        nudge[at] = steps[at]
        bound = bound + abs(compute(inputs + nudge) - results)
    return bound


class Comparison:
    """Each cell agrees if it is within ``tolerance + percent / 100 × |reference|``.

    The `tolerance` is one number, or a bound for each cell. `only` picks the cells to compare.
    Every picked cell counts, so a NaN on either side misses.
    """

    def __init__(
        self, computed: Any, reference: Any, tolerance: Any, percent: float, only: Any = None
    ) -> None:
        self.reference = _frame(reference)
        self.computed = _aligned(computed, self.reference)
        picked = np.ones(self.reference.shape) if only is None else _aligned(only, self.reference)
        self.picked = np.asarray(picked) == 1
        if not self.picked.any():
            raise ValueError("a comparison needs at least one value")
        if not np.isscalar(tolerance):
            tolerance = _aligned(tolerance, self.reference).to_numpy()
        bounds = np.broadcast_to(tolerance, self.picked.shape)[self.picked]
        least, most = bounds.min(), bounds.max()
        if not (min(least, percent) >= 0 and 0 < least + percent <= most + percent < np.inf):
            raise ValueError("a comparison needs a positive, finite tolerance")
        self._least, self.tolerance, self.percent = least, most, percent
        self._size = self.reference.abs().to_numpy()
        self._gap = (self.computed - self.reference).abs().to_numpy()
        self._allowed = tolerance + percent / 100 * self._size
        self.misses = self.picked & ~(
            np.isfinite(self._gap) & (self._gap <= self._allowed * _SLACK)
        )

    @property
    def cells(self) -> int:
        """How many values are compared."""
        return int(self.picked.sum())

    def allowance(self, unit: str) -> str:
        """The tolerance in words."""
        absolute = f"{_plain(self.tolerance)} {unit}".strip() if self.tolerance else ""
        if _plain(self._least) != _plain(self.tolerance):
            absolute = f"a bound for each value, from {_plain(self._least)} to {absolute}"
        return " + ".join(filter(None, [absolute, f"{self.percent:g} %" if self.percent else ""]))

    def worst(self, unit: str) -> str:
        """The deviation that comes nearest its tolerance, to a hundredth of that tolerance."""
        gap, allowed = self._gap[self.picked], self._allowed[self.picked]
        used = gap / np.maximum(allowed, 1e-300)
        value, scale = gap[used.argmax()], allowed[used.argmax()]
        if not self.tolerance:
            value, scale, unit = used.max() * self.percent, self.percent, "%"
        if used.max() < 0.01:  # The digits of so small a gap may be the CPU's own.
            return f"< {_plain(scale / 100)} {unit}".strip()
        decimals = max(2 - int(np.floor(np.log10(max(scale, value) * _SLACK))), 0)
        text = f"{fixed(value, decimals)} {unit}".strip()
        if self.tolerance and self.percent:
            text += f" in {self._size[self.picked][used.argmax()]:.4g}"
        if _plain(self._least) != _plain(self.tolerance):
            text += f" where its bound is {_plain(scale)}"
        return text

    def describe_misses(self) -> str:
        """The cells that miss, for an error message."""
        return "; ".join(
            f"[{self.reference.index[i]}] {self.reference.columns[j]}: computed "
            f"{self.computed.iat[i, j]:.7g}, expected {self.reference.iat[i, j]:.7g}"
            for i, j in np.argwhere(self.misses)[:10]
        )

    def _shown(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Both sides as text: the reference with its own decimals, the computed with one more."""
        computed, reference = {}, {}
        finest = max(int(np.ceil(-np.log10(self._allowed[self.picked].min() + 1e-7))), 0)
        for name, column in self.reference.items():
            exact = [d for d in range(7) if np.allclose(column, column.round(d), 1e-12, 0, True)]
            decimals = exact[0] if exact else min(finest + 1, 6)
            reference[name] = column.map(lambda x, d=decimals: fixed(x, d))
            computed[name] = self.computed[name].map(
                lambda x, d=decimals + bool(exact): fixed(x, d)
            )
        return pd.DataFrame(computed), pd.DataFrame(reference)

    def tables(self, against: str) -> tuple[str, str]:
        """The side-by-side table as HTML, and as plain text."""
        computed, reference = self._shown()
        if computed.shape == (1, 1):
            line = f"Computed {computed.iat[0, 0]}; {against} {reference.iat[0, 0]}."
            return f"<p>{escape(line)}</p>", line
        cells = (
            computed.map(escape) + '<br><span class="printed">' + reference.map(escape) + "</span>"
        )
        cells = cells.where(self.picked, '<span class="unchecked">' + cells + "</span>")
        text = (computed + " (" + reference + ")").where(self.picked, "")
        if cells.shape[1] == 1:
            cells = cells.T.rename_axis(columns=cells.index.name)
        else:
            cells = cells.rename_axis(index=None, columns=cells.index.name)
        summary = f"Computed (upper line) and {against} (lower line)"
        summary += "" if self.picked.all() else "; faint cells are not part of this check"
        with pd.option_context("display.max_colwidth", None):
            table = cells.to_html(escape=False, border=0, classes="compact")
        html = f'<p>{escape(summary)}.</p><div class="scroll">{table}</div>'
        return html, f"Computed ({against}):\n{text.to_string(line_width=90)}"

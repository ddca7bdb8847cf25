"""Labelled data, from pandas or xarray: paired by label on the way in, labelled on the way out."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

Axes = dict[Hashable, pd.Index]


def _is_xarray(value: Any) -> bool:
    return hasattr(value, "get_index")


def _axes(value: Any) -> Axes:
    """The labels along each axis. Those of pandas count from the end, as in broadcasting."""
    if isinstance(value, (pd.Series, pd.DataFrame)):
        return dict(enumerate(value.axes, start=-value.ndim))
    if _is_xarray(value):
        return {dimension: value.get_index(dimension) for dimension in value.dims}
    return {}


def _shared_axes(values: tuple[Any, ...]) -> Axes:
    """The first labels that are given for each axis."""
    parts: list[Any] = []
    for value in values:
        parts += value.values() if isinstance(value, dict) else [value]
    shared: Axes = {}
    for axes in filter(None, map(_axes, parts)):
        named = any(not isinstance(axis, int) for axis in (*shared, *axes))
        if shared and named and set(axes) != set(shared):
            raise ValueError(
                f"the inputs have different dimensions, {list(shared)} and {list(axes)}; make "
                "them all xarrays, and pass them through xarray.broadcast first"
            )
        for axis, labels in axes.items():
            shared.setdefault(axis, labels)
    return shared


def _in_order(value: Any, shared: Axes) -> Any:
    axes = _axes(value)
    for axis, labels in axes.items():
        wanted = shared[axis]
        if labels.equals(wanted):
            continue
        if strays := set(labels).symmetric_difference(wanted):
            listed = ", ".join(sorted(map(repr, strays))[:5])
            raise ValueError(
                f"the inputs cannot be aligned: some have the labels {listed} and some do not. "
                "To pair them by position, pass plain arrays"
            )
        if not (labels.is_unique and wanted.is_unique):
            raise ValueError("the inputs cannot be aligned: labels repeat, and in another order")
        order = labels.get_indexer(wanted)
        value = (
            value.isel({axis: order})
            if _is_xarray(value)
            else value.take(order, axis=value.ndim + axis)
        )
    return value.transpose(*shared) if axes and _is_xarray(value) else value


def aligned(*values: Any) -> list[Any]:
    """The values, and the entries of any dict among them, in the order of the first labels.

    >>> first, second = aligned(pd.Series({"a": 1, "b": 2}), pd.Series({"b": 20, "a": 10}))
    >>> second.tolist()
    [10, 20]
    """
    shared = _shared_axes(values)
    if not shared:
        return list(values)
    return [
        {name: _in_order(part, shared) for name, part in value.items()}
        if isinstance(value, dict)
        else _in_order(value, shared)
        for value in values
    ]


def index_of(*values: Any) -> pd.Index | None:
    """A label for each element of the aligned values, or None if they have no labels."""
    shared = _shared_axes(values)
    if -2 in shared:
        shared = {-2: shared[-2], -1: shared[-1]}
    if len(shared) > 1:
        return pd.MultiIndex.from_product(shared.values())
    return next(iter(shared.values()), None)


def as_table(columns: Mapping[str, Any], index: pd.Index | None) -> pd.DataFrame:
    """Arrays of one shape as a table, under `index` if that has a label for each element."""
    flat = {name: np.ravel(values) for name, values in columns.items()}
    shape = np.shape(next(iter(columns.values())))
    if index is None or len(index) != np.prod(shape):
        index = pd.MultiIndex.from_product(map(range, shape)) if len(shape) > 1 else None
    return pd.DataFrame(flat, index)


def summary(name: str, table: pd.DataFrame) -> str:
    """A result in a few lines: a column for each of its first brines, and four digits."""
    shown = table.head(4).T.to_string(float_format="{:.4g}".format, header=len(table) > 1)
    if len(table) == 1:
        return f"{name} of one brine\n{shown}"
    heading = f"{name} of {len(table):,} brines; to_frame() has them all"
    return f"{heading}\n{shown}" if len(table) else heading

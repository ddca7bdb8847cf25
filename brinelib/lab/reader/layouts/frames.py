"""A table that is already in memory, which needs no grid and no rearranging."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_hashable

from brinelib.core.arrays import common_shape
from brinelib.core.formulas import SALTS, formula_of
from brinelib.core.labels import aligned
from brinelib.lab.reader.layouts.sheet import Column, Sheet
from brinelib.lab.reader.words.headings import Heading, ions_named, label, quantity
from brinelib.lab.reader.words.labels import SOLUTES, Label
from brinelib.lab.sample_table import ASSUMED_C


def _as_frame(samples: Any) -> pd.DataFrame:
    if isinstance(samples, pd.Series):
        return pd.DataFrame([samples.to_dict()], [0 if samples.name is None else samples.name])
    if isinstance(samples, Mapping):
        (given,) = aligned(dict(samples))
        if any(map(np.ma.is_masked, given.values())):
            raise ValueError(
                "the samples have masked values; fill them, or leave those samples out"
            )
        shape = common_shape(*map(np.asarray, given.values()))
        if len(shape) > 1:
            raise ValueError("a table has a row for each sample, so flatten these arrays first")
        for name, values in given.items():
            if np.shape(values) == (1,) and shape != (1,):
                given[name] = np.broadcast_to(values, shape)
        return pd.DataFrame(given if shape else [given])
    if not isinstance(samples, pd.DataFrame):
        raise ValueError(
            "the samples must be a DataFrame or a dict; read a file with read_samples first"
        )
    return samples


def sheet_of(samples: Any) -> tuple[Sheet, pd.Index]:
    """A DataFrame, one row of it, or a dict, as a sheet; and its index."""
    frame = _as_frame(samples)
    # Beside a laboratory's ions, a column NaCl or CaCO3 is a sum, and not one more solute.
    with_salts = isinstance(samples, Mapping) or not ions_named(frame.columns)
    columns = []
    for key, series in frame.items():
        heading = Heading(str(key))
        salt = SALTS.get(formula_of(key) or "") if with_salts else None
        if salt and salt.cation not in SOLUTES:
            raise ValueError(
                f"{formula_of(key)} cannot be analysed: only `activity` knows its cation"
            )
        if series.dtype.kind in "fiu" and (salt or quantity(heading) or key == ASSUMED_C):
            cells = series.to_numpy(float, na_value=np.nan)
        else:
            cells = series.to_numpy(object, na_value="")
            if infer_dtype(cells).startswith("mixed"):  # A cell may even hold a list.
                cells = np.fromiter((c if is_hashable(c) else str(c) for c in cells), object)
        found = Label(formula_of(key) or "") if salt else label(heading)
        columns.append(Column(heading, found, cells, takes_flag=False))
    return Sheet(tuple(columns), index=frame.index.to_numpy()), frame.index

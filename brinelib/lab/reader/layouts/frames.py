"""The way in for a table that is already in memory, which needs no grid and no layout."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from brinelib.core.arrays import common_shape
from brinelib.core.formulas import SALTS, formula_of
from brinelib.core.labels import aligned
from brinelib.core.ranges import tell
from brinelib.lab.reader.layouts.sheet import Column, Sheet
from brinelib.lab.reader.report import messages_on
from brinelib.lab.reader.values.columns import from_columns
from brinelib.lab.reader.values.molalities import table_from
from brinelib.lab.reader.values.numbers import numbers_from
from brinelib.lab.reader.words.headings import Heading, ions_named, quantity, role
from brinelib.lab.reader.words.labels import SOLUTES, Label
from brinelib.lab.sample_table import ASSUMED_C, COMPUTED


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


def _sheet_of(frame: pd.DataFrame, with_salts: bool) -> Sheet:
    headings = []
    columns = []
    salts = []
    for key, column in frame.items():
        heading = str(key)
        is_salt = with_salts and formula_of(key) in SALTS
        is_numeric = column.dtype.kind in "fiu" and (is_salt or bool(quantity(heading)))
        cells = (
            column.to_numpy(float, na_value=np.nan)
            if is_numeric
            else column.to_numpy(object, na_value="")
        )
        if is_salt:
            name = formula_of(key) or ""
            if SALTS[name].cation not in SOLUTES:
                raise ValueError(f"{name} cannot be analysed: only `activity` knows its cation")
            salts.append(Column(heading, heading, Label(name), cells))
        else:
            headings.append(Heading(heading))
            columns.append(cells)
    is_named = any(role(heading) == "sample" for heading in headings)
    sheet = from_columns(
        headings, columns, None if is_named else frame.index.to_numpy(), in_file=False
    )
    return replace(sheet, columns=(*sheet.columns, *salts))


def samples_from(samples: Any, units: str | None, temperature_c: float | None) -> pd.DataFrame:
    """`read_samples` for a DataFrame, one row of it, or a dict. It keeps their index and notes."""
    frame = _as_frame(samples)
    # Beside a laboratory's ions, a column NaCl or CaCO3 is a sum, and not one more solute.
    with_salts = isinstance(samples, Mapping) or not ions_named(frame.columns)
    sheet = _sheet_of(frame.drop(columns=[ASSUMED_C, COMPUTED], errors="ignore"), with_salts)
    stored = dict(sheet.stored)
    if ASSUMED_C in frame:
        stored[ASSUMED_C] = pd.to_numeric(frame[ASSUMED_C], errors="coerce").to_numpy(
            float, na_value=np.nan
        )
    if COMPUTED in frame:
        stored[COMPUTED] = frame[COMPUTED].to_numpy(dtype=object, na_value="")
    sheet = replace(sheet, stored=stored)
    if "notes" in frame:
        sheet = replace(sheet, notes=frame["notes"].to_numpy(dtype=object, na_value=""))
    numbers = numbers_from(sheet, units, decimal=None)
    table, messages = table_from(numbers, temperature_c)
    for message in messages_on(numbers, messages):
        tell(message)
    return table.set_axis(frame.index)

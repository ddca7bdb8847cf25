"""Pivoting a table with one result to a row, as databases export them.

Sample  Date   Analyte   Flag  Result  Unit          Sample  Date   Sodium  Sulfate
A       3 May  Sodium          230     mg/L    ->    A       3 May  230     ND
A       3 May  Sulfate   <     5       mg/L                         mg/L    mg/L
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from brinelib.core.arrays import Mask
from brinelib.lab.notes import Remark
from brinelib.lab.reader.layouts import grouping, qualifiers
from brinelib.lab.reader.layouts.grouping import Numbering
from brinelib.lab.reader.layouts.long_table import Table
from brinelib.lab.reader.layouts.sheet import Column, NoTable, Sheet, as_names, column_of
from brinelib.lab.reader.words.cells import Cells, gives_ph_scale, is_number, with_unit
from brinelib.lab.reader.words.headings import Heading, heading_of, label, quantity
from brinelib.lab.reader.words.labels import SOLUTES, Label
from brinelib.lab.reader.words.roles import identifies, is_notes, may_be_footnote
from brinelib.lab.reader.words.vocabulary import line_of

_PURPOSES = {
    "analyte": "what each row measures",
    "value": "each row's result",
    "unit": "each row's unit",
    "basis": "what each result is weighed as",
    "fraction": "whether each result is dissolved, total or solid",
    "medium": "whether each result is of water",
}
_SPREAD = re.compile(r"deviation|error|variance|count|range|limit", re.IGNORECASE)
_MOST_REPEATS = 12  # Of one quantity in one sample. Only the first is used; the rest are compared.


def _heading(analyte: Heading, texts: dict[str, str], of_values: Heading) -> Heading:
    """The heading that a result would have in a wide table, from the `texts` of its row."""
    # These two cells are read as the end of a heading would be, as in "Fe T" or "Fe suspended".
    fraction, medium = (label(f"Fe {texts[name]}").fraction for name in ("fraction", "medium"))
    if "solid" in (fraction, medium):
        return Heading(f"{analyte} (not in the water)", fraction="solid")
    if spread := _SPREAD.search(texts["statistic"]):
        return Heading(f"{analyte} ({spread[0].lower()})")
    unit = texts["unit"]
    lacks_unit = not unit and quantity(analyte) in SOLUTES and not label(analyte).unit
    if lacks_unit and label(of_values).unit:  # As in "Result (mg/L)".
        unit = of_values.name
    basis = texts["basis"] and "as " + texts["basis"].removeprefix("as ")
    return replace(with_unit(with_unit(analyte, unit), basis), fraction=fraction)


def _described(heading: Heading) -> dict[str, object]:
    """What grouping and pivoting need to know of the results under one heading."""
    name, found = quantity(heading), label(heading)
    # An analyte's units share a column, but a per cent or an odd unit may be something else.
    sense = found._replace(unit=None, basis="", degrees="", unknown=found.unknown[:1])
    return {
        "heading": heading,
        "unit": heading.unit,
        "quantity": name,
        "analysis": f"{name} {found.unit} {found.fraction == 'total'}",
        "measure": f"{name or heading.typed} {found.fraction}",
        "column": f"{heading.typed} {sense}",
        "is_pivoted": bool(name or heading.is_left_out or (found.is_qualifier and found.quantity)),
    }


def _results(table: Table, values: Cells) -> pd.DataFrame:
    """A row for each row of the table: its ``value``, and its heading as it is `_described`."""
    roles = ("unit", "basis", "fraction", "medium", "statistic")
    parts = {name: grouping.without_gaps(table.texts(table.roles.get(name))) for name in roles}
    analytes = table.body[:, table.roles["analyte"]]
    numbers = grouping.numbered(analytes, *parts.values())
    _, firsts = np.unique(numbers, return_index=True)  # Each distinct heading is read once.
    kinds = []
    for row in firsts:
        texts = {name: cells[row] for name, cells in parts.items()}
        heading = _heading(heading_of(analytes[row]), texts, table.header[table.roles["value"]])
        kinds.append(_described(heading))
    results = pd.DataFrame(kinds).iloc[numbers].reset_index(drop=True)
    return results.assign(kind=numbers, value=pd.Series(values, dtype=object))


def _is_text(table: Table, results: pd.DataFrame) -> Mask:
    """Which rows may speak of the whole table. An analyte that only lacks a value does not.

    A   Nitrate             62   mg/L
    A   Kjeldahl nitrogen        mg N/L      has a unit, or the name of a sample
    Nutrients as N                           has neither
    """
    names = table.texts(table.roles.get("sample"))
    has_value = (results["value"] != "").to_numpy()
    is_named = pd.Series(names).isin(set(names[has_value]) - {""}).to_numpy()
    is_text = table.texts(table.roles["analyte"]) == ""
    for row in np.flatnonzero(~has_value & ~is_named & ~is_text):
        is_text[row] = may_be_footnote(results["heading"][row])
    return is_text


def _pivoted(results: pd.DataFrame, samples: int) -> Iterator[Column]:
    """A column for each analyte, and more where a sample repeats a quantity, in its own order."""
    results = results.drop_duplicates(["sample", "value", "kind"])
    results = results.assign(repeat=results.groupby(["sample", "measure"]).cumcount())
    results = results[results["repeat"] < _MOST_REPEATS].sort_values("repeat", kind="stable")
    for _, group in results.groupby(["repeat", "column"], sort=False):
        cells, row_units = np.full((2, samples), "", dtype=object)
        cells[group["sample"]] = group["value"]
        heading = group["heading"].iloc[(group["unit"] != "").argmax()]
        found = label(heading)
        if quantity(heading.name):  # Or else the unit is part of the name, as pH is of "H+".
            heading = replace(heading, unit="")
            row_units[group["sample"]] = group["unit"]
        yield Column(heading, found, cells, row_units)


def _unused(results: pd.DataFrame) -> Iterator[Column]:
    """The other analytes. They may be thousands, and so are not pivoted."""
    headings, values = results["heading"].to_numpy(), results["value"].to_numpy()
    analytes = pd.Series([heading.typed for heading in headings], dtype=object)
    for rows in analytes.groupby(analytes, sort=False).indices.values():
        yield column_of(headings[rows[0]], values[rows])


def _first_of_each(cells: Cells, samples: Numbering) -> Cells:
    """Each sample's first cell that is not empty."""
    first = np.full(samples.max() + 1, "", dtype=object)
    filled = np.flatnonzero(cells != "")
    numbers, positions = np.unique(samples[filled], return_index=True)
    first[numbers] = cells[filled[positions]]
    return first


def _all_of_each(cells: Cells, samples: Numbering) -> Cells:
    """Each sample's cells, each once, as one text."""
    texts: list[dict[str, None]] = [{} for _ in range(samples.max() + 1)]
    for row in np.flatnonzero(cells != ""):
        texts[samples[row]][str(cells[row])] = None
    return np.array(list(map("; ".join, texts)), dtype=object)


def _of_samples(table: Table, k: int, kept: Numbering, samples: Numbering) -> Column | None:
    """A column beside the results, if it holds for whole samples, as a date or a pH may."""
    heading, cells = table.header[k], table.body[:, k]
    if k == table.roles.get("sample"):
        return column_of(as_names(heading), _first_of_each(table.filled(k)[kept], samples))
    if heading.is_left_out or is_notes(heading):
        return column_of(heading, _all_of_each(cells[kept], samples))
    is_measured = quantity(heading) and (
        heading.by_caller
        or gives_ph_scale(heading.typed, cells)
        or (quantity(heading) not in SOLUTES and any(map(is_number, set(cells))))
    )
    is_wanted = is_measured or identifies(heading)
    if not is_wanted or grouping.varies_within(samples, table.filled(k)[kept]):
        return None
    return column_of(heading, _first_of_each(cells[table.filled_rows(k)[kept]], samples))


def sheet_of(table: Table) -> Sheet:
    """Read each row, gather the rows into samples, and make a column of each analyte."""
    values_at = table.roles["value"]
    joined = qualifiers.joined(list(map(column_of, table.header, table.body.T)), values_at)
    purposes = {table.roles[name]: text for name, text in _PURPOSES.items() if name in table.roles}
    purposes |= joined.purposes
    every_row = _results(table, joined.columns[values_at].cells)
    if (every_row["quantity"] == "").all():  # Every ion is of a sediment, say.
        raise NoTable
    is_text = _is_text(table, every_row)
    has_analyte = table.texts(table.roles["analyte"]) != ""
    is_wanted = (every_row["quantity"] != "") | (every_row["value"] != "")
    kept = np.flatnonzero(has_analyte & is_wanted)

    samples, gathered, messages = grouping.samples_of(table, kept, every_row.iloc[kept], purposes)
    results = every_row.iloc[kept].assign(sample=samples)
    count = samples.max() + 1
    columns = list(_pivoted(results[results["is_pivoted"]], count))
    unused = list(_unused(every_row[~every_row["is_pivoted"] & ~is_text]))
    for k, heading in enumerate(table.header):
        if k in purposes or not (heading or k == table.roles.get("sample")):
            continue
        if column := _of_samples(table, k, kept, samples):
            columns.append(column)
        else:  # It is no analyte, so it gets no label that would make it look like a lost one.
            unused.append(Column(heading, Label(), np.empty(0, dtype=object)))

    has_spilt = (table.body[kept, len(table.header) :] != "").any(axis=1)
    spilt = np.isin(np.arange(count), samples[has_spilt])
    return Sheet(
        tuple(columns),
        remarks=(Remark(spilt, "a row has more cells than there are headings", fatal=True),),
        messages=tuple(messages),
        asides=tuple((table.header[k].typed, purpose) for k, purpose in purposes.items()),
        unused=tuple(unused),
        skipped=tuple(filter(None, map(line_of, table.body[is_text]))),
        titles=table.titles,
        layout="one result to a row",
        gathered=gathered,
    )

"""Stage 2, for tables with one result to a row, as databases export them.

Sample  Date   Analyte   Flag  Result  Unit
A       3 May  Sodium          230     mg/L
A       3 May  Sulfate   <     5       mg/L
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from brinelib.lab.notes import Remark
from brinelib.lab.reader.layouts import grouping
from brinelib.lab.reader.layouts.long_table import Table, without_gaps
from brinelib.lab.reader.layouts.qualifiers import (
    answer_if_undetected,
    are_comments,
    holds_qualifiers,
    qualified,
    with_answers_as_marks,
)
from brinelib.lab.reader.layouts.sheet import (
    ONE_WATER,
    Aside,
    Cells,
    Column,
    Gathered,
    Sheet,
    column_of,
    identity_from,
    unused_column,
)
from brinelib.lab.reader.values.columns import Purpose
from brinelib.lab.reader.words.cells import gives_ph_scale, is_number
from brinelib.lab.reader.words.headings import (
    LANDMARKS,
    MAJOR_ANIONS,
    MAJOR_CATIONS,
    Heading,
    heading_of,
    identifies,
    is_notes,
    is_rate,
    label,
    quantity,
    role,
)
from brinelib.lab.reader.words.labels import SOLUTES, Label
from brinelib.lab.reader.words.vocabulary import has_word, line_of, listed, squashed

_KEY = ("sample", "date", "time", "depth")  # Results of one sample agree in all of these.
_PURPOSES = {
    "sample": Purpose.NAMES.value,
    "analyte": "what each row measures",
    "value": "each row's result",
    "unit": Purpose.UNITS.value,
    "basis": "what each result is weighed as",
    "fraction": "whether each result is dissolved, total or solid",
    "medium": "whether each result is of water",
}
_SOLID = re.compile(r"susp|partic|sediment|soil|tissue|\bair\b", re.IGNORECASE)
_SPREAD = re.compile(r"deviation|error|variance|count|range|limit", re.IGNORECASE)
_TOTAL = re.compile(r"^t |\b(?:tot|unfilt)", re.IGNORECASE)
_DISSOLVED = re.compile(r"d$|diss|filt", re.IGNORECASE)
_MOST_REPEATS = 12  # Of one quantity in one sample. Only the first is used; the rest are compared.


class _Analysis(NamedTuple):
    """What a row's analyte, unit, basis, fraction and medium say together."""

    heading: Heading  # The analyte, with the unit and the basis.
    words: str  # The same, as text.
    quantity: str  # Empty if it is not used.
    analysis: str  # The same for rows that repeat each other: one quantity, unit and fraction.
    ph_scale: str
    is_total: bool
    is_solid: bool
    is_percent: bool
    is_hardness: bool
    is_no_amount: bool  # A load, or a statistic such as the standard deviation.
    has_odd_unit: bool


def _qualifier_columns(table: Table) -> list[int]:
    """The columns of remarks on the results, and not on a depth, a date or a limit."""
    return [
        k
        for k, heading in enumerate(table.header)
        if holds_qualifiers(heading, table.body[:, k])
        and not (has_word(heading.name, ["remark"]) and are_comments(table.body[:, k]))
        and not _is_about_another_column(heading)
    ]


def _is_about_another_column(heading: Heading) -> bool:
    if heading.by_caller or role(heading) or answer_if_undetected(heading):
        return False
    others = ["depth", "date", "time", "limit", "lod", "loq", "mdl", "uncertainty"]
    return has_word(heading.name, others)


def _analysis(analyte: Heading, texts: dict[str, str], value_heading: Heading) -> _Analysis:
    """Read one row's analyte, with the `texts` of its unit, basis, fraction and so on."""
    own = label(analyte)
    unit = texts["unit"]
    basis = texts["basis"] and "as " + texts["basis"].removeprefix("as ")
    if analyte.meaning is not None:  # What the caller or the file's key says replaces the row's.
        unit = "" if own.has_unit else unit
        basis = "" if own.basis else basis
    if not unit and not own.unit and own.quantity in SOLUTES and label(value_heading).unit:
        unit = value_heading.name  # As in "Result (mg/L)".
    heading = replace(analyte, unit=f"{unit} {basis}".strip())

    name = quantity(analyte)
    if not name and quantity(heading) == "pH":  # H+, in the unit pH.
        name = "pH"
    is_solid = bool(_SOLID.search(f"{texts['fraction']} {texts['medium']}"))
    says_total = bool(_TOTAL.search(f"{texts['fraction']} {analyte.name}"))
    is_total = says_total and not _DISSOLVED.match(texts["fraction"])
    found = label(heading)
    return _Analysis(
        heading,
        heading.words,
        quantity="" if is_solid else name,
        analysis=f"{name} {found.unit} {is_total}",
        ph_scale=found.ph_scale,
        is_total=is_total,
        is_solid=is_solid,
        is_percent=found.is_bare_percent,
        is_hardness=found.is_hardness,
        is_no_amount=is_rate(heading) or bool(_SPREAD.search(texts["statistic"])),
        has_odd_unit=bool(found.unknown),
    )


def _results(table: Table, qualifiers_at: list[int]) -> pd.DataFrame:
    """A row for each row of the table: its ``value``, and the fields of its `_Analysis`."""
    values = table.body[:, table.roles["value"]]
    for k in qualifiers_at:
        values = qualified(values, table.body[:, k])

    parts = {
        name: without_gaps(table.texts(table.roles.get(name)))
        for name in ("unit", "basis", "fraction", "medium", "statistic")
    }
    analytes = table.body[:, table.roles["analyte"]]
    numbers = grouping.numbered(analytes, *parts.values())
    _, firsts = np.unique(numbers, return_index=True)  # Each distinct analysis is read once.
    value_heading = table.header[table.roles["value"]]
    analyses = []
    for row in firsts:
        texts = {name: cells[row] for name, cells in parts.items()}
        analyses.append(_analysis(heading_of(analytes[row]), texts, value_heading))
    results = pd.DataFrame(analyses).iloc[numbers].reset_index(drop=True)
    return results.assign(value=pd.Series(values, dtype=object))


def _is_passed_over(results: pd.DataFrame) -> pd.Series:
    """Which results are no concentration, or are in an odd unit where the sample has a better.

    A   Chloride   4     tons/day       passed over
    A   Sulfate    2     lb/bbl         passed over, if A has sulfate in mg/L as well
    A   Sodium     230   mg/I           or else kept, so that the sample's note names it
    """
    is_good = ~results["has_odd_unit"] & ~results["is_percent"] & (results["value"] != "")
    has_good = is_good.groupby([results["sample"], results["quantity"]]).transform("any")
    return results["is_no_amount"] | (results["has_odd_unit"] & has_good)


def _columns(results: pd.DataFrame, samples: int) -> Iterator[Column]:
    """A column for each quantity, and more where a sample has it more than once."""
    results = results.drop_duplicates(["sample", "value", "words", "is_total"])
    alike = ["quantity", "is_total", "is_percent", "is_hardness", "ph_scale"]
    results = results.assign(repeat=results.groupby(["sample", *alike]).cumcount())
    for _, group in results[results["repeat"] < _MOST_REPEATS].groupby([*alike, "repeat"]):
        cells = np.full(samples, "", dtype=object)
        row_units = np.full(samples, "", dtype=object)
        cells[group["sample"]] = group["value"]
        row_units[group["sample"]] = group["words"]
        first = group.iloc[0]
        fraction = "total" if first["is_total"] else ""
        spellings = {heading.typed for heading in group["heading"].unique()}
        others = tuple(sorted(spellings - {first["heading"].typed}))
        column = column_of(replace(first["heading"], unit=""), cells, row_units, not others)
        found = Label(
            first["quantity"],
            fraction=fraction,
            ph_scale=first["ph_scale"],
            usual_basis="caco3" if first["is_hardness"] else "",
        )
        yield replace(column, label=found, other_headings=others)


def _unused_analytes(results: pd.DataFrame) -> Iterator[Column]:
    """The results that are not used, by analyte."""
    values = results["value"].to_numpy()
    analytes = np.array([heading.typed for heading in results["heading"]], dtype=object)
    kinds = grouping.numbered(analytes, results["is_solid"].to_numpy())
    for rows in pd.Series(kinds).groupby(kinds).indices.values():
        first = results.iloc[rows[0]]
        heading = first["heading"]
        if first["is_solid"]:
            heading = Heading(f"{heading.typed} (not in the water)")
        elif first["quantity"]:
            heading = Heading(f"{heading.typed} ({heading.unit})")
        if not heading.is_left_out:
            takes_flag = not (first["is_solid"] or first["quantity"])
            column = unused_column(heading, values[rows], takes_flag)
            yield column if takes_flag else replace(column, label=Label())


def _others(table: Table, taken: list[int], kept: grouping.Numbering) -> list[grouping.Other]:
    """The columns that may show that results are of different waters."""
    others = []
    for k, heading in enumerate(table.header):
        if k not in taken and heading and not heading.is_left_out:
            may_be_names = "sample" not in table.roles and k < table.roles["analyte"]
            cells = without_gaps(table.filled(k)[kept])
            others.append(grouping.Other(heading, cells, may_be_names))
    return others


def _check_one_water(results: pd.DataFrame) -> None:
    """Refuse a table without names that holds one report under another.

    Na   230   mg/L
    Cl   355   mg/L
    Na   460   mg/L        Nothing but the repeats shows that another water starts here.
    Cl   710   mg/L
    """
    is_name = [role(heading) == "sample" for heading in results["heading"].unique()]
    ions = results[results["quantity"].isin(LANDMARKS) & (results["value"] != "")]
    values = ions.groupby(["sample", "quantity", "analysis"])["value"].nunique()
    repeated = list(values[values > 1].index.unique("quantity"))
    if any(is_name) or len(repeated) > 1:
        sign = "a row of results names a sample" if any(is_name) else f"{listed(repeated)} repeat"
        raise ValueError(
            f"{sign}, so this may be a second table, and no column tells the waters apart; add a "
            "column headed Sample, or give each its own file"
        )


def _gathered(table: Table, kept: grouping.Numbering, results: pd.DataFrame) -> Gathered | None:
    """Which samples have no cause for repeats to disagree, such as a second method."""
    if "sample" not in table.roles:
        return None
    names = table.header[table.roles["sample"]]
    if squashed(names.name) == squashed(ONE_WATER):
        return None
    samples = results["sample"].to_numpy()
    is_major = results["quantity"].isin([*MAJOR_CATIONS, *MAJOR_ANIONS]).to_numpy()
    repeats = grouping.numbered(samples, results["analysis"].to_numpy())
    _, firsts = np.unique(repeats, return_index=True)
    is_open_to_doubt = np.ones(samples.max() + 1, dtype=bool)
    for k, heading in enumerate(table.header):
        if heading.is_left_out or has_word(heading.name, ["method", "metodo", "meth"]):
            cells = table.texts(k)[kept]
            is_open_to_doubt[samples[is_major & (cells != cells[firsts][repeats])]] = False
    return Gathered(names.typed, is_open_to_doubt)


def _notes(cells: Cells, samples: grouping.Numbering) -> Cells:
    """Each sample's notes: those of its results, each once."""
    notes: list[dict[str, None]] = [{} for _ in range(samples.max() + 1)]
    for row in np.flatnonzero(cells != ""):
        notes[samples[row]][str(cells[row])] = None
    return np.array(["; ".join(texts) for texts in notes], dtype=object)


def _is_measured_once(heading: Heading, cells: Cells) -> bool:
    """Whether a column beside the results may be each sample's temperature, pH or density."""
    if not quantity(heading):
        return False
    if heading.by_caller or gives_ph_scale(heading.typed, cells):
        return True
    return quantity(heading) not in SOLUTES and any(map(is_number, set(cells)))


def _with_other_columns(
    sheet: Sheet,
    table: Table,
    kept: grouping.Numbering,
    samples: grouping.Numbering,
    taken: list[int],
) -> Sheet:
    """The sheet with the columns that hold for a whole sample: a date, a temperature, notes."""
    identity = []
    columns = list(sheet.columns)
    asides = list(sheet.asides)
    unused = list(sheet.unused)
    notes = None
    for k, heading in enumerate(table.header):
        if k in taken or not heading:
            continue
        is_identity = identifies(heading) or role(heading) in _KEY
        is_measured = _is_measured_once(heading, table.body[:, k])
        is_wanted = is_identity or is_measured
        is_of_sample = is_wanted and not grouping.varies_within(samples, table.filled(k)[kept])
        if heading.is_left_out:
            asides.append(Aside(heading.typed, Purpose.LEFT_OUT.value))
        elif is_notes(heading) and notes is None:
            notes = _notes(table.body[kept, k], samples)
            asides.append(Aside(heading.typed, Purpose.NOTES.value))
        elif is_of_sample:
            cells = _first_of_each(table.body[table.filled_rows(k), k][kept], samples)
            if is_measured:
                columns.append(column_of(heading, cells))
            else:
                identity.append((heading, cells))
                asides.append(Aside(heading.typed, Purpose.IDENTITY.value))
        else:  # It is no analyte, so it gets no label that would make it look like a lost one.
            unused.append(Column(heading.typed, heading.name, Label(), np.empty(0, dtype=object)))
    return replace(
        sheet,
        columns=tuple(columns),
        identity=identity_from(identity),
        notes=notes,
        asides=tuple(asides),
        unused=tuple(unused),
    )


def _first_of_each(cells: Cells, samples: grouping.Numbering) -> Cells:
    """Each sample's first cell that is not empty."""
    first = np.full(samples.max() + 1, "", dtype=object)
    filled = np.flatnonzero(cells != "")
    numbers, positions = np.unique(samples[filled], return_index=True)
    first[numbers] = cells[filled[positions]]
    return first


def _asides(table: Table, qualifiers_at: list[int], results: pd.DataFrame) -> Iterator[Aside]:
    """What the columns that make up a result are for, and the analytes that were left out."""
    for name, purpose in _PURPOSES.items():
        if name in table.roles:
            yield Aside(table.header[table.roles[name]].typed, purpose)
    for k in qualifiers_at:
        yield Aside(table.header[k].typed, "remarks such as '<' on each result")
    for analyte in results["heading"].unique():
        if analyte.is_left_out:
            yield Aside(analyte.typed, Purpose.LEFT_OUT.value)


def sheet_of(table: Table) -> Sheet:
    """Read each row, gather the rows into samples, and make a column of each quantity."""
    table = replace(table, body=with_answers_as_marks(table.header, table.body))
    roles = table.roles
    qualifiers_at = _qualifier_columns(table)
    results = _results(table, qualifiers_at)
    has_analyte = table.texts(roles["analyte"]) != ""
    is_result = has_analyte & ((results["quantity"] != "") | (results["value"] != "")).to_numpy()
    kept = np.flatnonzero(is_result)
    results = results.iloc[kept]

    of_results = [roles[name] for name in _PURPOSES if name in roles] + qualifiers_at
    keys = [table.filled(roles.get(name))[kept] for name in _KEY]
    settled = [k for k in of_results if k != roles.get("medium")]  # Rain and brine are two waters.
    settled += [roles[name] for name in _KEY if name in roles]
    samples, messages = grouping.samples_of(keys, _others(table, settled, kept), results)
    results = results.assign(sample=samples)
    if "sample" not in roles:
        _check_one_water(results)
    if (keys[0] != table.texts(roles.get("sample"))[kept]).any():
        messages.append("took each result without a name to be of the sample named above it")
    names = _first_of_each(keys[0], samples)
    names[names == ""] = "1"

    is_used = (results["quantity"] != "") & ~_is_passed_over(results)
    has_spilt = (table.body[kept, len(table.header) :] != "").any(axis=1)
    spilt = np.isin(np.arange(len(names)), samples[has_spilt])
    sheet = Sheet(
        names=names,
        columns=tuple(_columns(results[is_used], len(names))),
        remarks=(Remark(spilt, "a row has more cells than there are headings", fatal=True),),
        messages=tuple(messages),
        asides=tuple(_asides(table, qualifiers_at, results)),
        unused=tuple(_unused_analytes(results[~is_used])),
        skipped=tuple(filter(None, map(line_of, table.body[~is_result]))),
        titles=table.titles,
        gathered=_gathered(table, kept, results),
        layout="one result to a row",
    )
    return _with_other_columns(sheet, table, kept, samples, of_results)

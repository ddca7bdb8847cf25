"""Stage 2, for tables with one result to a row, as databases export them."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from brinelib.lab.notes import Remark
from brinelib.lab.reader.cells import Kind, parse_cell
from brinelib.lab.reader.grid import Grid
from brinelib.lab.reader.headings import (
    LANDMARKS,
    SOLUTES,
    Label,
    cure,
    identifies,
    ions_named,
    label,
    quantity,
    role,
    role_columns,
)
from brinelib.lab.reader.qualifiers import holds_qualifiers, qualified
from brinelib.lab.reader.sheet import (
    Cells,
    Column,
    Sheet,
    is_ignored,
    line_of,
    text_of,
    with_column,
)

_KEY = ["sample", "date", "time", "depth"]  # Results belong to one sample if all of these agree.
_TEXT_ROLES = (*_KEY, "analyte", "unit", "basis", "fraction", "medium")
_SOLID = re.compile("susp|partic|sediment|soil|tissue|air", re.IGNORECASE)
_MOST_REPEATS = 12  # Of one quantity in one sample. Only the first is used; the rest are compared.


def _roles(grid: Grid, at: int) -> dict[str, int] | None:
    """The column for each role, if row `at` heads such a table."""
    header, body = grid.cells[at], grid.cells[at + 1 : at + 20_000]
    roles = role_columns(header)
    if not roles.keys() & {"value", "sample"} or ions_named(header):
        return None
    # Under any heading, the column that names the most ions holds the analytes.
    candidates = [roles["analyte"]] if "analyte" in roles else range(len(header[:300]))
    analyte = max(candidates, key=lambda k: len(ions_named(body[:500, k])))
    counts = Counter(name for name in map(quantity, body[:, analyte]) if name in LANDMARKS)
    if len(counts) < (1 if "analyte" in roles else 2) or roles.get("sample") == analyte:
        return None
    repeats = max(counts.values()) > 1
    if "value" not in roles:
        if not repeats or not all(header[: analyte + 1]) or not any(header[analyte + 1 :]):
            return None
        numeric = (k for k, cell in enumerate(body[0]) if parse_cell(cell, ".")[1] == Kind.NUMBER)
        guess = next((header[k] for k in numeric if k > analyte), "HEADING")
        raise ValueError(
            "this table has one result to a row, but no column is headed as its values; name it, "
            f"as in {cure(text_of(guess), 'value')}"
        )
    # Several columns of results, and none of names, are samples side by side.
    if "sample" not in roles and sum(role(cell) == "value" for cell in header) > 1:
        return None
    spare = [k for k in range(analyte) if not role(header[k])]
    if spare and repeats:  # Any column to the left of the analytes can name the samples.
        roles.setdefault("sample", spare[0])
    return roles | {"analyte": analyte}


def _texts(cells: Cells) -> Cells:
    """Cells with every kind of space made plain, so that no unseen one splits a sample."""
    codes, distinct = pd.factorize(cells)
    return np.array([text_of(cell).replace("\u200b", "") for cell in distinct], dtype=object)[codes]


def _results(grid: Grid, at: int, roles: dict[str, int]) -> pd.DataFrame:
    """A row for each result, under its row's number in the body, with its sample's as ``key``."""
    header, body = grid.cells[at], grid.cells[at + 1 :]
    values = body[:, roles["value"]]
    for k, heading in enumerate(header):
        if holds_qualifiers(text_of(heading), body[:, k]):
            values = qualified(values, body[:, k])
    rows = pd.DataFrame({"value": values}, dtype=object)
    for name in _TEXT_ROLES:
        rows[name] = _texts(body[:, roles[name]]) if name in roles else ""
    rows["spilt"] = (body[:, grid.lengths[at] :] != "").any(axis=1)
    rows["quantity"] = rows["analyte"].map(quantity)
    rows = rows[rows["analyte"] != text_of(header[roles["analyte"]])]
    # A name is often written against the first of its results only.
    latest = np.maximum.accumulate((rows["sample"] != "").to_numpy() * np.arange(len(rows)))
    rows[_KEY] = rows[_KEY].to_numpy()[latest]
    rows["sample"] = rows["sample"].replace("", "1")
    rows = rows[(rows["analyte"] != "") & ((rows["quantity"] != "") | (rows["value"] != ""))]
    rows["key"] = rows.groupby(_KEY, sort=False).ngroup()

    result_heading = text_of(header[roles["value"]])
    if label(result_heading).unit:
        has_own = rows["analyte"].map(lambda analyte: label(analyte).unit is not None)
        bare = rows["quantity"].isin(SOLUTES) & (rows["unit"] == "") & ~has_own
        rows.loc[bare, "unit"] = result_heading
    # The caller's own unit for an analyte replaces the file's.
    is_told = rows["analyte"].map(lambda text: "[was " in text and label(text)[1:4] != Label()[1:4])
    basis = (" as " + rows["basis"].str.removeprefix("as ")).where(rows["basis"] != "", "")
    details = (rows["analyte"] + " " + rows["unit"] + basis).where(~is_told, rows["analyte"])
    is_total = (rows["fraction"] + " " + rows["analyte"]).str.contains(
        r"^t |\b(?:tot|unfilt)", case=False
    )
    return rows.assign(
        details=details, is_total=is_total & ~rows["fraction"].str.contains("(?i)^(?:d$|diss|filt)")
    )


def _columns(rows: pd.DataFrame, samples: int) -> Iterator[Column]:
    """A column for each quantity, and more where a sample has it more than once."""
    rows = rows.drop_duplicates(["key", "value", "details", "is_total"])
    groups = ["quantity", "is_total"]
    rows = rows.assign(repeat=rows.groupby(["key", *groups]).cumcount())
    for (name, is_total, _), results in rows[rows["repeat"] < _MOST_REPEATS].groupby(
        [*groups, "repeat"]
    ):
        cells, details = np.full((2, samples), "", dtype=object)
        cells[results["key"]], details[results["key"]] = results["value"], results["details"]
        heading = results["analyte"].iloc[0]
        yield Column(
            heading, heading, Label(str(name), fraction="total" if is_total else ""), cells, details
        )


def _sheet(grid: Grid, at: int, roles: dict[str, int]) -> Sheet:
    header, body = [text_of(cell) for cell in grid.cells[at]], grid.cells[at + 1 :]
    rows = _results(grid, at, roles)
    kind = rows["fraction"] + " " + rows["medium"]
    solid = kind.str.contains(_SOLID)
    used, firsts = (rows["quantity"] != "") & ~solid, rows.drop_duplicates("key")
    others = rows["analyte"].where(~solid, rows["analyte"] + " (" + kind.str.strip() + ")")[~used]

    identity: dict[str, Cells] = {}
    unused = []
    for k, heading in enumerate(header):
        if k in (roles.get("sample"), roles["analyte"], roles["value"]) or is_ignored(heading):
            continue
        of_sample = identifies(heading) or role(heading) in _KEY
        if (
            of_sample
            and (
                pd.Series(body[rows.index, k])
                .replace("", None)
                .groupby(rows["key"].to_numpy())
                .nunique()
                < 2
            ).all()
        ):
            identity = with_column(identity, heading, body[firsts.index, k])
        elif heading and role(heading) not in (*_TEXT_ROLES, "qualifier"):
            unused.append(heading)
    spilt = np.isin(firsts["key"], rows.loc[rows["spilt"], "key"])
    return Sheet(
        names=firsts["sample"].to_numpy(dtype=object),
        columns=tuple(_columns(rows[used], len(firsts))),
        identity=identity,
        remarks=(Remark(spilt, "a row has more cells than there are headings", fatal=True),),
        unused=(*(text for text in others.unique() if not is_ignored(text)), *unused),
        unused_cells=tuple(rows.loc[~used, "value"].head(1000)),
        skipped=tuple(filter(None, map(line_of, body[_texts(body[:, roles["analyte"]]) == ""]))),
        titles=tuple(map(line_of, grid.cells[:at])),
    )


def sheet_in(grid: Grid) -> Sheet | None:
    """The grid's results gathered into samples, or None if it is not such a table."""
    for at in range(min(len(grid.cells) - 1, 50)):
        roles = _roles(grid, at)
        if roles is not None:
            return _sheet(grid, at, roles)
    return None

"""Recognising a table with one result to a row, and which of its columns is which.

Hole     Determinand name   Result   Unit
A        Sodium             230      mg/L
sample   analyte            value    unit      by its heading, or else by its place or its cells
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from brinelib.lab.reader.files.flags import column_flags
from brinelib.lab.reader.files.grid import Grid
from brinelib.lab.reader.words.cells import Cells, has_results, holds_units, is_number, mapped
from brinelib.lab.reader.words.headings import Heading, heading_of, ions_named, quantity
from brinelib.lab.reader.words.labels import LANDMARKS
from brinelib.lab.reader.words.roles import identifies, is_blank, is_of_a_result, role, role_columns
from brinelib.lab.reader.words.vocabulary import line_of, second_table, text_of

_TOP_ROWS = 50  # In which the headings are looked for.


@dataclass(frozen=True)
class Table:
    """The headings, the rows beneath them, and the column for each role."""

    header: list[Heading]
    body: Cells
    roles: dict[str, int]
    titles: tuple[str, ...]
    _plain: dict[int, Cells] = field(default_factory=dict, init=False)  # The `texts` made so far.

    def texts(self, k: int | None) -> Cells:
        """A column with every kind of space made plain, so that no unseen one splits a sample."""
        if k is None:
            return np.full(len(self.body), "", dtype=object)
        if k not in self._plain:
            self._plain[k] = mapped(lambda c: text_of(c).replace("\u200b", ""), self.body[:, k])
        return self._plain[k]

    def filled_rows(self, k: int | None) -> NDArray[np.int_]:
        """For each row, the one whose cell holds for it: a name or date is often written once.

        A   3 May   Na
                    Cl        is A on 3 May
            4 May   Na        is A on 4 May
        """
        is_own = (self.texts(self.roles.get("sample")) != "") | (self.texts(k) != "")
        return np.maximum.accumulate(is_own * np.arange(len(self.body)))

    def filled(self, k: int | None) -> Cells:
        """A column's texts, carried down over the rows that have no name of their own."""
        return self.texts(k)[self.filled_rows(k)]


def _ask_for_values(header: list[Heading], body: Cells, analyte_at: int) -> ValueError:
    """The refusal of a table whose column of results has a heading that is not known."""
    variety = {
        k: len({cell for cell in body[:500, k] if is_number(cell)})
        for k in range(analyte_at + 1, len(header))
        if header[k] and not role(header[k]) and not identifies(header[k])
    }
    candidates = [k for k in variety if variety[k]]
    # A limit or a method's number is numeric too, and varies less.
    candidates.sort(key=lambda k: (is_of_a_result(header[k]), -variety[k]))
    cure = "name it as the value with --column, or columns= in Python"
    if candidates:
        guess = header[candidates[0]].typed
        cure = f"if it is {guess!r}, give {column_flags({guess: 'value'})} (columns= in Python)"
    return ValueError(
        f"this table has one result to a row, but no column is headed as its values; {cure}"
    )


def _spare_name_column(header: list[Heading], body: Cells, analyte_at: int) -> int | None:
    """The first column to the left of the analytes that could name the samples."""
    for k, heading in enumerate(header[:analyte_at]):
        is_running_number = len(set(body[:, k])) == len(body) > len(set(body[:, analyte_at])) > 1
        is_other = role(heading) or heading.is_left_out or is_of_a_result(heading)
        if not (is_other or is_running_number or is_blank(body[:, k])):
            return k
    return None


def _roles(header: list[Heading], body: Cells) -> dict[str, int] | None:
    """The column for each role, if these are the headings of such a table."""
    roles = role_columns(header, list(body.T))
    if not roles.keys() & {"value", "sample"} or ions_named(header):
        return None
    is_headed = "analyte" in roles
    if not is_headed:  # Under any heading, the column that names the most ions holds the analytes.
        roles["analyte"] = max(
            range(len(header[:300])), key=lambda k: len(ions_named(body[:500, k]))
        )
    analyte_at = roles["analyte"]
    counts = Counter(name for name in map(quantity, body[:, analyte_at]) if name in LANDMARKS)
    if len(counts) < (1 if is_headed else 2) or roles.get("sample") == analyte_at:
        return None

    has_repeats = max(counts.values()) > 1
    if "value" not in roles:
        if has_repeats and all(header[: analyte_at + 1]) and any(header[analyte_at + 1 :]):
            raise _ask_for_values(header, body, analyte_at)
        return None
    if "sample" not in roles and sum(role(heading) == "value" for heading in header) > 1:
        return None  # Several columns of results, and none of names, are samples side by side.
    if "sample" in roles and is_blank(body[:, roles["sample"]]):
        del roles["sample"]
    if "sample" not in roles and has_repeats:
        spare = _spare_name_column(header, body, analyte_at)
        if spare is not None:
            roles["sample"] = spare
    of_ions = body[:500][[quantity(cell) in LANDMARKS for cell in body[:500, analyte_at]]]
    for k, heading in enumerate(header):
        if holds_units(heading, of_ions[:, k]):
            roles.setdefault("unit", k)
    return roles


def _without_repeated_headings(body: Cells, header: list[Heading], analyte_at: int) -> Cells:
    """The rows, less those that give the headings again. Other headings are a second table."""
    is_repeat = body[:, analyte_at] == header[analyte_at].typed
    is_repeat |= body[:, analyte_at] == header[analyte_at]
    for row in body[is_repeat & bool(header[analyte_at])]:
        if line_of(row) != line_of(header) and not has_results(row):
            raise second_table(row)
    return body[~is_repeat] if header[analyte_at] else body


def table_in(grid: Grid) -> Table | None:
    """The table with one result to a row that a grid holds, if it holds one."""
    for at in range(min(len(grid.cells) - 1, _TOP_ROWS)):
        header = [heading_of(cell) for cell in grid.cells[at, : grid.lengths[at]]]
        body = grid.cells[at + 1 :]
        roles = _roles(header, body[:20_000])
        if roles is not None:
            body = _without_repeated_headings(body, header, roles["analyte"])
            return Table(header, body, roles, tuple(map(line_of, grid.cells[:at])))
    return None

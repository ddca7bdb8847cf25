"""A table with one row a sample, still as it was typed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from brinelib.core.arrays import Mask
from brinelib.lab.vocabulary import SOLUTES, is_unit, label, quantity, role_columns

Cells = NDArray[Any]


class NoTable(ValueError):
    """A grid or frame has no headings that name ions."""

    def __init__(self) -> None:
        super().__init__(
            "found no table of ions; it needs headings such as 'Na (mg/L)' and 'Chloride (mg/L)', "
            "separated by commas, semicolons or tabs"
        )


@dataclass
class Column:
    """One quantity's cells. `details` is each row's own unit or heading, where rows differ."""

    heading: str
    cells: Cells
    details: Cells | None = None


@dataclass
class Sheet:
    """The samples' names, a column for each quantity, and all that was left over."""

    names: Cells
    columns: dict[str, Column] = field(default_factory=dict)
    faults: list[tuple[Mask, str]] = field(default_factory=list)  # Rows that cannot be used.
    unused: list[str] = field(default_factory=list)
    unused_cells: list[Any] = field(default_factory=list)  # They can show the decimal mark.
    skipped: list[str] = field(default_factory=list)  # Text between and below the samples.
    titles: list[str] = field(default_factory=list)


def text_of(cell: Any) -> str:
    """A cell on one line, without padding."""
    return " ".join(str(cell).split())


def line_of(cells: Iterable[Any]) -> str:
    """A row as one line, for a message."""
    return ", ".join(filter(None, map(text_of, cells)))


def names_of(cells: Iterable[Any]) -> Cells:
    """Cells as they were typed, less any padding."""
    return np.array([str(cell).strip().replace("\r", "\n") for cell in cells], dtype=object)


def from_columns(
    headings: Sequence[str], columns: Sequence[Cells], names: Cells | None = None
) -> Sheet:
    """A sheet from columns that each hold one quantity. `names` overrides any column of names."""
    meanings, roles = [quantity(heading) for heading in headings], role_columns(headings)
    if not set(meanings).intersection(SOLUTES):
        raise NoTable
    used, units = [], roles.get("unit")
    if units is None:  # A column of units may lack a heading.
        unheaded = (k for k, heading in enumerate(headings) if not heading and len(columns[k]))
        units = next((k for k in unheaded if is_unit(columns[k][0])), None)
    if names is None and "sample" in roles:
        used.append(roles["sample"])
        names = columns[roles["sample"]]
    sheet = Sheet(np.arange(1, len(columns[0]) + 1).astype(str) if names is None else names)
    for heading, meaning, cells in zip(headings, meanings, columns, strict=True):
        if meaning in sheet.columns:
            raise ValueError(
                f"{meaning} is given twice, as {sheet.columns[meaning].heading!r} and {heading!r}; "
                "delete or rename one of them"
            )
        if meaning:
            sheet.columns[meaning] = Column(heading, cells)
        if meaning in SOLUTES and units is not None and not label(heading).unit:
            sheet.columns[meaning].details = columns[units]
            used.append(units)
    for k, (heading, cells) in enumerate(zip(headings, columns, strict=True)):
        if not meanings[k] and k not in used and (heading or any(map(text_of, cells))):
            sheet.unused.append(heading or f"number {k + 1} (no heading)")
            sheet.unused_cells += cells[:100].tolist()
    return sheet

"""What stage 2 makes: one row a sample, its headings understood, its cells as typed.

A heading passes through three forms. A `Heading` is its text, with any meaning that the caller gave
it. A `Label` is what that text says. A `Column` is both of them, with the cells.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from brinelib.core.arrays import Mask
from brinelib.lab.notes import Remark
from brinelib.lab.reader.files.flags import column_flag
from brinelib.lab.reader.words.headings import Heading, label
from brinelib.lab.reader.words.labels import Label

Cells = NDArray[Any]
#: What the caller may say of the column of names: that all results under one name are of one water.
ONE_WATER = "one water"


class NoTable(ValueError):
    """A grid or frame has no headings that name ions."""

    def __init__(self) -> None:
        super().__init__(
            "found no table of ions; it needs headings such as 'Na (mg/L)' and 'Chloride (mg/L)', "
            "separated by commas, semicolons or tabs. If yours are worded otherwise, say what "
            "each is with --column, or columns= in Python"
        )


@dataclass(frozen=True)
class Column:
    """The cells under one heading, and what that was taken to say."""

    heading: str  # As the file has it, which is what --column takes.
    words: str  # What was read: any meaning in its place, and any unit from another cell.
    label: Label
    cells: Cells
    row_units: Cells | None = None  # With one result to a row, each follows its analyte's name.
    by_caller: bool = False  # The caller has said what it is.
    takes_flag: bool = False  # --column can pick it out: it is a file's, and no other is so headed.
    other_headings: tuple[str, ...] = ()  # With one result to a row, its analyte's other spellings.
    unit_elsewhere: str = ""  # Of an unused column, any unit in another cell. It is not in `words`.

    @property
    def shown(self) -> str:
        """What a message calls it."""
        return self.words if self.heading in self.words else f"{self.heading} ({self.words})"

    def advice(self, meaning: str) -> str:
        """How to give it another `meaning`, or with none to leave it out."""
        if self.takes_flag:
            return f"give {column_flag(self.heading, meaning)}"
        return f"head it {meaning!r}" if meaning else "delete it"


class Aside(NamedTuple):
    """A column that holds no quantity, and what it was taken for."""

    heading: str
    purpose: str


class Gathered(NamedTuple):
    """Samples that were gathered from rows of results. Their values may yet show two waters."""

    heading: str  # That of the names.
    is_open_to_doubt: Mask  # Neither the caller nor a method accounts for the sample's repeats.


@dataclass(frozen=True)
class Sheet:
    """The samples' names, the columns that hold quantities, and all that was left over."""

    names: Cells
    columns: tuple[Column, ...]
    identity: dict[str, Cells] = field(default_factory=dict)  # Where and when, as text.
    notes: Cells | None = None  # What an earlier reading, or the caller, said of each sample.
    remarks: tuple[Remark, ...] = ()
    messages: tuple[str, ...] = ()
    asides: tuple[Aside, ...] = ()
    unused: tuple[Column, ...] = ()  # Their cells are only the first few that are not empty.
    skipped: tuple[str, ...] = ()  # Text between and below the samples.
    titles: tuple[str, ...] = ()
    delimiter: str = ","
    layout: str = "a sample to a row"
    stored: dict[str, Cells] = field(default_factory=dict)  # The results in a table of our own.
    gathered: Gathered | None = None


def column_of(
    heading: Heading, cells: Cells, row_units: Cells | None = None, takes_flag: bool = True
) -> Column:
    """The cells under a heading."""
    found = label(heading)
    return Column(
        heading.typed, heading.words, found, cells, row_units, heading.by_caller, takes_flag
    )


def unused_column(heading: Heading, cells: Cells, takes_flag: bool = True) -> Column:
    """A column that is not used, with enough cells to show a decimal mark or what it holds."""
    column = column_of(heading, cells[cells != ""][:100], takes_flag=takes_flag)
    return replace(column, words=heading.name, unit_elsewhere=heading.unit)


def names_of(cells: Iterable[Any]) -> Cells:
    """Cells as they were typed, less any padding."""
    return np.array([str(cell).strip().replace("\r", "\n") for cell in cells], dtype=object)


def identity_from(columns: Sequence[tuple[Heading, Cells]]) -> dict[str, Cells]:
    """Columns as text, each under a name that nothing else in the result has."""
    identity: dict[str, Cells] = {}
    for heading, cells in columns:
        name = heading.typed
        while name in (*identity, "sample", "notes"):
            name += " (2)"
        identity[name] = names_of(cells)
    return identity

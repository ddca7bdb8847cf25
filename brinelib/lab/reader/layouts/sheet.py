"""Where the layouts meet: a sample to a row, each column under its heading, its cells as typed.

A heading passes through three forms. A `Heading` is its text, with any meaning that the caller gave
it. A `Label` is what that text says. A `Column` is both of them, with the cells.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from brinelib.lab.notes import Remark
from brinelib.lab.reader.files.flags import column_flags
from brinelib.lab.reader.words.cells import Cells
from brinelib.lab.reader.words.headings import Heading, label, quantity
from brinelib.lab.reader.words.labels import Label


class NoTable(ValueError):
    """A grid or frame has no headings that name ions."""

    def __init__(self) -> None:
        super().__init__(
            "found no table of ions; it needs headings such as 'Na (mg/L)' and 'Chloride (mg/L)', "
            "separated by commas, semicolons or tabs. If yours are worded otherwise, say what "
            "each is with --column, or columns= in Python"
        )


@dataclass(frozen=True, eq=False)
class Column:
    """The cells under one heading, and what that was taken to say."""

    heading: Heading
    label: Label
    cells: Cells
    row_units: Cells | None = None
    takes_flag: bool = True  # --column can pick it out: it is a file's, and no other is so headed.

    @property
    def name(self) -> str:
        """The quantity that it is one source of."""
        return "density" if self.label.quantity == "specific gravity" else self.label.quantity

    @property
    def shown(self) -> str:
        """What a message calls it."""
        heading = self.heading
        words = heading.words if quantity(heading) or quantity(heading.name) else heading.name
        return words if heading.typed in words else f"{heading.typed} ({words})"

    def advice(self, meaning: str) -> str:
        """How to give it another `meaning`, or with none to leave it out."""
        if self.takes_flag:
            return f"give {flags_for({self: meaning})}"
        return f"head it {meaning!r}" if meaning else "delete it"


@dataclass(frozen=True)
class Sheet:
    """A table's columns, and all that was left over."""

    columns: tuple[Column, ...]
    remarks: tuple[Remark, ...] = ()
    messages: tuple[str, ...] = ()
    asides: tuple[tuple[str, str], ...] = ()  # Headings of no quantity, and what each is for.
    unused: tuple[Column, ...] = ()  # They need not have a cell for each sample.
    skipped: tuple[str, ...] = ()  # Text between and below the samples.
    titles: tuple[str, ...] = ()
    delimiter: str = ","
    layout: str = "a sample to a row"
    gathered: Remark | None = None  # Samples that may yet prove to be two waters, and the cure.
    index: Cells | None = None  # A DataFrame's. A file has none.
    # `values.columns` takes the rest out of the columns, and leaves only quantities there.
    names: Cells = field(default_factory=lambda: np.empty(0))
    identity: dict[str, Cells] = field(default_factory=dict)  # Where and when, as text.
    notes: Cells | None = None  # What an earlier reading, or the caller, said of each sample.
    stored: dict[str, Cells] = field(default_factory=dict)  # The results in a table of our own.


def column_of(heading: Heading, cells: Cells, row_units: Cells | None = None) -> Column:
    """The cells under a heading."""
    return Column(heading, label(heading), cells, row_units)


def flags_for(meanings: dict[Column, str]) -> str:
    """The flags that would give each of some columns its meaning."""
    return column_flags({column.heading.typed: meaning for column, meaning in meanings.items()})


def as_names(heading: Heading) -> Heading:
    """The heading of a column that its layout shows to hold the samples' names."""
    return replace(heading, meaning="sample", by_caller=True)


def names_of(cells: Iterable[Any]) -> Cells:
    """Cells as they were typed, less any padding."""
    return np.array([str(cell).strip().replace("\r", "\n") for cell in cells], dtype=object)

"""A paper's table on the page: our values, and the print where it differs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from brinelib.book.comparison import fixed
from brinelib.book.printed import as_number, corrections, errata, printed_text
from brinelib.book.records import STATUSES
from brinelib.book.tables import flat_heading, publish_table
from brinelib.core.formulas import SALTS, typeset

Cell = tuple[Any, Any]  # A row's label and a column's.
Arrangement = Callable[[pd.DataFrame], pd.DataFrame | list[pd.DataFrame]]

#: The status that each certainty in an ``errata.toml`` gives. Only the first two are the authors'.
STATUS_OF = {"proven": "erratum", "likely": "erratum", "copy": "copy damage", "remark": "remark"}


@dataclass(frozen=True)
class Block:
    """Our values for some cells of a printed table, and how closely they must match.

    `computed` has the table's own labels: a DataFrame, a dict of columns, or a Series named for its
    column. `only` is a mask with the same labels. With the key of an `erratum`, every printed value
    must miss and its correction must hit. The rest is as for `Checks.compare`.
    """

    subject: str
    computed: Any
    why: str = ""
    tolerance: float = 0.0
    percent: float = 0.0
    unit: str = ""
    status: str = "reproduced"
    only: Any = None
    erratum: str = ""


def _like(value: float, printed: str) -> str:
    """A value with the digits, and any power of ten, of a printed one."""
    digits, e, power = printed.partition("e")
    return fixed(value / 10 ** int(power or 0), len(digits.partition(".")[2])) + e + power


def _html(text: str) -> str:
    if isinstance(as_number(text), str):
        return escape(typeset(text) if text in SALTS else text)
    digits, e, power = text.replace("-", "−").partition("e") if text != "Zero" else (text, "", "")
    return f"{digits}×10<sup>{power}</sup>" if e else "–" if text == "-" else digits


class PaperTable:
    """One printed table, while our values are filled in."""

    def __init__(self, paper: str, number: int | str) -> None:
        self.label = f"{paper}-table-{number}".lower()
        self.text = printed_text(paper, number)
        self.ours: dict[Cell, str] = {}
        self.marks: dict[Cell, str] = {}  # The status whose symbol a cell carries.
        self.mended: dict[Cell, str] = {}
        self._claimed: set[Cell] = set()
        entries = errata(paper)
        for cell, (corrected, key) in corrections(paper, number).items():
            status = STATUS_OF[entries[key]["certainty"]]
            if status != "remark":
                self.mended[cell], self.marks[cell] = corrected, status

    def printed(self, cell: Cell) -> str:
        """What the authors printed: our copy's text, with any damage to it undone."""
        return self.mended[cell] if self.marks.get(cell) == "copy damage" else self.text.at[cell]

    def values_of(self, block: Block) -> dict[Cell, float]:
        """A block's values by cell. No cell may be in two blocks, or pass and be an erratum too."""
        computed = pd.DataFrame(block.computed)
        picked = None if block.only is None else pd.DataFrame(block.only)
        values = {}
        for row in computed.index:
            for column in computed.columns:
                cell = row, column
                if row not in self.text.index or column not in self.text.columns:
                    raise ValueError(f"{self.label} has no row {row!r} with a column {column!r}")
                if self.text.at[cell] in ("-", "") or not (picked is None or picked.at[cell]):
                    continue
                if cell in self._claimed:
                    raise ValueError(f"{self.label}: the cell {cell} is in two blocks")
                if (self.marks.get(cell) == "erratum") != bool(block.erratum):
                    raise ValueError(
                        f"{self.label}: the cell {cell} must have both a correction in errata.toml "
                        "and a block with erratum=, or neither"
                    )
                self._claimed.add(cell)
                values[cell] = computed.at[cell]
        return values

    def fill(self, values: Mapping[Cell, float], status: str) -> int:
        """Put our values in their cells, and count those that round to what is printed."""
        same = 0
        for cell, value in values.items():
            self.ours[cell] = _like(value, self.printed(cell))
            if as_number(self.ours[cell]) == as_number(self.printed(cell)):
                self.ours[cell] = self.printed(cell)
                same += 1
            elif status == "not reproduced":
                self.marks.setdefault(cell, status)
        return same

    def _cell_html(self, cell: Cell) -> str:
        printed = self.text.at[cell]
        shown = self.ours.get(cell, self.mended.get(cell, printed))
        html = _html(shown)
        if shown != printed:
            html += f' <span class="printed">({_html(printed)})</span>'
        if cell in self.marks:
            symbol, colour, _ = STATUSES[self.marks[cell]]
            style = f"background:{colour}26;border-radius:3px;padding:1px 3px"
            html += f"&nbsp;<b>{symbol}</b>"
            html = f'<span title="{self.marks[cell]}" style="{style}">{html}</span>'
        return html

    def _key(self) -> str:
        """What the brackets and symbols mean, for those that this table has."""
        differs = any(
            text != self.text.at[cell] for cell, text in (self.mended | self.ours).items()
        )
        words = (
            ["Where the paper prints something else, that follows in brackets."] if differs else []
        )
        for status in STATUSES:
            if status in self.marks.values():
                words.append(f"<b>{STATUSES[status].symbol}</b>&nbsp;{status}.")
        return " ".join(words)

    def _download(self, headings: Mapping[Any, Any], rows: Mapping[Any, str]) -> pd.DataFrame:
        """Every column as printed, and ours beside each that we recompute or correct."""
        ours, columns = self.mended | self.ours, []
        for column in self.text:
            name = flat_heading(headings.get(column, column))
            mine = [ours.get((row, column), "") for row in self.text.index]
            printed = self.text[column].replace(
                {str(key): flat_heading(text) for key, text in rows.items() if isinstance(key, str)}
            )
            columns.append(printed.rename(f"{name}, printed" if any(mine) else name))
            if any(mine):
                columns.append(pd.Series(mine, self.text.index, name=f"{name}, ours"))
        return pd.concat(columns, axis=1)

    def show(
        self,
        caption: str,
        headings: Mapping[Any, Any],
        rows: Mapping[Any, str],
        arrange: Arrangement | None,
    ) -> None:
        """Put the table on the page. The arguments are those of `Checks.table`."""
        if bare := [column for column in self.text if column not in headings]:
            raise ValueError(f"{self.label} needs a heading for each of {bare}")
        cells = pd.DataFrame(
            {c: [self._cell_html((row, c)) for row in self.text.index] for c in self.text},
            self.text.index,
        )
        cells.iloc[:, 0] = [rows.get(row, cell) for row, cell in cells.iloc[:, 0].items()]
        parts = arrange(cells) if arrange else cells
        headed = [
            part.set_axis(pd.Index([headings.get(c, c) for c in part], tupleize_cols=False), axis=1)
            for part in (parts if isinstance(parts, list) else [parts])
        ]
        publish_table(headed, caption, self.label, self._download(headings, rows), self._key())

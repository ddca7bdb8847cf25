"""A paper's table on the page, in three views: ours, as printed, and the difference."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from brinelib.book.comparison import fixed
from brinelib.book.printed import as_number, corrections, errata, printed_text
from brinelib.book.records import STATUSES
from brinelib.book.tables import ASIDE, flat_heading, publish_table
from brinelib.core.formulas import SALTS, typeset

Cell = tuple[Any, Any]  # A row's label and a column's.
Arrangement = Callable[[pd.DataFrame], pd.DataFrame | list[pd.DataFrame]]

#: The status that each certainty in an ``errata.toml`` gives. Only the first two are the authors'.
STATUS_OF = {"proven": "erratum", "likely": "erratum", "copy": "copy damage", "remark": "remark"}

_EXPLAINED = {*STATUS_OF.values(), "explained"}

#: The mark of a cell that a student's change has moved away from the print.
CHANGED = "changed"
_MARKS = {
    "erratum": ("!", "explained by a slip, likely or proven"),
    "remark": ("*", "explained by an unstated choice or a fitted input"),
    "explained": ("‡", "returned only with a fitted input"),
    "not reproduced": ("?", "not reproduced"),
    "copy damage": ("†", "damage in our copy"),
    CHANGED: ("≠", "no longer matches"),
}


@dataclass(frozen=True)
class Block:
    """Our values for some cells of a printed table, and how closely they must match.

    `computed` has the table's own labels: a DataFrame, a dict of columns, or a Series named for its
    column. `only` is a mask with the same labels, and so is a `tolerance` that differs from cell to
    cell. With the key of an `erratum`, every printed value must miss and its correction must hit.
    The rest is as for `Checks.compare`.

    A `recipe` holds other values for the same cells, made with the slip that `erratum` describes.
    Then the recipe must return the print, and `computed`, the method done properly, must not.
    """

    subject: str
    computed: Any
    why: str = ""
    tolerance: Any = 0.0
    percent: float = 0.0
    unit: str = ""
    status: str = "reproduced"
    only: Any = None
    erratum: str = ""
    recipe: Any = None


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
        self._restored: set[Cell] = set()
        entries = errata(paper)
        for cell, (corrected, key) in corrections(paper, number).items():
            status = STATUS_OF[entries[key]["certainty"]]
            self.mended[cell] = corrected
            if status != "remark":
                self.marks[cell] = status
            if status == "copy damage":
                self._restored.add(cell)

    def printed(self, cell: Cell) -> str:
        """What the authors printed: our copy's text, with any damage to it undone."""
        return self.mended[cell] if cell in self._restored else self.text.at[cell]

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
                corrects = bool(block.erratum) and block.recipe is None
                listed = self.marks.get(cell) == "erratum"
                faulted = block.erratum or block.status == "not reproduced"
                if (corrects and cell not in self.mended) or (listed and not faulted):
                    raise ValueError(
                        f"{self.label}: the cell {cell} must have both a correction in errata.toml "
                        "and a block with erratum=, or neither"
                    )
                self._claimed.add(cell)
                values[cell] = computed.at[cell]
        return values

    def fill(self, values: Mapping[Cell, float], marks: Mapping[Cell, str]) -> Counter[str]:
        """Put our values in their cells, and count the cells in each class of agreement.

        `marks` has a status for each cell that is not within its tolerance, or that needs a fitted
        input. A cell of the second kind is explained, however well it matches.
        """
        counts: Counter[str] = Counter()
        for cell, value in values.items():
            self.ours[cell] = _like(value, self.printed(cell))
            exact = as_number(self.ours[cell]) == as_number(self.printed(cell))
            if exact:
                self.ours[cell] = self.printed(cell)
            if exact and marks.get(cell) != "explained":
                counts["to_last_digit"] += 1
                if self.marks.get(cell) == "erratum":  # Only an experiment can bring this about.
                    del self.marks[cell]
            elif cell not in marks:
                counts["within_tolerance"] += 1
            else:
                self.marks[cell] = marks[cell]
                counts["explained" if marks[cell] in _EXPLAINED else "unexplained"] += 1
        return counts

    def _marked(self, cell: Cell, value: str, beside: str = "") -> str:
        """A cell's HTML, with its mark if it has one, and then with `beside` in brackets."""
        if cell not in self.marks:
            return value
        status = self.marks[cell]
        symbol, meaning = _MARKS[status]
        colour = STATUSES.get(status, STATUSES["input"]).colour
        style = f"background:{colour}30;border-radius:3px;padding:1px 2px"
        brackets = beside and f'<span class="printed">({beside})</span>&nbsp;'
        mark = f'<span title="{meaning}" style="{style}">{brackets}<b>{symbol}</b></span>'
        return f"{value}{ASIDE}&nbsp;{mark}"

    def _as_ours(self, cell: Cell) -> str:
        printed = self.text.at[cell]
        shown = self.ours.get(cell, self.mended.get(cell, printed))
        return self._marked(cell, _html(shown), _html(printed) if shown != printed else "")

    def _as_printed(self, cell: Cell) -> str:
        return self._marked(cell, _html(self.text.at[cell]))

    def _as_difference(self, cell: Cell) -> str:
        printed = self.printed(cell)
        ours = self.ours.get(cell, self.mended.get(cell))
        if ours is None or (cell in self._restored and cell not in self.ours):
            return f'<span class="given">{_html(printed)}</span>'
        if isinstance(as_number(ours), str):  # An experiment has given no number.
            return self._marked(cell, "–")
        difference = as_number(ours) - as_number(printed)
        return self._marked(cell, ("+" if difference > 0 else "") + _html(_like(difference, ours)))

    def _key(self) -> str:
        """What the brackets and symbols mean, for those that this table has."""
        words = [
            f"<b>{symbol}</b>&nbsp;{meaning}."
            for status, (symbol, meaning) in _MARKS.items()
            if status in self.marks.values()
        ]
        if words:
            words.append('<span data-view="ours">The printed value is in brackets.</span>')
        words.append(
            '<span data-view="difference" hidden>Ours minus the print. Faint cells are not '
            "recomputed.</span>"
        )
        return " ".join(words if self.ours else words[:-1])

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

        def parts_of(write: Callable[[Cell], str]) -> list[pd.DataFrame]:
            cells = pd.DataFrame(
                {column: [write((row, column)) for row in self.text.index] for column in self.text},
                self.text.index,
            )
            first = self.text.columns[0]
            cells[first] = [rows.get(row, self._as_ours((row, first))) for row in cells.index]
            arranged = arrange(cells) if arrange else cells
            parts = []
            for part in arranged if isinstance(arranged, list) else [arranged]:
                names = [headings.get(column, column) for column in part]
                parts.append(part.set_axis(pd.Index(names, tupleize_cols=False), axis=1))
            return parts

        views = {"ours": parts_of(self._as_ours)}
        if self.ours:
            views["as printed"] = parts_of(self._as_printed)
            views["difference"] = parts_of(self._as_difference)
        publish_table(views, caption, self.label, self._download(headings, rows), self._key())

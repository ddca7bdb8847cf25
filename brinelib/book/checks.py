"""A chapter's checks. Each raises on a miss, and leaves one record for the scorecard."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from brinelib.book.comparison import Comparison
from brinelib.book.figures import show
from brinelib.book.paper_table import STATUS_OF, Arrangement, Block, PaperTable
from brinelib.book.printed import PAPERS, as_number, errata
from brinelib.book.records import STATUSES, Finding, Record, publish
from brinelib.book.tables import plain
from brinelib.core.arrays import choice

CERTAINTIES = {
    "proven": "Proven.",
    "likely": "Likely, but not proven.",
    "copy": "This may be damage in the copy we read, not the authors' slip.",
    "remark": "This is a remark, and not a mistake.",
}


class Mismatch(AssertionError):
    """A computed value or a claim disagrees with what it is checked against."""


def _true(condition: Any) -> bool:
    """Whether every element of a non-empty boolean condition holds."""
    array = np.asarray(condition)
    if array.dtype != bool or not array.size:
        raise ValueError("a claim needs a true or false condition")
    return bool(array.all())


class Checks:
    """The checks on one paper, or (with no paper) the book's own, which stay off the scorecard.

    A check shows its result at once. A `quiet` one says nothing unless it fails, and waits for the
    `table`, `figure` or `verdict` of its item, or else for `errata` at the end of the chapter.
    """

    def __init__(self, paper: str = "", quiet: bool = False) -> None:
        self.paper = paper and choice(paper, PAPERS, "paper")
        self._quiet = quiet
        # By anchor, so that running a cell again replaces its findings.
        self._findings: dict[str, Finding] = {}
        self._shown: set[str] = set()

    def _keep(
        self,
        item: str,
        status: str,
        subject: str,
        lines: list[str],
        tables: tuple[str, str] = ("", ""),
        **fields: Any,
    ) -> None:
        anchor = re.sub(r"[^\w]+", "-", f"check {item} {subject}".lower()).strip("-")
        status = choice(status, STATUSES, "status")
        record = Record(self.paper, item, status, subject, anchor=anchor, **fields)
        self._findings.pop(anchor, None)
        self._findings[anchor] = Finding(record, lines, *tables)
        if not self._quiet:
            publish([self._findings[anchor]], unfolded=True)

    def compare(
        self,
        item: str,
        subject: str,
        computed: Any,
        printed: Any,
        *,
        why: str,
        tolerance: float = 0.0,
        percent: float = 0.0,
        unit: str = "",
        only: Any = None,
        status: str = "reproduced",
        against: str = "printed",
    ) -> None:
        """Show `computed` beside `printed`, and raise `Mismatch` if any value misses.

        A value may be off by `tolerance` plus `percent` of the printed one, and `why` gives the
        reason for that allowance. `only` is a mask of the cells to compare. `against` names the
        reference when it is not the paper. Under the status ``"not reproduced"`` the allowance only
        pins a miss against drift, and the result says so.
        """
        if not why.strip():
            raise ValueError("a tolerance needs a reason")
        result = Comparison(computed, printed, tolerance, percent, only)
        allowance = result.allowance(unit)
        if result.misses.any():
            count = f"{result.misses.sum()} of {result.cells}"
            raise Mismatch(
                f"{item}, {subject}: {count} off by over {allowance}: {result.describe_misses()}"
            )
        worst = result.worst(unit)
        if status == "not reproduced":
            line = f"We miss by up to {worst}: {why}. A check pins the miss at {allowance}."
        else:
            values = (
                f"Worst deviation of {result.cells} values" if result.cells > 1 else "Deviation"
            )
            line = f"{values}: {worst}; allowed {allowance} ({why})."
        fields = {"cells": result.cells, "worst": worst, "tolerance": allowance, "detail": why}
        self._keep(item, status, subject, [line], result.tables(against), **fields)

    def claim(
        self, item: str, subject: str, holds: Any, found: str, status: str = "reproduced"
    ) -> None:
        """Raise `Mismatch` unless a statement `holds`. `found` gives the numbers behind it."""
        if not _true(holds):
            raise Mismatch(f"{item}, {subject}: does not hold. {found}")
        self._keep(item, status, subject, [found], detail=found)

    def uncheckable(
        self, item: str, subject: str, reason: str, status: str = "unavailable"
    ) -> None:
        """Record something that no computation here can test, and why."""
        choice(status, ("unavailable", "input", "reconstructed"), "status for an unchecked item")
        self._keep(item, status, subject, [reason], detail=reason)

    def erratum(
        self,
        key: str,
        expected: Any,
        *,
        printed: Any,
        corrected: Any,
        tolerance: float = 0.0,
        percent: float = 0.0,
        unit: str = "",
        every: bool = False,
    ) -> None:
        """Assert an erratum: the `printed` version misses `expected` and the `corrected` one hits.

        With `every`, each printed value must miss, not just one.
        """
        wrong, right = (Comparison(x, expected, tolerance, percent) for x in (printed, corrected))
        if not np.isfinite(wrong.computed.to_numpy()).all():
            raise Mismatch(f"erratum {key}: the printed version is not a number")
        misses = wrong.misses.all() if every else wrong.misses.any()
        self._require(key, not misses, not right.misses.any(), right.describe_misses())
        worst, allowance = wrong.worst(unit), wrong.allowance(unit)
        found = f"As printed it is off by {worst}; corrected, by {right.worst(unit)}"
        found += f" (allowed {allowance})."
        self._keep_erratum(key, found, cells=wrong.cells, worst=worst, tolerance=allowance)

    def wrong_statement(self, key: str, *, printed: Any, corrected: Any, found: str) -> None:
        """Assert an erratum in words: `printed` must be false, and `corrected` true."""
        self._require(key, _true(printed), _true(corrected), found)
        self._keep_erratum(key, found)

    def wrong_notation(self, key: str) -> None:
        """Record an erratum of notation alone, which no number can test."""
        self._keep_erratum(key, "No number can test this.")

    @staticmethod
    def _require(key: str, printed_holds: bool, corrected_holds: bool, detail: str) -> None:
        if printed_holds:
            raise Mismatch(f"erratum {key}: the printed version holds, so it is no erratum")
        if not corrected_holds:
            raise Mismatch(f"erratum {key}: the corrected version fails too. {detail}")

    def _keep_erratum(self, key: str, found: str, **fields: Any) -> None:
        entry = errata(self.paper)[key]
        lines = [describe(entry), entry["evidence"], found, CERTAINTIES[entry["certainty"]]]
        status = STATUS_OF[entry["certainty"]]
        self._keep(
            entry["item"], status, entry["subject"], lines, detail=found, erratum=key, **fields
        )

    def verdict(self, *items: str, lead: str = "") -> None:
        """Show one line for all the checks so far on `items`, with the details behind its fold."""
        findings = [found for found in self._findings.values() if found.record.item in items]
        if unchecked := set(items) - {found.record.item for found in findings}:
            raise ValueError(f"nothing has been checked about {', '.join(sorted(unchecked))}")
        self._shown |= {found.record.anchor for found in findings}
        publish(findings, lead)

    def table(
        self,
        number: int | str,
        caption: str,
        headings: Mapping[Any, str | tuple[str, str]],
        blocks: Sequence[Block] = (),
        rows: Mapping[Any, str] | None = None,
        arrange: Arrangement | None = None,
    ) -> None:
        """Check a table of the paper against `blocks` of our values, and show it with its verdict.

        Cells in no block, or in one whose status is ``"input"``, stand as printed. `headings` names
        every column, by a text or by a group and a text, and `rows` renames any rows. `arrange`
        may lay the finished cells out as the paper does, or cut them into a list of tables.
        """
        item, table = f"Table {number}", PaperTable(self.paper, number)
        for block in blocks:
            self._check_block(item, table, block)
        table.show(caption, headings, rows or {}, arrange)
        self.verdict(item)

    def _check_block(self, item: str, table: PaperTable, block: Block) -> None:
        values = table.values_of(block)
        names = [f"{row}, {column}" for row, column in values]
        ours = pd.Series(values.values(), names, dtype=float)
        printed = pd.Series([as_number(table.printed(cell)) for cell in values], names)
        limits: dict[str, Any] = {
            "tolerance": block.tolerance,
            "percent": block.percent,
            "unit": block.unit,
        }
        if block.erratum:
            mended = [as_number(table.mended[cell]) for cell in values]
            self.erratum(
                block.erratum, ours, printed=printed, corrected=mended, every=True, **limits
            )
        else:
            self.compare(
                item, block.subject, ours, printed, why=block.why, status=block.status, **limits
            )

        anchor, (record, lines, *_) = self._findings.popitem()
        if block.status != "input":
            same = table.fill(values, block.status)
            if same == len(values) and block.status == "not reproduced":
                raise Mismatch(f"{item}, {block.subject}: is reproduced after all")
            record = replace(record, recomputed=len(values), to_last_digit=same)
            lines = [*lines, f"To the last printed digit: {same} of {len(values)}."]
        # Without its side-by-side table, since the page has the table itself.
        self._findings[anchor] = Finding(record, lines)

    def figure(self, fig: Figure, number: int, caption: str, alt: str, lacks: str = "") -> None:
        """Show a figure of the paper with its verdict. `lacks` names any series left out."""
        item = f"Fig. {number}"
        if lacks:
            reason = f"The paper's figure also shows {lacks}, which we do not have."
            self._keep(item, "unavailable", f"lacks {lacks}", [reason], detail=reason, lacks=lacks)
        show(fig, caption, alt, label=f"{self.paper}-figure-{number}")
        self.verdict(item)

    def errata(self) -> None:
        """List the errata that change no conclusion, then give one verdict on all that is left."""
        leads = {
            "erratum": "Slips that change no conclusion:",
            "copy damage": "Perhaps only damage in the copy that we read:",
            "remark": "Remarks, which are not mistakes:",
        }
        html = ""
        for status, lead in leads.items():
            entries = [
                f"<li><b>{escape(entry['item'])}, {escape(entry['subject'])}.</b> "
                f"{escape(describe(entry))}</li>\n"
                for entry in errata(self.paper).values()
                if STATUS_OF[entry["certainty"]] == status and "consequence" not in entry
            ]
            if entries:
                html += f"<p>{lead}</p>\n<ul>{''.join(entries)}</ul>"
        display(
            {"text/html": f'<div class="errata">{html}</div>', "text/plain": plain(html)}, raw=True
        )
        rest = [found for anchor, found in self._findings.items() if anchor not in self._shown]
        if rest:
            publish(rest, "The paper's other claims:")


def describe(entry: Mapping[str, Any]) -> str:
    """An entry of an ``errata.toml`` in two sentences, no firmer than its certainty allows."""
    first, second = {
        "proven": ("Printed", "Corrected"),
        "likely": ("Printed", "We get"),
        "copy": ("Our copy has", "We read"),
        "remark": ("Printed", "We note"),
    }[entry["certainty"]]
    return f"{first}: {entry['printed']} {second}: {entry['corrected']}"

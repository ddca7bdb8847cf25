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

from brinelib.book.comparison import Comparison, Mismatch, all_true
from brinelib.book.edits import edited
from brinelib.book.figures import show
from brinelib.book.folding import experimenting, mention
from brinelib.book.paper_table import CHANGED, STATUS_OF, Arrangement, Block, PaperTable
from brinelib.book.printed import PAPERS, as_number, errata
from brinelib.book.records import STATUSES, Finding, Record
from brinelib.book.tables import plain, unwrapped
from brinelib.book.verdicts import publish
from brinelib.core.arrays import choice

CERTAINTIES = {
    "proven": "We take this as proven.",
    "likely": "This is likely, but not proven.",
    "copy": "This may be damage in the copy we read, not the authors' slip.",
    "remark": "This is a remark, and not a mistake.",
}


class Checks:
    """The checks on one paper, or (with no paper) the book's own, which stay off the scorecard.

    A check shows its result at once. A `quiet` one says nothing unless it fails, and waits for the
    `table`, `figure` or `verdict` of its item, or else for `errata` at the end of the chapter.
    After `experiment()`, a miss does not raise, and one calm line takes the verdict's place.
    Nor is there a verdict on a table or figure that the reader has altered.
    """

    def __init__(self, paper: str = "", quiet: bool = False) -> None:
        self.paper = paper and choice(paper, PAPERS, "paper")
        self._quiet = quiet
        # By item and subject, so that running a cell again replaces its findings.
        self._findings: dict[tuple[str, str], Finding] = {}
        self._shown: set[tuple[str, str]] = set()

    def _label(self, item: str) -> str:
        """The label that a table or figure of the paper has on the page."""
        return f"{self.paper} {item.replace('Fig.', 'figure')}".lower().replace(" ", "-")

    def _finding(
        self,
        item: str,
        status: str,
        subject: str,
        lines: list[str],
        tables: tuple[str, str] = ("", ""),
        **fields: Any,
    ) -> Finding:
        status = choice(status, STATUSES, "status")
        fields["detail"] = unwrapped(fields.get("detail", ""))
        record = Record(self.paper, item, status, subject, **fields)
        return Finding(record, [unwrapped(line) for line in lines], *tables)

    def _missed(self, item: str, subject: str, message: str) -> Finding:
        """Raise, unless the reader is experimenting."""
        if not experimenting():
            raise Mismatch(message)
        return Finding(Record(self.paper, item, CHANGED, subject), [message])

    def _keep(self, finding: Finding, hold_back: bool = False) -> None:
        key = item, subject = finding.record.item, finding.record.subject
        self._findings.pop(key, None)
        anchor = re.sub(r"[^\w]+", "-", f"check {item} {subject}".lower()).strip("-")
        while any(other.record.anchor == anchor for other in self._findings.values()):
            anchor += "-2"
        self._findings[key] = finding._replace(record=replace(finding.record, anchor=anchor))
        if not (self._quiet or hold_back):
            self._publish([key], unfolded=True)

    def _publish(
        self,
        keys: list[tuple[str, str]],
        sentence: str = "",
        badge: str = "",
        unfolded: bool = False,
    ) -> None:
        findings = [self._findings[key] for key in keys]
        changed = [found.record for found in findings if found.record.status == CHANGED]
        if changed:
            items = "; ".join(dict.fromkeys(record.item for record in changed))
            mention(f"With your changes, this no longer matches the paper as described ({items}).")
        elif not any(self._label(item) in edited for item, _ in keys):
            publish(findings, sentence, badge, unfolded)

    def compare(
        self,
        item: str,
        subject: str,
        computed: Any,
        printed: Any,
        *,
        why: str,
        tolerance: Any = 0.0,
        percent: float = 0.0,
        unit: str = "",
        only: Any = None,
        status: str = "reproduced",
        against: str = "printed",
        counted_to: int | None = None,
    ) -> None:
        """Show `computed` beside `printed`, and raise `Mismatch` if any value misses.

        A value may be off by `tolerance` plus `percent` of the printed one, and `why` gives the
        reason for that allowance. `only` is a mask of the cells to compare. `against` names the
        reference when it is not the paper. Under the status ``"not reproduced"`` the allowance only
        pins a miss against drift, and the result says so. Coefficients that are printed outside a
        table join the count of values if `counted_to` gives their number of decimals.
        """
        result = Comparison(computed, printed, tolerance, percent, only)
        finding = self._compared(item, subject, result, why, unit, status, against)
        if counted_to is not None:
            exact = Comparison(computed, printed, 0.5 / 10**counted_to, 0, only)
            inexact = result.cells if status == "explained" else int(exact.misses.sum())
            classes = {"explained": "explained", "not reproduced": "unexplained"}
            counts: dict[str, Any] = {classes.get(status, "within_tolerance"): inexact}
            counts |= {"recomputed": result.cells, "to_last_digit": result.cells - inexact}
            finding = finding._replace(record=replace(finding.record, **counts))
        self._keep(finding)

    def _compared(
        self,
        item: str,
        subject: str,
        result: Comparison,
        why: str,
        unit: str,
        status: str,
        against: str = "printed",
    ) -> Finding:
        if not why.strip():
            raise ValueError("a tolerance needs a reason")
        allowance = result.allowance(unit)
        if result.misses.any():
            misses = f"{result.misses.sum()} of {result.cells} off by over {allowance}"
            message = f"{item}, {subject}: {misses}: {result.describe_misses()}"
            return self._missed(item, subject, message)
        worst = result.worst(unit)
        if status == "not reproduced":
            line = f"We miss by up to {worst}: {why}. A check pins the miss at {allowance}."
        elif result.cells > 1:
            line = (
                f"Worst deviation of {result.cells} values: {worst}; allowed {allowance} ({why})."
            )
        else:
            line = f"Deviation: {worst}; allowed {allowance} ({why})."
        fields = {"cells": result.cells, "worst": worst, "tolerance": allowance, "detail": why}
        return self._finding(item, status, subject, [line], result.tables(against), **fields)

    def claim(
        self, item: str, subject: str, holds: Any, found: str, status: str = "reproduced"
    ) -> None:
        """Raise `Mismatch` unless a statement `holds`. `found` gives the numbers behind it."""
        if all_true(holds):
            self._keep(self._finding(item, status, subject, [found], detail=found))
        else:
            self._keep(self._missed(item, subject, f"{item}, {subject}: does not hold. {found}"))

    def uncheckable(
        self, item: str, subject: str, reason: str, status: str = "unavailable"
    ) -> None:
        """Record something that no computation here can test, and why."""
        choice(status, ("unavailable", "input", "reconstructed"), "status for an unchecked item")
        self._keep(self._finding(item, status, subject, [reason], detail=reason))

    def erratum(
        self,
        key: str,
        expected: Any,
        *,
        printed: Any,
        corrected: Any,
        tolerance: Any = 0.0,
        percent: float = 0.0,
        unit: str = "",
        every: bool = False,
    ) -> None:
        """Assert an erratum: the `printed` version misses `expected` and the `corrected` one hits.

        With `every`, each printed value must miss, not just one.
        """
        wrong = Comparison(printed, expected, tolerance, percent)
        right = Comparison(corrected, expected, tolerance, percent)
        self._keep(self._corrected(key, wrong, right, unit, every))

    def _corrected(
        self, key: str, wrong: Comparison, right: Comparison, unit: str, every: bool
    ) -> Finding:
        if not np.isfinite(wrong.computed.to_numpy()).all():
            return self._no_erratum(key, "the printed version is not a number")
        if not (wrong.misses.all() if every else wrong.misses.any()):
            return self._no_erratum(key, "the printed version holds, so it is no erratum")
        if right.misses.any():
            cause = f"the corrected version fails too. {right.describe_misses()}"
            return self._no_erratum(key, cause)
        worst, allowance = wrong.worst(unit), wrong.allowance(unit)
        found = f"As printed it is off by {worst}; corrected, by {right.worst(unit)}"
        found += f" (allowed {allowance})."
        return self._erratum(key, found, cells=wrong.cells, worst=worst, tolerance=allowance)

    def wrong_statement(self, key: str, *, printed: Any, corrected: Any, found: str) -> None:
        """Assert an erratum in words: `printed` must be false, and `corrected` true."""
        if all_true(printed):
            self._keep(self._no_erratum(key, "the printed version holds, so it is no erratum"))
        elif not all_true(corrected):
            self._keep(self._no_erratum(key, f"the corrected version fails too. {found}"))
        else:
            self._keep(self._erratum(key, found))

    def wrong_notation(self, key: str) -> None:
        """Record an erratum of notation alone, which no number can test."""
        self._keep(self._erratum(key, "No number can test this."))

    def _no_erratum(self, key: str, cause: str) -> Finding:
        entry = errata(self.paper)[key]
        return self._missed(entry["item"], entry["subject"], f"erratum {key}: {cause}")

    def _erratum(self, key: str, found: str, **fields: Any) -> Finding:
        entry = errata(self.paper)[key]
        lines = [entry["statement"], entry["evidence"], found, CERTAINTIES[entry["certainty"]]]
        status = STATUS_OF[entry["certainty"]]
        return self._finding(
            entry["item"], status, entry["subject"], lines, detail=found, erratum=key, **fields
        )

    def verdict(self, *items: str, says: str = "", badge: str = "", lead: str = "") -> None:
        """Give one verdict on all the checks so far on `items`, with the details behind its fold.

        It `says` a sentence or two, in which ``$agree`` and the like stand for the counts of
        `verdicts.counts_of`. The checks decide the `badge`, unless one is named. `lead` is put
        before the sentence.
        """
        keys = [(item, subject) for item, subject in self._findings if item in items]
        if unchecked := set(items) - {item for item, _ in keys}:
            raise ValueError(f"nothing has been checked about {', '.join(sorted(unchecked))}")
        self._shown.update(keys)
        self._publish(keys, f"{lead.replace('$', '$$')} {says}".strip(), badge)

    def table(
        self,
        number: int | str,
        caption: str,
        headings: Mapping[Any, str | tuple[str, str]],
        blocks: Sequence[Block] = (),
        rows: Mapping[Any, str] | None = None,
        arrange: Arrangement | None = None,
        *,
        says: str = "",
        badge: str = "",
    ) -> None:
        """Check a table of the paper against `blocks` of our values, and show it with its verdict.

        Cells in no block, or in one whose status is ``"input"``, stand as printed. `headings` names
        every column, by a text or by a group and a text, and `rows` renames any rows. `arrange`
        may lay the finished cells out as the paper does, or cut them into a list of tables.
        `says` and `badge` are as for `verdict`.
        """
        item, table = f"Table {number}", PaperTable(self.paper, number)
        for block in blocks:
            self._keep(self._checked_block(item, table, block), hold_back=True)
        table.show(caption, headings, rows or {}, arrange)
        self.verdict(item, says=says, badge=badge)

    def _checked_block(self, item: str, table: PaperTable, block: Block) -> Finding:
        values = table.values_of(block)
        names = [f"{row}, {column}" for row, column in values]
        ours = pd.Series(values.values(), names, dtype=float)
        printed = pd.Series([as_number(table.printed(cell)) for cell in values], names)

        def by_cell(given: Any) -> Any:
            frame = None if np.isscalar(given) else pd.DataFrame(given)
            return given if frame is None else [frame.at[cell] for cell in values]

        limits = by_cell(block.tolerance), block.percent
        result = Comparison(ours, printed, *limits)
        if block.recipe is not None:
            recipe = Comparison(by_cell(block.recipe), printed, *limits)
            finding = self._explained(item, block, result, recipe)
        elif block.erratum:
            mended = [as_number(table.mended[cell]) for cell in values]
            wrong, right = Comparison(printed, ours, *limits), Comparison(mended, ours, *limits)
            finding = self._corrected(block.erratum, wrong, right, block.unit, every=True)
        else:
            finding = self._compared(
                item, block.subject, result, block.why, block.unit, block.status
            )

        record, lines = finding.record, finding.lines
        if block.status != "input":
            # A tolerance that only pins a miss, or a match to a fitted input, excuses no cell.
            outside = result.misses.ravel() | (block.status in ("not reproduced", "explained"))
            marks = {cell: record.status for cell, out in zip(values, outside, strict=True) if out}
            counts = table.fill(values, marks)
            if block.status == "not reproduced" and not counts["unexplained"]:
                message = f"{item}, {block.subject}: is reproduced after all"
                return self._missed(item, block.subject, message)
            record = replace(record, recomputed=len(values), **counts)  # type: ignore[arg-type]
            lines = [*lines, f"To the last printed digit: {record.to_last_digit} of {len(values)}."]
        # Without its side-by-side table, since the page has the table itself.
        return Finding(record, lines)

    def _explained(
        self, item: str, block: Block, proper: Comparison, recipe: Comparison
    ) -> Finding:
        """Assert that a block's recipe returns the print, and that the proper method does not."""
        where = f"{item}, {block.subject}"
        if not np.isfinite(proper.computed.to_numpy()).all():
            return self._missed(item, block.subject, f"{where}: our value is not a number")
        if not proper.misses.any():
            return self._missed(item, block.subject, f"{where}: needs no recipe")
        returned = self._compared(item, block.subject, recipe, block.why, block.unit, "reproduced")
        if returned.record.status == CHANGED:
            return returned
        worst, allowance = proper.worst(block.unit), proper.allowance(block.unit)
        found = (
            f"As the paper gives it, the method misses by up to {worst}. The recipe returns the "
            f"print to {recipe.worst(block.unit)}; allowed {allowance} ({block.why})."
        )
        finding = self._erratum(
            block.erratum, found, cells=proper.cells, worst=worst, tolerance=allowance
        )
        return finding._replace(record=replace(finding.record, item=item, subject=block.subject))

    def figure(
        self,
        fig: Figure,
        number: int,
        caption: str,
        alt: str,
        lacks: str = "",
        *,
        says: str = "",
        badge: str = "",
    ) -> None:
        """Show a figure of the paper with its verdict. `lacks` names any series left out."""
        item = f"Fig. {number}"
        if lacks:
            reason = f"The paper's figure also shows {lacks}, which we do not have."
            gap = self._finding(
                item, "unavailable", f"lacks {lacks}", [reason], detail=reason, lacks=lacks
            )
            self._keep(gap, hold_back=True)
        show(fig, caption, alt, label=self._label(item))
        self.verdict(item, says=says, badge=badge)

    def errata(self, says: str = "", badge: str = "") -> None:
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
                f"{escape(entry['statement'])}</li>\n"
                for entry in errata(self.paper).values()
                if STATUS_OF[entry["certainty"]] == status and "consequence" not in entry
            ]
            if entries:
                html += f"<p>{lead}</p>\n<ul>{''.join(entries)}</ul>"
        display(
            {"text/html": f'<div class="errata">{html}</div>', "text/plain": plain(html)}, raw=True
        )
        if rest := [key for key in self._findings if key not in self._shown]:
            self._publish(rest, says or "Of the paper's other claims, $hold hold.", badge)

"""A chapter's checks. Each shows its result, leaves one record, and raises on a miss."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from brinelib.book.comparison import Comparison
from brinelib.book.printed import PAPERS, errata
from brinelib.book.records import STATUSES, Record, publish
from brinelib.core.arrays import choice

CERTAINTIES = {
    "proven": "Proven.",
    "likely": "The mismatch is certain; its cause is our best guess.",
    "copy": "This may be damage in the copy we read, not the authors' slip.",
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
    """The checks on one paper, or (with no paper) the book's own, which stay off the scorecard."""

    def __init__(self, paper: str = "") -> None:
        self.paper = paper and choice(paper, PAPERS, "paper")

    def _record(self, item: str, status: str, subject: str, **fields: Any) -> Record:
        anchor = re.sub(r"[^a-z0-9]+", "-", f"check {item} {subject}".lower()).strip("-")
        status = choice(status, STATUSES, "status")
        return Record(self.paper, item, status, subject, anchor=anchor, **fields)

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
        reference when it is not the paper.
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
        worst, unfold = result.worst(unit), bool(self.paper) and status == "reproduced"
        agree = (
            f"All {result.cells} values agree. Worst deviation" if result.cells > 1 else "Deviation"
        )
        record = self._record(
            item, status, subject, cells=result.cells, worst=worst, tolerance=allowance, detail=why
        )
        publish(
            record,
            [f"{agree} {worst}; allowed {allowance} ({why})."],
            *result.tables(against, unfold),
        )

    def claim(
        self, item: str, subject: str, holds: Any, found: str, status: str = "reproduced"
    ) -> None:
        """Raise `Mismatch` unless a statement `holds`. `found` gives the numbers behind it."""
        if not _true(holds):
            raise Mismatch(f"{item}, {subject}: does not hold. {found}")
        publish(self._record(item, status, subject, detail=found), [found])

    def uncheckable(
        self, item: str, subject: str, reason: str, status: str = "unavailable"
    ) -> None:
        """Record something that no computation here can test, and why."""
        choice(status, ("unavailable", "input", "reconstructed"), "status for an unchecked item")
        publish(self._record(item, status, subject, detail=reason), [reason])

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
        self._publish_erratum(key, found, cells=wrong.cells, worst=worst, tolerance=allowance)

    def wrong_statement(self, key: str, *, printed: Any, corrected: Any, found: str) -> None:
        """Assert an erratum in words: `printed` must be false, and `corrected` true."""
        self._require(key, _true(printed), _true(corrected), found)
        self._publish_erratum(key, found)

    def wrong_notation(self, key: str) -> None:
        """Record an erratum of notation alone, which no number can test."""
        self._publish_erratum(key, "No number can test this.")

    @staticmethod
    def _require(key: str, printed_holds: bool, corrected_holds: bool, detail: str) -> None:
        if printed_holds:
            raise Mismatch(f"erratum {key}: the printed version holds, so it is no erratum")
        if not corrected_holds:
            raise Mismatch(f"erratum {key}: the corrected version fails too. {detail}")

    def _publish_erratum(self, key: str, found: str, **fields: Any) -> None:
        entry = errata(self.paper)[key]
        record = self._record(entry["item"], "erratum", entry["subject"], detail=found, **fields)
        lines = [
            f"Printed: {entry['printed']} Corrected: {entry['corrected']}",
            f"{entry['evidence']} {found}",
        ]
        if entry["certainty"] != "proven":
            lines.append(CERTAINTIES[entry["certainty"]])
        publish(replace(record, erratum=key), lines)

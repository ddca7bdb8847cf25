"""The results as a table: with their targets on the terminal, and without them in the book."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

PAGE = Path(__file__).parents[2] / "chapters" / "reference" / "speed.md"
HEADINGS = ("Work", "brinelib", "Beside", "Result")


class Result(NamedTuple):
    """One row of the report."""

    work: str
    ours: str
    reference: str
    outcome: str
    target: str
    met: bool


def shown(seconds: float) -> str:
    """A time to three digits, in a handy unit."""
    if seconds < 1e-3:
        return f"{1e6 * seconds:.3g} µs"
    return f"{1e3 * seconds:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


def faster(work: str, ours: float, peer: str, theirs: float, least: float) -> Result:
    """The result of a contest that we should win by a factor."""
    outcome = f"{theirs / ours:,.{int(theirs < 100 * ours)}f}× faster"
    beside, target = f"{peer}: {shown(theirs)}", f"at least {least:,}×"
    return Result(work, shown(ours), beside, outcome, target, theirs / ours >= least)


def within(work: str, ours: float, peer: str, theirs: float, most: float) -> Result:
    """The result of a cost that should stay under a multiple of another."""
    outcome = f"{ours / theirs:.2f}× as long"
    beside, target = f"{peer}: {shown(theirs)}", f"at most {most:g}×"
    return Result(work, shown(ours), beside, outcome, target, ours / theirs <= most)


def row(cells: Iterable[str]) -> str:
    """One line of a Markdown table."""
    return f"| {' | '.join(cells)} |"


def head(headings: Sequence[str]) -> str:
    """The first two lines of a Markdown table."""
    return f"{row(headings)}\n{'|---' * len(headings)}|"


def page_with(page: str, results: Iterable[Result], software: str) -> str:
    """The page on speed, with new figures between its two marks."""
    rows = [row([r.work, r.ours, r.reference, r.outcome]) for r in results]
    figures = "\n".join([head(HEADINGS), *rows, "", f"This run was on {software}."])
    before, _, after = re.split(r"(?<=<!-- bench -->)(.*)(?=<!-- end -->)", page, flags=re.S)
    return f"{before}\n\n{figures}\n\n{after}"

"""What only the notebooks need: printed tables, the checks, and ways to show them.

`printed` reads the papers' tables, `comparison` sets ours beside them, and `records` is what each
check leaves. `tables`, `paper_table`, `figures`, `slider` and `verdicts` draw. `checks` ties these
together. `prose` checks the book's own sentences. `folding`, `edits`, `yours`, `exercises`,
`working` and `sealing` serve the student.
"""

from brinelib.book.checks import Checks
from brinelib.book.comparison import rounding_bound
from brinelib.book.exercises import Answer, SelfCheck, answers
from brinelib.book.figures import extrapolating, figure, show
from brinelib.book.folding import experiment, folded, mention
from brinelib.book.paper_table import Block
from brinelib.book.printed import measured_table, printed_table
from brinelib.book.prose import Prose
from brinelib.book.slider import show_slider
from brinelib.book.tables import show_table
from brinelib.book.yours import Yours

__all__ = [
    "Answer",
    "Block",
    "Checks",
    "Prose",
    "SelfCheck",
    "Yours",
    "answers",
    "experiment",
    "extrapolating",
    "figure",
    "folded",
    "measured_table",
    "mention",
    "printed_table",
    "rounding_bound",
    "show",
    "show_slider",
    "show_table",
]

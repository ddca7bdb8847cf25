"""What only the notebooks need: printed tables, the checks, and ways to show them.

`printed` reads the papers' tables, `comparison` sets ours beside them, and `records` is what each
check leaves. `tables`, `paper_table`, `figures` and `slider` draw. `checks` ties these together.
"""

from brinelib.book.checks import Checks
from brinelib.book.figures import extrapolating, figure, show
from brinelib.book.paper_table import Block
from brinelib.book.printed import measured_table, printed_table
from brinelib.book.slider import show_slider
from brinelib.book.tables import show_table

__all__ = [
    "Block",
    "Checks",
    "extrapolating",
    "figure",
    "measured_table",
    "printed_table",
    "show",
    "show_slider",
    "show_table",
]

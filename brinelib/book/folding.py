"""Folded cells. In the book a miss stops the run; in a student's notebook it is only mentioned."""

from collections.abc import Callable
from html import escape
from typing import TypeVar

from IPython.display import display

Result = TypeVar("Result")

_experimenting = False


def experiment(on: bool = True) -> None:
    """From here on, let results differ from the paper. A student's notebook begins with this."""
    global _experimenting
    _experimenting = on


def experimenting() -> bool:
    """Whether a miss is expected, because the reader may have changed an input."""
    return _experimenting


def mention(words: str) -> None:
    """Show one calm line."""
    html = f'<p style="border-left:3px solid #888;padding-left:0.6em">{escape(words)}</p>'
    display({"text/html": html, "text/plain": words}, raw=True)


def folded(cell: Callable[[], Result]) -> Result | None:
    """Run a function at once, so that its working names stay inside it.

    The function's name is left holding what it returns, for later folded cells to share.

    >>> @folded
    ... def area():
    ...     side = 3
    ...     return side**2
    >>> area
    9
    """
    try:
        return cell()
    except Exception as error:
        # No change to a number can make a module go missing.
        if not _experimenting or isinstance(error, ImportError):
            raise
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
        if isinstance(error, NameError):
            mention(f"This cell needs one above it that has not run ({cause}). Run all the cells.")
        else:
            mention(f"This cell stopped ({cause}). Perhaps it cannot follow your changes.")
        return None

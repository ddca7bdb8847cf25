"""What the command says on standard error, gathered so that it fits in eight lines."""

import sys
from dataclasses import dataclass, field
from typing import Any

from brinelib.lab.reader.report import MOST_LINES, fitted


def status(text: str) -> None:
    """Show one line on a terminal, in place of the last."""
    if sys.stderr.isatty():
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)


@dataclass
class Messages:
    """All that one run has to say."""

    in_full: bool  # With --explain there is no limit.
    on_sheet: list[str] = field(default_factory=list)  # These may be cut short,
    on_results: list[str] = field(default_factory=list)  # and these may not.
    errors: list[str] = field(default_factory=list)

    def add(self, message: str) -> None:
        """Say something of the results."""
        self.on_results.append(message)

    def add_warning(
        self, message: Warning | str, category: type[Warning], *_: Any, **__: Any
    ) -> None:
        """Pass a warning on, unless it is one library's word to another of a coming change."""
        if not issubclass(category, DeprecationWarning | PendingDeprecationWarning | FutureWarning):
            self.add(str(message))

    def lines(self) -> list[str]:
        """The messages. Where lines are short, the sheet and the results get half each."""
        on_sheet = self.on_sheet
        on_results = self.on_results
        if not self.in_full:
            room = MOST_LINES - len(self.errors)
            last = room - len(fitted(on_sheet, room // 2)) - 1
            if on_results[last:]:  # Those that have no line of their own are joined on the last.
                on_results = [*on_results[:last], "; ".join(on_results[last:])]
            on_sheet = fitted(on_sheet, room - len(on_results))
        return [f"brinelib: {message}" for message in (*on_sheet, *on_results, *self.errors)]

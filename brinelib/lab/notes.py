"""A note for each row of a table, built without a Python loop over the rows."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from brinelib.core.arrays import Mask
from brinelib.core.ranges import Doubt


class Remark(NamedTuple):
    """Something to say of some rows, with each row's entry of `values` in place of ``{}``."""

    where: Mask
    text: str
    values: NDArray[Any] | None = None
    fatal: bool = False  # These rows cannot be analysed.


class Notes:
    """Rows with the same remarks share one text, so a million rows need only a few."""

    def __init__(self, rows: int) -> None:
        self._codes = np.zeros(rows, dtype=np.int64)
        self._texts = [""]

    def add(self, where: Mask, text: str, values: NDArray[Any] | None = None) -> None:
        """Add `text` to the rows `where`, with each row's entry of `values` in place of ``{}``."""
        rows = np.flatnonzero(np.broadcast_to(where, self._codes.shape))
        if not rows.size:
            return
        kinds, texts = np.zeros_like(rows), [text]
        if values is not None:
            kinds, distinct = pd.factorize(values[rows], use_na_sentinel=False)
            texts = [text.replace("{}", str(value), 1) for value in distinct]
        codes, pairs = pd.factorize(self._codes[rows] * len(texts) + kinds)
        self._codes[rows] = len(self._texts) + codes
        for pair in pairs.tolist():
            earlier, new = self._texts[pair // len(texts)], texts[pair % len(texts)]
            self._texts.append(
                earlier if new in earlier else f"{earlier}; {new}".removeprefix("; ")
            )

    def add_doubts(self, doubts: Iterable[Doubt], rows: Mask) -> None:
        """Add each doubt, within `rows`."""
        for where, message in doubts:
            self.add(where & rows, message)

    def add_list(self, text: str, members: dict[str, Mask]) -> None:
        """Add `text` to each row that has any of `members`, with their names in place of ``{}``."""
        bits = np.zeros_like(self._codes)
        for bit, where in enumerate(members.values()):
            bits |= np.left_shift(where, bit, dtype=np.int64)
        codes, patterns = pd.factorize(bits)
        lists = [
            ", ".join(n for k, n in enumerate(members) if p >> k & 1) for p in patterns.tolist()
        ]
        self.add(bits > 0, text, np.array(lists, dtype=object)[codes])

    def texts(self) -> NDArray[np.object_]:
        """Each row's remarks, joined by semicolons."""
        return np.array(self._texts, dtype=object)[self._codes]

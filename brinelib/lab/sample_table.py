"""The layout of our own tables: inputs and results, then ``notes``, then where and when."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

CHUNK = 16_384  # Rows at a time, so that the cost of a row does not grow with the table.
#: How the note begins on a row that could not be read.
UNREAD = "not analysed: "
#: Text that a spreadsheet would run. In a CSV file it gets an apostrophe in front.
FORMULA = re.compile(r"(?!-?\d+(\.\d+)?$)(\s*[=+@-]|[\t\r])")
# Words that mark a note as a model's, and not the reader's or the user's own.
_OF_A_MODEL = re.compile(
    r"^(charge imbalance of|major ions missing|left out of the activities|in the concentrate"
    r"|the concentrate|no (activities|least work|carbonate results|density,|conductivity:)"
    r"|no error bar|(conductivity|viscosity) is (untested|rough|unreliable)|solubility is known"
    r"|pCO2 is over|pH is only|H, HSO4 and OH|the (borate constants|alkalinity is not))"
    r"|outside the range|parameters have no term"
)


def results_of(table: pd.DataFrame) -> pd.DataFrame:
    """Our own columns, up to and with the notes."""
    return table.loc[:, :"notes"] if "notes" in table else table


def molality_columns(table: pd.DataFrame) -> list[str]:
    """The names of the molalities."""
    return [name for name in results_of(table) if name.startswith("molality_")]


def was_read(table: pd.DataFrame) -> pd.Series:
    """Which samples have molalities."""
    return table[molality_columns(table)[0]].notna()


def identity_of(table: pd.DataFrame) -> pd.DataFrame:
    """The columns that say where and when, which follow the notes."""
    return table.iloc[:, results_of(table).shape[1] :]


def telling_columns(table: pd.DataFrame) -> pd.DataFrame:
    """The first three of those that differ from sample to sample."""
    identity = identity_of(table)
    return identity.loc[:, identity.nunique() > 1].iloc[:, :3]


def followed_by_identity(results: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    """A table of results, and after it the samples' own columns."""
    identity = identity_of(samples)
    if identity.columns.empty:
        return results
    renamed = identity.rename(columns=lambda name: f"{name} (2)" if name in results else name)
    return pd.concat([results, renamed], axis=1)


def lasting_notes(notes: NDArray[Any]) -> NDArray[np.object_]:
    """Each row's notes without those of the models, which are worked out afresh."""
    codes, distinct = pd.factorize(notes, use_na_sentinel=False)
    kept = [
        "; ".join(part for part in str(note).split("; ") if not _OF_A_MODEL.search(part))
        for note in distinct
    ]
    return np.array(kept, dtype=object)[codes]


def unguarded(cells: NDArray[Any]) -> NDArray[np.object_]:
    """Text from one of our CSV files, less any apostrophe that we put before it."""
    texts = map(str, cells)
    return np.array(
        [text[1:] if text[:1] == "'" and FORMULA.match(text[1:]) else text for text in texts],
        dtype=object,
    )

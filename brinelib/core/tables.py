"""The CSV tables that ship with the package."""

from pathlib import Path
from typing import Any

import pandas as pd

DATA = Path(__file__).parents[1] / "data"


def read_table(name: str, **options: Any) -> pd.DataFrame:
    """Read ``data/<name>.csv``, indexed by its first column unless `options` say otherwise."""
    try:
        return pd.read_csv(DATA / f"{name}.csv", comment="#", **{"index_col": 0, **options})
    except pd.errors.ParserError as error:
        raise ValueError(f"{name}.csv has a row that does not fit its headings: {error}") from None

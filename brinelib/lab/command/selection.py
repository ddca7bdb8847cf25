"""Finding the sample that ``--sample`` means."""

import pandas as pd

from brinelib.lab.reader.words.vocabulary import text_of
from brinelib.lab.sample_table import telling_columns

_CANDIDATES = 10


def candidates(samples: pd.DataFrame) -> str:
    """Some samples, each with its row and whatever tells it from the others."""
    shown = samples.head(_CANDIDATES)
    telling = telling_columns(shown)
    listed = [
        f"{name!r} ({', '.join([f'#{row + 1}', *filter(None, telling.loc[row])])})"
        for row, name in shown["sample"].items()
    ]
    if len(samples) > len(shown):
        listed.append(f"and {len(samples) - len(shown):,} more")
    return ", ".join(listed)


def row_of(samples: pd.DataFrame, wanted: str) -> int:
    """The one row with this name, or else with it in another case, or else of this number."""
    names, wanted = samples["sample"].astype(str), wanted.strip()
    plain = names.map(text_of).str.casefold()
    matches = samples[names == wanted]
    if matches.empty:
        matches = samples[plain == text_of(wanted).casefold()]
    if len(matches) == 1:
        return int(matches.index[0])
    if len(matches) > 1:
        raise ValueError(
            f"{len(matches):,} samples are called {wanted!r}; choose one by its row, as in "
            f"--sample '#{matches.index[0] + 1}': {candidates(matches)}"
        )
    number = wanted.removeprefix("#")
    if number.isdecimal() and 1 <= int(number) <= len(samples):
        return int(number) - 1
    similar = samples[plain.str.contains(wanted.casefold(), regex=False)]
    listed = candidates(similar if len(similar) else samples)
    raise ValueError(f"no sample is called {wanted!r}; choose one with --sample: {listed}")

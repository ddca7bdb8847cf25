"""The words that a sheet may use, from ``data/sheets/words.csv``, and how to find them."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from brinelib.core.tables import read_table

_WORDS = read_table("sheets/words", keep_default_na=False)


def words_of(group: str) -> dict[str, str]:
    """Every spelling in one group of the table of words, with its meaning."""
    rows = _WORDS.loc[[group]].itertuples(index=False)
    return {word: meaning for meaning, words in rows for word in words.split()}


@lru_cache(maxsize=16384, typed=True)
def folded(text: object) -> str:
    """Lower case without accents, with superscripts, dashes and spaces made plain."""
    plain = unicodedata.normalize("NFKD", str(text).replace("º", "°")).casefold().replace("μ", "u")
    if not plain.isascii():
        plain = "".join(c for c in plain if unicodedata.category(c) not in ("Mn", "Cf"))
    return re.sub(r"[\s_]+", " ", re.sub("[−–—‐]", "-", plain)).strip()


def spaced(text: str) -> str:
    """Folded, with the words of a name like FeTot or StartDate set apart."""
    return folded(re.sub(r"(?<=[a-z\d])(?=[A-Z][a-z]{2})(?!Mol\b)", " ", text))


def squashed(text: object) -> str:
    """Only the letters and digits of a text, for looking it up as one word."""
    return re.sub(r"\W", "", folded(text))


def has_word(text: str, spellings: Iterable[str]) -> bool:
    """Whether a text has one of the `spellings` as a word. A long one may be part of a word."""
    plain = spaced(text)
    words = re.findall(r"[a-z]+", plain)
    whole = squashed(plain)
    return any(word in words or (len(word) > 4 and word in whole) for word in spellings)


def either(words: Iterable[str]) -> str:
    """A pattern for any of the words, which tries the longest first."""
    return "|".join(map(re.escape, sorted(words, key=len, reverse=True)))


def text_of(cell: object) -> str:
    """A cell on one line, without padding."""
    return " ".join(str(cell).split())


def line_of(cells: Iterable[object]) -> str:
    """A row as one line, for a message."""
    return ", ".join(filter(None, map(text_of, cells)))


def key_and_value(line: str) -> tuple[str, str]:
    """The two parts of a line such as "Sample: A", or else nothing."""
    found = re.fullmatch(r"([^:=]+?) ?[:=,]+ ([^:=]+)", line[:200])
    return (found[1], found[2]) if found else ("", "")


def second_table(row: Iterable[object]) -> ValueError:
    """The refusal of a file in which another table starts at this row."""
    return ValueError(f"a second table starts at {line_of(row)[:60]!r}; give it its own file")


def listed(texts: Iterable[str], most: int = 4) -> str:
    """The first few of some texts, and a count of the rest, for a message."""
    texts = list(texts)
    shown = ", ".join(repr(text if len(text) < 50 else text[:47] + "...") for text in texts[:most])
    if len(texts) > most:
        return f"{shown} and {len(texts) - most:,} more"
    return shown

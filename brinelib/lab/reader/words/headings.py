"""A heading, and what its column measures."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from brinelib.lab.reader.words.labels import LANDMARKS, SOLUTES, Label, read_label
from brinelib.lab.reader.words.unit_words import take_basis, take_units
from brinelib.lab.reader.words.vocabulary import folded, text_of

# The end of a heading that can only be a unit, as in "Na (lb/bbl)" or "Cl ppt".
_ODD_UNIT = re.compile(r"[(\[, _]\s*([^\s()\[\]]+/[^\s()\[\]]+|ppt)\s*[)\]]?\s*$")
_PER_TIME = re.compile(r"(/| per )(s|sec|min|h|hr|d|day|a|y|yr|year)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    """A heading as the file has it, with whatever else is known of it.

    One may stand in a grid in place of its text, and there it prints as that text.
    """

    typed: str  # This is what --column takes.
    meaning: str | None = None  # What the caller, or a key in the file, says that it is.
    by_caller: bool = False
    unit: str = ""  # From another cell, such as the one beneath it.
    fraction: str = ""  # Likewise, in the words of `Label`.

    def __str__(self) -> str:
        return self.typed

    def __bool__(self) -> bool:
        return bool(self.typed)

    @property
    def name(self) -> str:
        """What it is called, for the reader."""
        return self.typed if self.meaning is None else self.meaning

    @property
    def words(self) -> str:
        """All that there is to read."""
        return "" if self.is_left_out else f"{self.name} {self.unit}".strip()

    @property
    def is_left_out(self) -> bool:
        """Whether the caller has said not to use its column."""
        return self.meaning == ""


def heading_of(cell: object) -> Heading:
    """A grid's cell as a heading."""
    return cell if isinstance(cell, Heading) else Heading(text_of(cell))


def label(heading: object) -> Label:
    """What a heading, or any cell, says."""
    if not isinstance(heading, Heading):
        return read_label(str(heading))
    found, own = read_label(heading.words), read_label(heading.name)
    if own.quantity and not found.quantity:  # An odd unit, such as "mg/I", seems to name another.
        found = own._replace(unknown=heading.unit, basis=own.basis or found.basis)
    order = ("solid", "dissolved", "total", "")
    return found._replace(fraction=min(found.fraction, heading.fraction, key=order.index))


@lru_cache(maxsize=16384, typed=True)
def quantity(heading: object) -> str:
    """The quantity whose values stand under a heading, if all of it is understood.

    A heading that only fails in what looks like a unit still counts, so that the reader can refuse
    that unit and not lose the ion. A load, such as "Chloride, tons/day", does not.
    """
    found = label(heading)
    if found.is_qualifier or found.fraction == "solid":
        return ""
    if found.has_two_units or not found.unknown or not found.quantity:
        return found.quantity
    heading = heading_of(heading)
    text = heading.words
    if _PER_TIME.search(text) and not found.unit:
        return ""
    if heading.unit:
        return quantity(heading.name)
    odd_unit = _ODD_UNIT.search(text)
    if not odd_unit or found.unit or found.line:
        return ""
    return "" if read_label(text[: odd_unit.start()]).unknown else found.quantity


def is_unit(text: object) -> bool:
    """Whether a cell holds a unit, or an "as …" basis, and nothing else."""
    found = label(text)
    if found.quantity or found.unknown or found.has_two_units:
        return False
    return bool(found.has_unit or found.basis or found.formula_weight)


def ions_named(cells: Iterable[object]) -> set[str]:
    """The `LANDMARKS` that some cells name. A cell that starts with a digit is mostly a number."""
    texts = {heading_of(cell).words for cell in set(cells) if isinstance(cell, str | Heading)}
    wordy = (text for text in texts if re.match(r"\d{0,3} ?[^\W\d]|[^\d<.+-]", text))
    return set(map(quantity, wordy)) & LANDMARKS


def solutes_named(text: str) -> set[str]:
    """The solutes that a sentence names, apart from its basis and the "mg" of its unit."""
    _, text = take_basis(folded(text[:1000]))
    _, text = take_units(text)
    return set(map(quantity, re.findall(r"\w+", text))) & set(SOLUTES)

"""A heading, and the questions that the stages ask of one: what it measures, or what it is for."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from brinelib.core.formulas import MINOR_IONS
from brinelib.lab.reader.words.labels import QUALIFIER_WORDS, SOLUTES, Label, read_label
from brinelib.lab.reader.words.unit_words import take_basis, take_units
from brinelib.lab.reader.words.vocabulary import folded, has_word, squashed, text_of, words_of
from brinelib.models.laliberte import IONS

#: A fault in one of these costs the whole sample. A fault in any other ion costs only itself.
MAIN_IONS = tuple(ion for ion in IONS if ion not in MINOR_IONS)
#: What marks out a table of analyses. A lone B or F is too often something else.
LANDMARKS = frozenset((*MAIN_IONS, "Na+K", "alkalinity"))
#: The ions that make up most of a natural water, and the sums that stand in for them.
MAJOR_CATIONS = ("Na", "K", "Mg", "Ca", "Na+K")
MAJOR_ANIONS = ("Cl", "SO4", "HCO3", "alkalinity")
MAJOR = (*MAJOR_CATIONS, *MAJOR_ANIONS)
#: The roles that set one sample apart from the next.
SAMPLING = ("sample", "date", "time", "depth")

_OF_A_RESULT = words_of("of a result") | words_of("comment")
_GENERAL = words_of("general")
_ROLES = words_of("role")
_IDENTITY = words_of("identity")
_COORDINATES = [word for word, meaning in _IDENTITY.items() if meaning == "coordinate"]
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


def _words(cell: object) -> str:
    return cell.words if isinstance(cell, Heading) else str(cell)


def _name(cell: object) -> str:
    return cell.name if isinstance(cell, Heading) else str(cell)


def label(heading: object) -> Label:
    """What a heading, or any cell, says."""
    found = read_label(_words(heading))
    if not isinstance(heading, Heading) or not (heading.unit or heading.fraction):
        return found
    own = read_label(heading.name)
    if own.quantity and not found.quantity:  # An odd unit, such as "mg/I", seems to name another.
        found = own._replace(unknown=heading.unit, basis=own.basis or found.basis)
    order = ("solid", "dissolved", "total", "")
    return found._replace(fraction=min(found.fraction, heading.fraction, key=order.index))


def quantity(heading: object) -> str:
    """The quantity whose values stand under a heading, if all of it is understood.

    A heading that only fails in what looks like a unit still counts, so that the reader can refuse
    that unit and not lose the ion. A load, such as "Chloride, tons/day", does not.
    """
    text, found = _words(heading), label(heading)
    if found.is_qualifier or found.fraction == "solid":
        return ""
    if found.has_two_units or not found.unknown or not found.quantity:
        return found.quantity
    if _PER_TIME.search(text) and not found.unit:
        return ""
    if isinstance(heading, Heading) and heading.unit:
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
    texts = {_words(cell) for cell in cells if isinstance(cell, str | Heading)}
    wordy = (text for text in texts if re.match(r"\d{0,3} ?[^\W\d]|[^\d<.+-]", text))
    return set(map(quantity, wordy)) & LANDMARKS


def solutes_named(text: str) -> set[str]:
    """The solutes that a sentence names, apart from its basis and the "mg" of its unit."""
    _, text = take_basis(folded(text[:1000]))
    _, text = take_units(text)
    return set(map(quantity, re.findall(r"\w+", text))) & set(SOLUTES)


def is_general(text: object) -> bool:
    """Whether a text speaks of many analytes, as "Trace metals (µg/L)" does, and not of one."""
    found = label(text)
    return not (found.quantity or found.unknown) or has_word(str(text), _GENERAL)


def may_be_footnote(heading: Heading) -> bool:
    """Whether an analyte without a value may be text instead, as even "Sulfate as S" may."""
    if heading.is_left_out or is_unit(heading.unit):
        return False
    return not quantity(heading) or bool(label(heading).basis and not label(heading).unit)


def _role_word(heading: object) -> str:
    return squashed(re.sub(r"[(\[].*[)\]]", "", _name(heading)[:200]))


def role(heading: object) -> str:
    """What a column that holds no measurement is for: ``"sample"``, ``"unit"`` and so on."""
    word = _role_word(heading)
    return _ROLES.get(word, "qualifier" if word in QUALIFIER_WORDS else "")


def is_no_sample(name: object) -> bool:
    """Whether a row's name may be that of a limit or a summary, or the caller has left it out."""
    return heading_of(name).is_left_out or role(name) in ("limit", "summary")


def is_blank(cells: Iterable[object]) -> bool:
    """Whether a column is empty, or was so before an export."""
    return all(str(cell).strip() in ("", "-", "NA", "NULL") for cell in cells)


def role_columns(headings: list[Heading], columns: Sequence[Iterable[object]]) -> dict[str, int]:
    """The column for each `role`: the caller's choice, or else the first in the table of words.

    Of several that are headed as names, an empty one comes last.
    """
    spellings = list(_ROLES)

    def rank(k: int) -> tuple[bool, bool, int]:
        has_no_names = role(headings[k]) == "sample" and is_blank(columns[k])
        return not headings[k].by_caller, has_no_names, spellings.index(_role_word(headings[k]))

    with_roles = [k for k, heading in enumerate(headings) if _role_word(heading) in _ROLES]
    best: dict[str, int] = {}
    for k in sorted(with_roles, key=rank):
        best.setdefault(role(headings[k]), k)
    return best


def identifies(heading: object) -> bool:
    """Whether a column says where or when a sample was taken. "Y (ppm)" is yttrium."""
    if role(heading) in SAMPLING:
        return True
    return has_word(_name(heading), _IDENTITY) and not label(heading).unit


def is_of_a_result(heading: Heading) -> bool:
    """Whether a heading speaks of how a result was got: its method, its limit, its laboratory."""
    if role(heading) == "sample" or has_word(heading.name, ["depth", "point"]):
        return False
    return has_word(heading.name, _OF_A_RESULT)


def is_coordinate(heading: object) -> bool:
    """Whether a column is headed as a latitude, an easting or the like."""
    return not role(heading) and has_word(_name(heading), _COORDINATES)


def is_notes(heading: object) -> bool:
    """Whether a column holds the user's own notes."""
    return _name(heading).casefold() == "notes"

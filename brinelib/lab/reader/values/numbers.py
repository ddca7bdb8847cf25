"""From a sheet's cells to numbers in common units, one column for each quantity."""

from collections import Counter
from dataclasses import dataclass

from brinelib.core.formulas import SALTS
from brinelib.lab.reader.layouts.sheet import Column, NoTable, Sheet
from brinelib.lab.reader.values import hints, readings, rivals
from brinelib.lab.reader.values.readings import Reading, Source
from brinelib.lab.reader.values.titles import with_defaults
from brinelib.lab.reader.words.cells import clear_winner, marks_shown
from brinelib.lab.reader.words.headings import is_unit, label
from brinelib.lab.reader.words.labels import LANDMARKS, Label


@dataclass(frozen=True)
class Numbers:
    """A sheet, a reading for each quantity, and how each was got."""

    sheet: Sheet
    readings: dict[str, Reading]
    messages: tuple[str, ...]
    sources: tuple[Source, ...]  # The columns that are used, each quantity's best first.
    passed_over: tuple[tuple[Column, str], ...]  # Those that are not, and why.
    lost: tuple[hints.Lost, ...]
    default: Label  # The unit for ions without one.


def _largest_likely(column: Column) -> float | None:
    """A bound on a density or a pH, whose values lie within a factor of ten under it."""
    if column.label.quantity == "density" and column.label.unit:
        return 3000 / column.label.unit.size
    return {"specific gravity": 3, "pH": 14}.get(column.label.quantity)


def _decimal_marks(sheet: Sheet, decimal: str | None) -> list[str | None]:
    """Each column's decimal mark, from the cells that can be read only one way."""
    texts = [column.cells if column.cells.dtype == object else () for column in sheet.columns]
    has_commas = any("," in "".join(map(str, cells)) for cells in texts)
    if decimal or (sheet.delimiter == "," and not has_commas):
        return [decimal or "."] * len(texts)

    votes = [
        marks_shown(cells, _largest_likely(column))
        for column, cells in zip(sheet.columns, texts, strict=True)
    ]
    everyone = sum(votes, Counter())
    if not everyone:
        everyone = marks_shown(cell for column in sheet.unused for cell in column.cells)
    # Semicolons are the habit of countries that write 1.250 for a thousand and a quarter.
    usual = None if has_commas or sheet.delimiter == ";" else "."
    return [clear_winner(everyone) or clear_winner(own) or usual for own in votes]


def _without_unusable(sources: list[Source], default: Label) -> tuple[list[Source], list[str]]:
    """The columns whose units can be used, and messages on the rest.

    To lose the only column for a main ion, the alkalinity or the temperature is an error.
    """
    usable = [source for source in sources if not source.is_unusable]
    have = {source.name for source in usable if (source.reading.values >= 0).any() or source.parts}
    lost = [source for source in sources if source.is_unusable and source.name not in have]
    needed = [source for source in lost if source.name in (*readings.ESSENTIAL, "alkalinity")]
    if needed:
        raise ValueError(hints.unit_problem(needed, default))
    spare = [source for source in sources if source.is_unusable and source.name in have]
    messages = []
    if lost:
        messages.append(f"did not use a column: {hints.unit_problem(lost, default, needed=False)}")
    if spare:
        messages.append(f"did not use a column: {hints.faults_of(spare)}")
    # Where units come row by row, a sample with no better value must be told what is wrong.
    return usable + [source for source in spare if source.column.row_units is not None], messages


def _said_of(sources: tuple[Source, ...], default: Label) -> list[str]:
    """One message for all that was assumed, and one for all that is given more than once."""
    messages = []
    texts = (text for source in sources for text in readings.assumptions(source, default))
    assumed = list(dict.fromkeys(texts))
    if assumed:
        more = f", and {len(assumed) - 3} more such" if len(assumed) > 3 else ""
        messages.append(f"took {', and '.join(assumed[:3])}{more}")
    repeated = [name for name, count in Counter(s.name for s in sources).items() if count > 1]
    if repeated:
        messages.append(
            f"given more than once: {', '.join(repeated)}; each sample takes its first value, "
            "dissolved before total"
        )
    return messages


def numbers_from(sheet: Sheet, units: str | None, decimal: str | None) -> Numbers:
    """Read every cell of a sheet. A bad cell costs its row at most; a bad column raises."""
    if not any(column.name in (*LANDMARKS, *SALTS) for column in sheet.columns):
        raise NoTable
    if units is not None and not (is_unit(units) and label(units).unit):
        raise ValueError(f"unknown units {units!r}; try mg/L, g/kg, meq/L, ppm, wt% or mol/kgw")
    sheet, default = with_defaults(sheet, label(units or ""))
    lost = hints.lost_columns(sheet, default)
    sheet = readings.with_ph_scales_noted(sheet)

    messages = []
    passed_over = []
    sources = []
    for column, mark in zip(sheet.columns, _decimal_marks(sheet, decimal), strict=True):
        if why := rivals.why_not_read(column, sheet.columns):
            passed_over.append((column, why))
            messages.append(f"did not use {column.shown!r}: {why}")
        else:
            sources.append(readings.read_column(column, mark, default))
    shares = [source for source in sources if rivals.is_share(source, sources)]
    sources = [source for source in sources if source not in shares]
    hints.check_shares(shares, sources)
    passed_over += [(share.column, "it is a share of the ions, not a weight") for share in shares]
    passed_over += [(s.column, hints.faults_of([s])) for s in sources if s.is_unusable]
    sources, unit_messages = _without_unusable(sources, default)

    by_name: dict[str, list[Source]] = {source.name: [] for source in sources}
    for source in sorted(sources, key=rivals.rank):  # Each quantity's best comes first.
        by_name[source.name].append(source)
    best = {name: rivals.best_of(group) for name, group in by_name.items()}
    rivals.check_one_water_each(sheet, best)
    used = tuple(source for group in by_name.values() for source in group)
    return Numbers(
        sheet,
        best,
        messages=(*unit_messages, *sheet.messages, *messages, *_said_of(used, default)),
        sources=used,
        passed_over=tuple(passed_over),
        lost=tuple(lost),
        default=default,
    )

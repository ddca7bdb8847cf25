"""Results as text for a terminal."""

import re
import textwrap
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from brinelib.lab.sample_table import ASSUMED_C, COMPUTED, results_of, telling_columns, visible
from brinelib.models.minerals import MINERAL_NAME, SLOW_MINERALS

_HANDFUL, _MOST_LINES, _MOST_NOTES = 6, 2000, 25
# For one line a sample: each column's short heading and its format.
_MAIN_RESULTS = {
    "salinity_g_kg": ("g/kg", ".4g"),
    "charge_balance_pct": ("balance %", "z.1f"),
    "water_activity": ("activity", ".4f"),
    "density_kg_m3": ("kg/m³", ".1f"),
}


def _figure(value: float, form: str = ".5g") -> str:
    return "" if pd.isna(value) else format(value, form)


def _with_error(value: float, spread: float, form: str) -> str:
    """A value and its deviation, both to the deviation's second digit."""
    if not spread > 0:
        return _figure(value, form)
    decimals = max(1 - int(np.floor(np.log10(spread))), 0)
    return f"{value:z.{decimals}f} ±{spread:.{decimals}f}"


def _short(texts: pd.Series, most: int = 24) -> list[str]:
    plain = (visible(" ".join(str(text).split())) for text in texts)
    return [text if len(text) <= most else text[: most - 1] + "…" for text in plain]


def events(table: pd.DataFrame, width: int) -> str:
    """The events of an evaporation."""
    named = table.assign(mineral=table["mineral"].map(MINERAL_NAME))
    return named.to_string(index=False, float_format=_figure) if len(table) else "No mineral forms."


def _counted_notes(notes: pd.Series, width: int) -> str:
    """Each distinct note once, with the number of samples that have it."""
    counts: Counter[str] = Counter()
    for text, samples in notes[notes != ""].value_counts().items():
        # Notes that differ only in a percentage or a quoted cell say the same thing.
        general = re.sub(
            r"(?<=imbalance of )\S+|(?<=density is )-?\d\S*|'[^']*'(?= under)", "…", str(text)
        )
        counts.update(dict.fromkeys(general.split("; "), samples))
    lines = [
        textwrap.fill(f"{count:>6,} × {visible(note)}", width, subsequent_indent=" " * 9)
        for note, count in counts.most_common(_MOST_NOTES)
    ]
    if len(counts) > _MOST_NOTES:
        lines.append(f"and {len(counts) - _MOST_NOTES} rarer notes")
    return "\n".join(["Notes, with the number of samples:", *lines]) if lines else ""


def _named_rows(table: pd.DataFrame, results: dict[str, list[str]]) -> pd.DataFrame:
    return pd.DataFrame({"row": table.index + 1, "sample": _short(table["sample"], 16), **results})


def _lines(table: pd.DataFrame, results: dict[str, list[str]], width: int) -> str:
    """One line a sample, with its `results` and as much of its identity as fits, then the notes."""
    shown = table.head(_MOST_LINES)
    text = _named_rows(shown, results)
    if shown["sample"].duplicated().any():
        for name, column in telling_columns(shown).items():
            wider = text.assign(**{visible(str(name))[:12]: _short(column, 12)})
            if len(wider.to_string(index=False).partition("\n")[0]) <= width:
                text = wider
    blocks = [text.to_string(index=False), _counted_notes(table["notes"], width)]
    if len(table) > len(shown):
        blocks.append(f"Not shown: {len(table) - len(shown):,} more samples.")
    return "\n\n".join(filter(None, blocks))


def _side_by_side(table: pd.DataFrame, width: int) -> str:
    """A column for each sample, as many as fit in `width`, each group followed by its notes."""
    names = _short(table["sample"])
    not_results = ["sample", "notes", ASSUMED_C, COMPUTED]
    values = results_of(table).drop(columns=not_results, errors="ignore")
    indices = values.filter(regex="^si_(?!.*_sd$)")
    far = indices.columns[~(indices > -2).any()]
    rows = {}
    for name in values.filter(regex="(?<!_sd)$").drop(columns=far):
        form = "z.2f" if name.startswith(("si_", "charge")) else ".5g"
        spreads = values.get(f"{name}_sd", np.zeros(len(values)))
        rows[name] = [
            _with_error(x, spread, form) for x, spread in zip(values[name], spreads, strict=True)
        ]
    text = pd.DataFrame(rows, names)
    across = max((width - 22) // (max(*map(len, names), text.map(len).max(axis=None), 10) + 2), 1)
    blocks = []
    for start in range(0, len(table), across):
        part = slice(start, start + across)
        notes = [
            textwrap.fill(f"{name}: {visible(note)}", width, subsequent_indent="  ")
            for name, note in zip(names[part], table["notes"].iloc[part], strict=True)
            if note
        ]
        blocks += [text.iloc[part].T.to_string(col_space=11), "\n".join(notes)]
    if len(far):
        blocks.append(f"Not shown: {len(far)} minerals with an index below -2.")
    return "\n\n".join(filter(None, blocks))


def properties(table: pd.DataFrame, width: int) -> str:
    """The table of `analyze`: in full for a handful of samples, and otherwise its main results."""
    if len(table) <= _HANDFUL:
        return _side_by_side(table, width) + "\nUse -o or a pipe for every column."
    shown = table.head(_MOST_LINES)
    results = {
        short: [_figure(x, form) for x in shown[name]]
        for name, (short, form) in _MAIN_RESULTS.items()
    }
    indices = shown.filter([f"si_{name}" for name in MINERAL_NAME if name not in SLOW_MINERALS])
    results["highest index"] = [
        f"{MINERAL_NAME[row.idxmax()[3:]]} {row.max():+.2f}" if row.notna().any() else ""
        for _, row in indices.iterrows()
    ]
    lines = _lines(table, results, width)
    return f"{lines}\n\nUse --sample for one in full, or -o for every column."


def _by_scale(table: pd.DataFrame, prefix: str, form: str, times: int = 1) -> dict[str, list[str]]:
    """Each scale's figures, from the columns that start with a `prefix`."""
    return {
        name.removeprefix(prefix): [_figure(times * x, form) or "-" for x in column]
        for name, column in results_of(table).filter(regex=f"^{prefix}").items()
    }


def limits(
    table: pd.DataFrame,
    width: int,
    allow: Mapping[str, float] | None = None,
    recovery: float | None = None,
) -> str:
    """The table of `scale_limits`, in per cent, given the arguments that it was made with."""
    shown = table.head(_MOST_LINES)
    results = _by_scale(shown, "recovery_", ".1f", times=100)
    results["first"] = shown["first_mineral"].tolist()
    title = "Recovery (%) at which each scale saturates"
    if allow:
        listed = ", ".join(f"{name} {index:g}" for name, index in allow.items())
        title = textwrap.fill(f"{title}, or reaches the index allowed: {listed}", width)

    blocks = [f"{title}\n{_lines(table, results, width)}"]
    if recovery is not None:
        indices = _named_rows(shown, _by_scale(shown, "si_", "z.2f")).to_string(index=False)
        blocks.insert(0, f"Saturation index at a recovery of {100 * recovery:g} %\n{indices}")
    if not allow and (results_of(shown).filter(regex="^recovery_") == 0).any(axis=None):
        blocks.append(
            "At 0 the feed is saturated already. With antiscalant, see --allow in --help."
        )
    return "\n\n".join(blocks)

"""The front door: the one place where a brine, however its caller wrote it, becomes arrays."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from brinelib.core.arrays import Composition, Floats, celsius, common_shape, numbers
from brinelib.core.formulas import SALTS, formula_of
from brinelib.core.labels import aligned, index_of

DEFAULT_C = 25.0
_MOLALITY = "molality_"
_ARGUMENTS = {
    "ph": "give it to speciate as ph=",
    "alkalinity": "give it as HCO3, or to speciate as alkalinity_eq_kgw=",
    "dic": "give it to speciate as dic_mol_kgw=",
    "temperature": "give it as temperature_c=",
    "temperature_c": "give it as temperature_c=",
}


def is_sample_table(composition: Any) -> bool:
    """Whether this is a table of the kind that `read_samples` returns, or one row of it."""
    names = composition.keys() if hasattr(composition, "keys") else ()
    return any(isinstance(name, str) and name.startswith(_MOLALITY) for name in names)


def _refuse_unread(table: Any) -> None:
    """Name the first sample that the reader gave up on, which says more than its NaN would."""
    if "sample" in table and "notes" in table:
        first = next(name for name in table.keys() if str(name).startswith(_MOLALITY))  # noqa: SIM118
        unread = pd.isna(np.ravel(table[first]))
        if unread.any():
            name, note = (np.ravel(table[key])[unread.argmax()] for key in ("sample", "notes"))
            raise ValueError(f"sample {str(name)!r} has no molalities ({note}); leave it out")


def entries(composition: Composition, kind: str = "ion") -> dict[str, Any]:
    """A brine's amounts by name, with their labels. From a sample table, only its solutes."""
    if not hasattr(composition, "items"):
        raise ValueError(f"a composition maps each {kind} to its amount, as a dict or DataFrame")
    in_table = is_sample_table(composition)
    if in_table:
        _refuse_unread(composition)
    found = {}
    for written, values in composition.items():
        text = str(written)
        name = formula_of(text.removeprefix(_MOLALITY))
        if in_table and not name and (not text.startswith(_MOLALITY) or text.endswith("_sd")):
            continue
        if name in found:
            raise ValueError(f"{name} is given twice")
        found[name or written] = values
    return found


def amounts(composition: Composition, known: Collection[str], kind: str) -> dict[str, Floats]:
    """A brine as arrays, keyed by names in `known`; `kind` says what those are.

    A salt that is not `known` as such is split into its ions, which add to any others.

    >>> brine = amounts({"NaCl": 1.0, "na+": 0.5}, known=("Na", "Cl"), kind="ion")
    >>> {ion: float(m) for ion, m in brine.items()}
    {'Na': 1.5, 'Cl': 1.0}
    """
    (given,) = aligned(entries(composition, kind))
    arrays = {}
    for name, values in given.items():
        if name not in known and not (name in SALTS and set(SALTS[name][:2]) <= set(known)):
            raise ValueError(_unknown(name, known, kind))
        arrays[name] = numbers(values, f"the amount of {name}")
    common_shape(*arrays.values())

    checked: dict[str, Floats] = {}
    for name, amount in arrays.items():
        parts = {name: amount}
        if name not in known:
            salt = SALTS[name]
            parts = {salt.cation: salt.cations * amount, salt.anion: salt.anions * amount}
        for part, moles in parts.items():
            checked[part] = checked[part] + moles if part in checked else moles
    return checked


def _unknown(name: Any, known: Collection[str], kind: str) -> str:
    """Why a name is refused. One that `analyze` takes in a dict is an argument elsewhere."""
    argument = _ARGUMENTS.get(str(name).lower())
    if argument:
        return f"unknown {kind} {name!r}; it is no solute, so take it out, and {argument}"
    ions = [one for one in known if one not in SALTS]
    listed = f"{', '.join(ions)}, or a salt of them" if ions else ", ".join(known)
    return f"unknown {kind} {name!r}; choose from {listed}"


def temperature_of(composition: Composition, temperature_c: ArrayLike | None) -> Any:
    """The temperature that was asked for, or else a sample table's own, or else 25 °C."""
    if temperature_c is not None:
        return temperature_c
    if is_sample_table(composition) and "temperature_c" in composition:
        return composition["temperature_c"]
    return DEFAULT_C


def brine_and_temperature(
    molality: Composition, temperature_c: ArrayLike | None, known: Collection[str], kind: str
) -> tuple[dict[str, Floats], Floats]:
    """`amounts` and `temperature_of`, paired by their labels."""
    given, temperature = aligned(entries(molality, kind), temperature_of(molality, temperature_c))
    ions, t = amounts(given, known, kind), celsius(temperature)
    common_shape(t, *ions.values())
    return ions, t


def labels_of(molality: Composition, *others: Any) -> pd.Index | None:
    """The caller's label for each brine, if there are any. One row of a table has its name."""
    index = index_of(entries(molality), *others)
    if index is None and isinstance(molality, pd.Series) and molality.name is not None:
        return pd.Index([molality.name])
    return index

"""Checks a function that the student writes. Until it is written, the book's own stands in."""

import dis
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd

from brinelib.book.sealing import unseal

Function = Callable[..., Any]

_BOOK = "<the book's version>"
_CLOSE = 1e-4  # Relative. It lets a constant such as R be typed to four digits.

_not_yet: set[str] = set()  # The functions that were wrong when they were last checked.


def _is_unwritten(function: Function) -> bool:
    """Whether its body does nothing, as ``...`` does, or it is the book's from the last run."""
    code = getattr(function, "__code__", None)
    if code is None:
        return False
    steps = [step for step in dis.get_instructions(code) if step.opname not in ("RESUME", "NOP")]
    return code.co_filename == _BOOK or all(step.argval is None for step in steps)


def _numbers(result: Any) -> np.ndarray:
    """Every number in a result, in an order that does not depend on how it was put together."""
    if isinstance(result, Mapping):
        result = [result[key] for key in sorted(result)]
    if isinstance(result, tuple | list):
        return np.concatenate([_numbers(part) for part in result])
    return np.asarray(result, dtype=float).ravel()


def _fault(given: Any, right: Any) -> str:
    """What is wrong with a result, or nothing."""
    if given is None:
        return "gives nothing, so its `return` may be missing"
    if isinstance(right, dict | tuple | pd.Series | pd.DataFrame):
        if not isinstance(given, type(right)) or len(given) != len(right):
            return f"should give a {type(right).__name__} of length {len(right)}"
    elif np.shape(given) != np.shape(right):
        return f"gives the shape {np.shape(given)}, where it should give {np.shape(right)}"
    numbers = list(zip(_numbers(given), _numbers(right), strict=True))
    for k, (mine, wanted) in enumerate(numbers):
        if not np.isclose(mine, wanted, rtol=_CLOSE, atol=1e-10, equal_nan=True):
            which = f" as number {k + 1} of {len(numbers)}" if len(numbers) > 1 else ""
            return f"gives {mine:.5g}{which}, where it should give {wanted:.5g}"
    return ""


class Yours:
    """Called with a student's function, it says whether that is right, and returns the one to use.

    `sealed` holds the book's code and the arguments to try. Both use the notebook's own `names`,
    so that they follow any constant that the student has changed.
    """

    def __init__(self, names: dict[str, Any], sealed: str) -> None:
        self._names = names
        self._name, self._code, self._trials = unseal(sealed)

    def __call__(self, written: Function) -> Function:
        defined: dict[str, Function] = {}
        exec(compile(self._code, _BOOK, "exec"), self._names, defined)
        book = defined[self._name]
        _not_yet.discard(self._name)
        if _is_unwritten(written):
            print(f"{self._name}: not written yet, so the book's version stands in.")
            return book
        for words, arguments in self._trials:
            inputs = eval(arguments, self._names)
            try:
                fault = _fault(written(*deepcopy(inputs)), book(*deepcopy(inputs)))
            except Exception as error:
                fault = f"stops with {type(error).__name__}: {error}".rstrip(".")
            if fault:
                print(f"{self._name}: not yet. At {words} yours {fault}.")
                print("The lesson runs on it all the same. A body of `...` brings the book's back.")
                _not_yet.add(self._name)
                return written
        print(f"{self._name}: right. The rest of this notebook now runs on your function.")
        for other in sorted(_not_yet):
            print(f"Results may still be wrong, since {other} is not yet right.")
        return written

"""Self-checks. A worked solution states its `answers`, and the build hands them to the student."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from IPython.display import display

from brinelib.book.records import RECORD_MIME
from brinelib.book.sealing import unseal

_FILLER = {"a", "an", "the", "it", "its", "is", "s", "too"}
_SAME = {"true": "yes", "y": "yes", "false": "no", "n": "no"}
_HEDGES = {"and", "or", "no", "not", "t"}  # The "t" is what is left of "isn't".


def _single(given: Any) -> Any:
    """The one thing in a list, an array or a Series. More than one is a ValueError."""
    return np.asarray(given).item()


def _words(given: Any) -> list[str]:
    """The words that matter, without capitals, subscripts or punctuation."""
    text = unicodedata.normalize("NFKC", str(_single(given))).lower()
    return [_SAME.get(word, word) for word in re.findall(r"\w+", text) if word not in _FILLER]


def _says(given: Any, wanted: str) -> bool:
    """Whether an answer in words says what is `wanted`, and neither denies it nor hedges."""
    said, words = _words(given), _words(wanted)
    if words in (["yes"], ["no"]):  # A reason may follow.
        return said[:1] == words and said[1:2] != ["or"]
    return set(words) <= set(said) and not (set(said) - set(words)) & _HEDGES


def _number(given: Any) -> float:
    """A number, which may be typed as text with its unit."""
    given = _single(given)
    if isinstance(given, str):
        text = re.sub(r"(?<=\d),(?=\d{3}\b)", "", given.replace("−", "-")).replace(",", ".")
        if found := re.search(r"[-+]?\.?\d[\d.]*(e[-+]?\d+)?", text, re.I):
            return float(found[0])
    return float(given)


def _is_rounded(number: float, value: float, fewest: int) -> bool:
    """Whether `number` is `value` to a few significant digits. A count is never rounded."""
    roundings = [float(f"{value:.{digits}g}") for digits in range(fewest, 5)]
    return number in roundings and (value != round(value) or abs(value) > 1000)


@dataclass(frozen=True)
class Answer:
    """A number or a word, the `prompt` that asks for it, and a `hint` for a wrong one.

    A number may be off by `within`, or else by 1 %. `slips` maps a more pointed hint to the wrong
    value that calls for it. `also` lists other words that are just as right.
    """

    value: float | str
    prompt: str
    hint: str
    within: float = 0.0
    slips: Mapping[str, float | str] = field(default_factory=dict)
    also: Sequence[str] = ()

    def matches(self, given: Any, value: float | str) -> bool:
        """Whether what a student gave is as good as `value`."""
        if isinstance(value, str):
            return _says(given, value)
        allowed = self.within or 0.01 * abs(value)
        if value != self.value:  # A slip may be of quite another size than the answer.
            allowed = max(allowed, 0.01 * abs(value))
        return abs(_number(given) - value) <= allowed

    def reply(self, given: Any) -> str:
        """What to tell a student who gave this."""
        if given is ...:
            return "no answer yet."
        try:
            if isinstance(self.value, str):
                return self._reply_to_words(given, self.value)
            return self._reply_to_number(_number(given), self.value)
        except (TypeError, ValueError):
            kind = "answer" if isinstance(self.value, str) else "number"
            return f"not yet. Give one {kind} ({self.prompt})."

    def _reply_to_words(self, given: Any, value: str) -> str:
        for hint, wrong in self.slips.items():
            if self.matches(given, wrong):
                return f"not yet. {hint}"
        if any(self.matches(given, right) for right in (value, *self.also)):
            return "right."
        return f"not yet. {self.hint}"

    def _reply_to_number(self, number: float, value: float) -> str:
        if self.matches(number, value):
            return "right."
        if _is_rounded(number, value, fewest=1):
            return "close: give another digit."
        for hint, wrong in self.slips.items():
            if self.matches(number, wrong) or _is_rounded(number, float(wrong), fewest=2):
                return f"not yet. {hint}"
        for factor in (100, 1000):  # A fraction for a percentage, or grams for kilograms.
            if any(abs(n - value) <= 0.03 * abs(value) for n in (number * factor, number / factor)):
                return f"not yet. That is out by a factor of {factor}. Give it as: {self.prompt}."
        return f"not yet. {self.hint}"


def _stored(value: float | str) -> float | str:
    """Rounded, so that another processor stores the same."""
    return str(value) if isinstance(value, str) else float(f"{float(value):.5g}")


def answers(**asked: Answer) -> None:
    """Leave an exercise's answers in this cell's output, where the build will find them."""
    stored = {}
    for name, answer in asked.items():
        slips = {" ".join(hint.split()): _stored(wrong) for hint, wrong in answer.slips.items()}
        hint = " ".join(answer.hint.split())
        stored[name] = asdict(answer) | {"value": _stored(answer.value), "hint": hint}
        stored[name] |= {"within": _stored(answer.within), "slips": slips}
        stored[name] |= {"also": list(answer.also)}
    # A list, because a notebook's file sorts the keys of a mapping.
    record = {"answers": [[name, fields] for name, fields in stored.items()]}
    display({"text/plain": f"Asks for {', '.join(asked)}.", RECORD_MIME: record}, raw=True)


class SelfCheck:
    """Called with a student's answers, it says of each whether it is right.

    >>> SelfCheck(area=Answer(9.0, "m²", "Square the side."))(area=6)
    area: not yet. Square the side.
    """

    def __init__(self, **asked: Answer) -> None:
        self.asked = asked

    @classmethod
    def unsealed(cls, sealed: str) -> "SelfCheck":
        """The self-check whose answers the build has sealed."""
        return cls(**{name: Answer(**fields) for name, fields in unseal(sealed).items()})

    def __call__(self, **given: Any) -> None:
        for name, answer in self.asked.items():
            print(f"{name}: {answer.reply(given.pop(name, ...))}")
        for name in given:
            print(f"{name}: this exercise does not ask for that.")

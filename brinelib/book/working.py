"""Keeps a student's working from overwriting the names of the lesson that it stands in.

A name that both use has the student's value in the exercise's two cells, and nowhere else.
"""

import re
from typing import Any

from IPython.core.interactiveshell import InteractiveShell

_WORKING = re.compile(r"^(?:# Your working for Exercise |working-)(\d+)[._]?(\d*)", re.M)
_ANSWERS = re.compile(r"^check_exercise_(\d+)_?(\d*)\(", re.M)

_before: dict[str, Any] = {}  # The notebook's names before an exercise's cell, while that runs.
_assigned: dict[tuple[str, ...], dict[str, Any]] = {}  # By each exercise's working.


def _working_in(cell: Any) -> re.Match[str] | None:
    """JupyterLab tells us a cell's id, which outlives the comment that the cell begins with."""
    return _WORKING.search(f"{getattr(cell, 'cell_id', '')}\n{cell.raw_cell}")


def _enter(cell: Any) -> None:
    names, answers = InteractiveShell.instance().user_ns, _ANSWERS.search(cell.raw_cell)
    if answers or _working_in(cell):
        _before.update((name, value) for name, value in names.items() if name[0] != "_")
    if answers and not _working_in(cell):
        names.update(_assigned.get(answers.groups(), {}))


def _leave(result: Any) -> None:
    if not _before:
        return
    names = InteractiveShell.instance().user_ns
    changed = {
        name: value
        for name, value in names.items()
        if name[0] != "_" and value is not _before.get(name)
    }
    taken = [name for name in changed if name in _before]
    if working := _working_in(result.info):
        earlier = _assigned.get(working.groups(), {})
        taken = [name for name in taken if earlier.get(name) is not _before[name]]
        _assigned[working.groups()] = changed
        if taken:
            print(f"Also used elsewhere: {', '.join(taken)}. Yours holds only in this exercise.")
    names.update({name: _before[name] for name in taken})
    _before.clear()


def keep_working_apart() -> None:
    """Watch each cell that the notebook runs from here on."""
    events = InteractiveShell.instance().events
    events.register("pre_run_cell", _enter)
    events.register("post_run_cell", _leave)

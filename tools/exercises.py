"""An exercise as a student gets it: its number on the page, a starter cell and a self-check."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from nbformat import NotebookNode, v4

from brinelib.book.records import RECORD_MIME
from brinelib.book.sealing import seal

ROOT = Path(__file__).parents[1]

Asked = dict[str, dict[str, Any]]  # The fields of each `Answer`, by its name.


def _notebooks_in_order() -> list[tuple[Path, int]]:
    """Each notebook of the table of contents, with its chapter's number, or 0 if it has none."""
    notebooks, chapter = [], 0
    for part in yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))["parts"]:
        for entry in part["chapters"]:
            chapter += bool(part.get("numbered"))
            notebooks.append(
                (ROOT / f"{entry['file']}.ipynb", chapter * bool(part.get("numbered")))
            )
    return [(path, number) for path, number in notebooks if path.exists()]


def chapter_numbers() -> dict[str, int]:
    """The number of each notebook's chapter, by the notebook's name. It is 0 if there is none."""
    return {path.name: number for path, number in _notebooks_in_order()}


def exercise_numbers() -> dict[str, list[str]]:
    """The numbers that Sphinx gives each notebook's exercises, by the notebook's name.

    They restart in each numbered chapter, as 2.1, and run on through any other pages, as 1, 2, 3.
    """
    numbers, unnumbered = {}, 0
    for path, chapter in _notebooks_in_order():
        count = path.read_text(encoding="utf-8").count("{exercise}")
        if chapter:
            numbers[path.name] = [f"{chapter}.{k + 1}" for k in range(count)]
        else:
            numbers[path.name] = [str(unnumbered + k + 1) for k in range(count)]
            unnumbered += count
    return numbers


def asked_by(cell: NotebookNode) -> Asked:
    """The answers that a cell of a worked solution left in its output."""
    records = [output.get("data", {}).get(RECORD_MIME, {}) for output in cell.outputs]
    return {name: fields for record in records for name, fields in record.get("answers", ())}


@dataclass
class Exercise:
    """What the cells of one exercise and its solution hold for the student."""

    number: str
    starter: str = ""
    asked: Asked = field(default_factory=dict)

    @property
    def checker(self) -> str:
        """What the student calls to check the answers."""
        return f"check_exercise_{self.number.replace('.', '_')}"

    def self_check(self) -> str:
        """The line of the set-up that holds the right answers, sealed."""
        return f'{self.checker} = SelfCheck.unsealed("{seal(self.asked)}")'

    def working(self) -> NotebookNode:
        """The cell to work in. By its id or its first line, its names are kept to the exercise."""
        code = f"# Your working for Exercise {self.number}\n{self.starter}"
        return v4.new_code_cell(code, id=f"working-{self.number.replace('.', '_')}")

    def answer_form(self) -> str:
        """The cell in which the student gives the answers."""
        lines = ["# Put your answers in place of the dots.", f"{self.checker}("]
        lines += [f"    {name}=...,  # {fields['prompt']}" for name, fields in self.asked.items()]
        return "\n".join([*lines, ")"])

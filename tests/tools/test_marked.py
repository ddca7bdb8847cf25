"""Taking the solutions out of a notebook. `tests/published` tests a whole build without them."""

import pytest
from nbformat import v4

from tools.marked import without_solutions
from tools.student import for_students


def chapter(fence):
    def directive(opening, body=""):
        return f"{fence}{opening}\n{body}{fence}\n"

    folded, removed = {"tags": ["hide-input"]}, {"tags": ["remove-cell"]}
    cells = [
        v4.new_markdown_cell("# Title"),
        v4.new_code_cell("# Imports", metadata=folded),
        v4.new_markdown_cell(directive("{exercise} One", ":label: one\nFirst question.\n")),
        v4.new_code_cell("begin = 1", metadata={"tags": ["remove-cell", "starter"]}),
        v4.new_markdown_cell(directive("{solution-start} one") + "The SECRET in words."),
        v4.new_code_cell("SECRET = 1"),
        v4.new_markdown_cell(
            "More SECRET.\n"
            + directive("{solution-end}")
            + directive("{exercise} Two", ":label: two\nSecond question.\n")
            + directive("{solution} two", "A short SECRET.\n")
            + "The lesson goes on."
        ),
        v4.new_code_cell("prose.says('SECRET')", metadata=removed),
    ]
    return v4.new_notebook(cells=cells)


@pytest.mark.parametrize("fence", ["```", ":::", "````"])
@pytest.mark.parametrize("made", [without_solutions, lambda c: for_students(c, ["1.1", "1.2"])])
def test_all_stays_but_the_solutions(fence, made):
    text = " ".join(cell.source for cell in made(chapter(fence)).cells)
    assert "SECRET" not in text
    for kept in ("First question.", "begin = 1", "Second question.", "The lesson goes on."):
        assert kept in text

"""What the package offers and what it loads: its names, its layers and its page in the book."""

import ast
import inspect
import pkgutil
import re
import subprocess
import sys
from importlib.util import resolve_name as absolute_name
from pathlib import Path
from pkgutil import resolve_name

import nbformat
import pytest
from IPython.core.inputtransformer2 import TransformerManager

import brinelib
from tools import api_page

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "chapters" / "reference" / "api.md").read_text(encoding="utf-8")
CHAPTERS = sorted((ROOT / "chapters").glob("0*.ipynb"))
PINS = (ROOT / "tests" / "released_names.txt").read_text(encoding="utf-8")
RELEASED = re.findall(r"^brinelib[\w.]+", PINS, re.M)
# The modules that were attributes after a bare `import brinelib`.
ATTRIBUTES = (ROOT / "tests" / "released_attributes.txt").read_text(encoding="utf-8").split()
BELOW = {"core": [], "models": ["core"], "lab": ["core", "models"], "book": ["core", "models"]}


def in_a_fresh_process(*lines):
    result = subprocess.run(
        [sys.executable, "-X", "utf8", "-"],
        input="\n".join(lines),
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_every_released_name_still_imports():
    for name in RELEASED:
        owner, _, last = name.rpartition(".")
        is_a_field = last in getattr(resolve_name(owner), "__dataclass_fields__", ())
        assert is_a_field or resolve_name(name) is not None, name


def stub(arguments):
    """The signature that `arguments`, in their brackets, spell out."""
    return inspect.signature(eval(f"lambda {arguments[1:-1]}: None"))


def check_calls_still_bind(released, current):
    """Each way of calling `released` must give `current` the same values under the same names."""
    old = released.parameters.values()
    by_place = [p.name for p in old if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    by_name = {p.name: p.name for p in old if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)}
    only_by_name = {name: name for name in by_name if name not in by_place}
    only_by_place = [name for name in by_place if name not in by_name]
    for values, keywords in (by_place, only_by_name), (only_by_place, by_name):
        assert all(k == v for k, v in current.bind(*values, **keywords).arguments.items())
    for p in old:
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            assert p.kind in [new.kind for new in current.parameters.values()]
        elif p.default is not p.empty:
            default = current.parameters[p.name].default
            # With no temperature, a brine is at 25 °C unless its table gives one.
            at_25 = (p.name, p.default, default) == ("temperature_c", 25, None)
            assert default is not p.empty
            assert p.default is ... or default == p.default or at_25


@pytest.mark.parametrize(("name", "arguments"), re.findall(r"^([\w.]+)(\(.*\))$", PINS, re.M))
def test_every_released_call_still_binds(name, arguments):
    check_calls_still_bind(stub(arguments), inspect.signature(resolve_name(name)))


@pytest.mark.parametrize(
    "changed",
    [
        "(a, x=1, *, c=2, **more)",
        "(b, a=1, *, c=2, **more)",
        "(a, new=0, b=1, *, c=2, **more)",
        "(a, b=1, *, new, c=2, **more)",
        "(a, *, b=1, c=2, **more)",
        "(a, /, b=1, *, c=2, **more)",
        "(a, b, *, c=2, **more)",
        "(a, b=1, *, c=3, **more)",
        "(a, b=1, **more)",
        "(a, b=1, *, c=2)",
    ],
)
def test_a_change_that_would_break_a_call_is_caught(changed):
    released = stub("(a, b=1, *, c=2, **more)")
    check_calls_still_bind(released, stub("(a, b=1, new=0, *, c=2, newer=0, **more)"))
    with pytest.raises((AssertionError, TypeError)):
        check_calls_still_bind(released, stub(changed))


@pytest.mark.parametrize("first", ["import brinelib", "import brinelib.lab.notes"])
def test_every_released_attribute_path_still_works(first):
    inside = [name for name in RELEASED if name.rpartition(".")[0] in ["brinelib", *ATTRIBUTES]]
    names = [name for name in inside if not inspect.ismodule(resolve_name(name))]
    in_a_fresh_process(first, *ATTRIBUTES, *names)


def test_the_lab_is_listed_before_it_is_loaded_and_a_misspelt_name_does_not_load_it():
    in_a_fresh_process(
        "import sys, brinelib",
        "assert {'lab', *brinelib.__all__} <= set(dir(brinelib))",
        "assert not hasattr(brinelib, 'analyse')",
        "assert 'brinelib.lab' not in sys.modules",
        "from brinelib import *",
        "assert analyze is sys.modules['brinelib.lab.analysis'].analyze",
    )


def test_type_checkers_are_shown_what_is_loaded_on_first_use():
    tree = ast.parse(inspect.getsource(brinelib))
    (block,) = (node for node in tree.body if isinstance(node, ast.If))
    assert ast.unparse(block.test) == "TYPE_CHECKING"
    shown = {}
    exec(ast.unparse(block.body), {}, shown)
    assert shown == {name: getattr(brinelib, name) for name in ["lab", *brinelib._IN_LAB]}


def names_used(source, package="__main__"):
    """The full name of all that `source` takes from brinelib, by import, attribute or string."""
    nodes = list(ast.walk(ast.parse(source)))
    used, bound = set(), {}
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                used.add(alias.name)
                top = alias.name.partition(".")[0]
                bound[alias.asname or top] = alias.name if alias.asname else top
        elif isinstance(node, ast.ImportFrom):
            module = absolute_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                bound[alias.asname or alias.name] = name = f"{module}.{alias.name}"
                used.add(name.removesuffix(".*"))
        elif isinstance(node, ast.Call) and "import" in ast.unparse(node.func):
            texts = [ast.unparse(word) for word in [*node.args, *(k.value for k in node.keywords)]]
            # Of a name that is put together as the program runs, this is the fixed start.
            words = [start[1] for text in texts if (start := re.match(r"f?'([\w.]+)", text))]
            anchor = words[1] if len(words) > 1 else package
            used |= {absolute_name(word, anchor).rstrip(".") for word in words[:1]}
    for node in nodes:
        if isinstance(node, ast.Attribute) and re.fullmatch(r"[\w.]+", path := ast.unparse(node)):
            first, _, rest = path.partition(".")
            if first in bound:
                used.add(f"{bound[first]}.{rest}")
    return {name for name in used if name.partition(".")[0] == "brinelib"}


def against_the_flow(source, package):
    """The names that a module of `package` may not use. The top of brinelib is above them all."""
    layer = package.split(".")[1]
    allowed = [[name] for name in (layer, *BELOW[layer], "__version__")]
    used = names_used(source, package)
    if "brinelib.__version__" in used:  # The one reason for a bare `import brinelib`.
        used.discard("brinelib")
    return {name for name in used if name.split(".")[1:2] not in allowed}


@pytest.mark.parametrize("layer", BELOW)
def test_imports_run_one_way(layer):
    paths = list((ROOT / "brinelib" / layer).rglob("*.py"))
    assert paths
    for path in paths:
        source = path.read_text(encoding="utf-8")
        assert not against_the_flow(source, ".".join(path.parent.relative_to(ROOT).parts)), path
        assert layer == "book" or "papers/" not in source, path  # No model reads a printed result.


def test_every_folder_of_the_package_is_a_layer():
    found = {module.name for module in pkgutil.iter_modules(brinelib.__path__)}
    assert found == {*BELOW, "__main__"}


@pytest.mark.parametrize(
    "source",
    [
        "import brinelib",
        "import os, brinelib.lab.cli as command",
        "import brinelib.core\nbrinelib.analyze",
        "import brinelib as top\ntop.__version__, top.lab",
        "from brinelib import analyze",
        "from brinelib import (core,\n lab)",
        "from brinelib import *",
        "from brinelib.lab.cli import main",
        "from brinelib.book import *",
        "from .. import lab",
        "from ..lab import cli",
        "def late():\n    from ..lab.reader import read_samples",
        "if TYPE_CHECKING:\n    from brinelib.lab import notes",
        "importlib.import_module('brinelib.lab')",
        "import_module(name='brinelib.lab')",
        "import_module('..lab', __package__)",
        "import_module('.lab', package='brinelib')",
        "import_module(f'brinelib.{layer}')",
        "__import__('brinelib.lab')",
    ],
)
def test_an_import_against_the_flow_is_caught_however_it_is_spelt(source):
    assert against_the_flow(source, "brinelib.models")


def test_an_import_with_the_flow_is_let_through():
    source = "from .. import core\nfrom . import barker\nimport brinelib.core.ions  # brinelib.lab"
    assert not against_the_flow(source, "brinelib.models")


def names_in(notebook):
    cells = nbformat.read(notebook, as_version=4).cells
    as_python = TransformerManager().transform_cell
    return names_used("\n".join(as_python(c.source) for c in cells if c.cell_type == "code"))


def test_the_papers_chapters_load_nothing_of_the_lab():
    # Imports run one way, so what a chapter calls cannot load more than what it names.
    assert CHAPTERS
    paper_names = sorted(set().union(*map(names_in, CHAPTERS)))
    lab_names = sorted(names_in(ROOT / "chapters" / "beyond" / "your_own_brine.ipynb"))
    loaded = in_a_fresh_process(
        "import sys, pkgutil",
        f"for names in {paper_names}, {lab_names}:",
        "    for name in names: pkgutil.resolve_name(name)",
        "    print('brinelib.lab' in sys.modules)",
    )
    assert loaded.split() == ["False", "True"]


def mapped_modules():
    items = inspect.getdoc(brinelib.models).split("\n- ")[1:]
    return {re.match("[^,]+", item)[0]: set(re.findall(r"`([\w.]+)`", item)) for item in items}


def test_the_map_names_every_module_and_no_other():
    named = set().union(*mapped_modules().values())
    assert named >= {module.name for module in pkgutil.iter_modules(brinelib.models.__path__)}
    assert all(inspect.ismodule(resolve_name(f"brinelib.models.{name}")) for name in named)


@pytest.mark.house_style
@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_uses_the_modules_that_the_map_gives_it(chapter):
    used = [inspect.getmodule(resolve_name(name)) for name in names_in(chapter)]
    for name in mapped_modules()[f"Chapter {int(chapter.name[:2])}"]:
        start = f"brinelib.models.{name}"
        assert any(module.__name__.startswith(start) for module in filter(None, used)), name


FUNCTIONS = [entry.name for entry in api_page.entries(PAGE) if entry.kind == "function"]


def test_the_api_page_opens_with_the_map_and_a_line_for_each_function():
    opening = api_page.filled(PAGE).partition("```{eval-rst}")[0]
    assert "(Vančina et al.): `pitzer` and {py:mod}`minerals <brinelib.models.minerals>`" in opening
    assert len(FUNCTIONS) == PAGE.count("autofunction::")
    for name in FUNCTIONS:
        assert re.search(rf"^- .* <{name}>`: .{{10,110}}\.$", opening, re.M), name
    documented = {entry.name for entry in api_page.entries(PAGE)}
    assert documented >= {f"brinelib.{name}" for name in brinelib.__all__ if name != "__version__"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_is_readable(name):
    function = resolve_name(name)
    text, signature = inspect.getdoc(function), inspect.signature(function)
    described = text.partition("Parameters\n---")[2].partition("Returns\n---")
    assert described[2]
    assert all(re.search(rf"\b{name}\b", described[0]) for name in signature.parameters)
    assert ":cite" not in text
    assert "numpy" not in str(signature)

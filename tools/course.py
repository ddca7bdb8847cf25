"""The course pack: the student notebooks, the package's wheel and the way to install it, zipped."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from tools.links import PACK, site_url

ROOT = Path(__file__).parents[1]

_INSTRUCTIONS = """\
Properties of brines: the course notebooks

You need Python 3.11 or later. Unzip this folder, open a terminal in it, and make an environment
for the course.

    Windows (Command Prompt)      macOS and Linux
    py -m venv .venv              python3 -m venv .venv
    .venv\\Scripts\\activate        source .venv/bin/activate

Then install what the notebooks need, and start JupyterLab:

    pip install -r requirements.txt
    jupyter lab

The lessons, in order:

{lessons}

Next time, repeat only the lines with "activate" and "jupyter lab". If you download the course
again, give it a new folder and a new environment.
{site}"""


def copy_package(folder: Path) -> None:
    """Copy into `folder` all that the package is built from."""
    shutil.copytree(
        ROOT / "brinelib", folder / "brinelib", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)


def _build_wheel(folder: Path) -> Path:
    """Build with the setuptools at hand, which needs no network, in the empty `folder`.

    In the checkout, setuptools would also pack whatever an earlier build had left in ``build``.
    """
    copy_package(folder)
    script = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run(
        [sys.executable, "-c", script], cwd=folder, check=True, stdout=subprocess.DEVNULL
    )
    (wheel,) = (folder / "dist").glob("*.whl")
    return wheel


def name_in_pack(notebook: Path, place: int) -> str:
    """A notebook's name with its place in the course, so that a folder lists them in order."""
    return f"{place:02}_{re.sub('^[0-9]+_', '', notebook.name)}"


def write_pack(notebooks: list[Path], site: Path) -> None:
    """Write the pack of these student notebooks, given in the order of the course, into `site`."""
    names = {path: name_in_pack(path, place) for place, path in enumerate(notebooks, start=1)}
    address = site_url(os.environ)
    instructions = _INSTRUCTIONS.format(
        lessons="\n".join(f"    {name}" for name in names.values()),
        site=f"\nThe book is at {address}\n" if address else "",
    )
    with TemporaryDirectory() as scratch:
        wheel = _build_wheel(Path(scratch))
        texts = {
            # The wheel by its path: asked for the name, pip would look in the public index.
            Path(scratch, "requirements.txt"): f"./{wheel.name}[course]\njupyterlab\n",
            Path(scratch, "README.txt"): instructions,
        }
        # As files first, since what `writestr` packs can be read only by whoever unzips it.
        for path, text in texts.items():
            path.write_text(text, encoding="utf-8")
        with ZipFile(site / PACK, "w", ZIP_DEFLATED) as pack:
            for path in [*notebooks, wheel, *texts]:
                pack.write(path, names.get(path, path.name))

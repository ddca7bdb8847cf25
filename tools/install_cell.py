"""The start of a student's set-up cell, which installs the package where it is missing."""

from collections.abc import Mapping

from tools.links import PACK, package_url

# Not %pip, which lets the notebook run on after a failure, to a less helpful error.
_CODE = """\
# Install brinelib, if it is missing
import importlib.util
import subprocess
import sys
from pathlib import Path

if importlib.util.find_spec("brinelib") is None:
    advice = "Download {pack} from the book's site, and follow its README.txt."
    # A wheel beside this notebook comes first, because it needs no git.
    sources = [wheel.resolve().as_uri() for wheel in Path().glob("brinelib-*.whl")]{repository}
    if not sources:
        raise ModuleNotFoundError(f"brinelib is not installed. {{advice}}")
    print("Installing brinelib, which may take a minute.")
    command = [sys.executable, "-m", "pip", "install", f"brinelib[course] @ {{sources[0]}}"]
    pip = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if pip.returncode:
        raise RuntimeError(f"{{pip.stderr}}\\npip could not install brinelib. {{advice}}")
    importlib.invalidate_caches()"""


def install_code(environment: Mapping[str, str]) -> str:
    """The cell's code. In a build by the workflow it can install from the commit being built."""
    url = package_url(environment)
    return _CODE.format(pack=PACK, repository=f"\n    sources.append({url!r})" if url else "")

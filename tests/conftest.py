"""Property-based tests are seeded and quick."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from hypothesis import settings

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def build_from_stored_outputs():
    """Builds the site under a folder, with any further Sphinx settings, and returns its path."""
    root, programs = Path(__file__).parents[1], Path(sys.executable).parent

    def build(target, **settings):
        config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
        # nbval shows that the stored outputs are current, so the notebooks need not run again.
        config["execute"]["execute_notebooks"] = "off"
        config["sphinx"]["config"] |= settings
        local = config["sphinx"]["local_extensions"]
        local.update(dict.fromkeys(local, str(root)))
        (target / "config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
        command = [shutil.which("jupyter-book", path=programs), "build", root, "--all", "-W", "-n"]
        command += ["--path-output", target, "--config", target / "config.yml"]
        environment = os.environ | {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"}
        done = subprocess.run(
            command, env=environment, capture_output=True, encoding="utf-8", errors="replace"
        )
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]
        return target / "_build" / "html"

    return build

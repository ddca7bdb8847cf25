"""The links at the head of a chapter. Only a build by the workflow knows its own repository."""

from collections.abc import Mapping
from html import escape
from pathlib import PurePosixPath
from urllib.parse import quote


def repository_options(environment: Mapping[str, str]) -> dict[str, object]:
    """The theme's options for its repository button, or none in a local build."""
    if "GITHUB_REPOSITORY" not in environment:
        return {}
    return {
        "repository_url": f"{environment['GITHUB_SERVER_URL']}/{environment['GITHUB_REPOSITORY']}",
        "repository_branch": environment["GITHUB_REF_NAME"],
        "use_repository_button": True,
    }


def chapter_links(docname: str, environment: Mapping[str, str]) -> str:
    """A line of HTML that leads to the chapter's student notebook."""
    name, up = f"{PurePosixPath(docname).name}.ipynb", "../" * docname.count("/")
    line = f'Work through it yourself: <a download href="{up}notebooks/{name}">student notebook</a>'
    if options := repository_options(environment):
        repository, branch = environment["GITHUB_REPOSITORY"], environment["GITHUB_REF_NAME"]
        binder = f"https://mybinder.org/v2/gh/{repository}/{quote(branch, safe='')}"
        binder += f"?labpath=notebooks/{name}"
        colab = (
            f"https://colab.research.google.com/github/{repository}/blob/{branch}/{docname}.ipynb"
        )
        install = f'%pip install "brinelib[book] @ git+{options["repository_url"]}"'
        line += (
            f' · <a href="{escape(binder)}">Binder</a> · <a href="{escape(colab)}">Colab</a> '
            f"(there, first run <code>{escape(install)}</code>)"
        )
    return f'<p class="chapter-links">{line}</p>'

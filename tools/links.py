"""The links to what a reader can take away. Only a build by the workflow knows its repository."""

from collections.abc import Mapping
from html import escape
from pathlib import PurePosixPath

PACK = "course.zip"
HANDOUT = "brines.pdf"
# Printing the handout puts a link in place of this mark, so a site without one has no dead link.
HANDOUT_MARK = "<!-- handout -->"
# Colab opens notebooks from GitHub and not from a site, so the workflow pushes them to this branch.
NOTEBOOK_BRANCH = "student-notebooks"


def _repository_url(environment: Mapping[str, str]) -> str | None:
    if "GITHUB_REPOSITORY" not in environment:
        return None
    return f"{environment['GITHUB_SERVER_URL']}/{environment['GITHUB_REPOSITORY']}"


def site_url(environment: Mapping[str, str]) -> str | None:
    """The published site's address, with its last slash, or None if the build cannot know it."""
    if address := environment.get("BRINELIB_SITE_URL"):
        return address.rstrip("/") + "/"
    if environment.get("GITHUB_SERVER_URL") != "https://github.com":
        return None
    owner, _, name = environment["GITHUB_REPOSITORY"].partition("/")
    host = f"{owner.lower()}.github.io"
    return f"https://{host}/" if name.lower() == host else f"https://{host}/{name}/"


def repository_options(environment: Mapping[str, str]) -> dict[str, object]:
    """The theme's options for its repository button, or none in a local build."""
    if not (url := _repository_url(environment)):
        return {}
    return {
        "repository_url": url,
        "repository_branch": environment["GITHUB_REF_NAME"],
        "use_repository_button": True,
    }


def package_url(environment: Mapping[str, str]) -> str | None:
    """Where pip finds the package at the commit that is being built, or None in a local build."""
    url = _repository_url(environment)
    return url and f"git+{url}@{environment['GITHUB_SHA']}"


def _up(docname: str) -> str:
    return "../" * docname.count("/")


def _line(opening: str, links: list[str], docname: str) -> str:
    pack = f'<a download href="{_up(docname)}{PACK}">the whole course (zip)</a>'
    return f'<p class="chapter-links">{opening}: {" · ".join([*links, pack])}{HANDOUT_MARK}</p>'


def course_links(docname: str) -> str:
    """A line of HTML that leads to the course pack."""
    return _line("Download", [], docname)


def chapter_links(docname: str, environment: Mapping[str, str]) -> str:
    """A line of HTML that leads to the chapter's student notebook, wherever it can be run."""
    notebook = f"notebooks/{PurePosixPath(docname).name}.ipynb"
    links = [f'<a download href="{_up(docname)}{notebook}">student notebook</a>']
    if repository := environment.get("GITHUB_REPOSITORY"):
        commit = environment["GITHUB_SHA"]
        colab = f"https://colab.research.google.com/github/{repository}/blob/{NOTEBOOK_BRANCH}"
        services = {
            "Colab": f"{colab}/{notebook}",
            # Binder makes the student notebooks itself, in postBuild.
            "Binder": f"https://mybinder.org/v2/gh/{repository}/{commit}?labpath={notebook}",
        }
        links += [f'<a href="{escape(url)}">{name}</a>' for name, url in services.items()]
    return _line("Work through it yourself", links, docname)


def handout_link(docname: str) -> str:
    """What takes the place of `HANDOUT_MARK` on a page."""
    return f' · <a href="{_up(docname)}{HANDOUT}">the handout (PDF)</a>'

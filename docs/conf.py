"""Sphinx's settings. The pages are written for GitHub, and their links are adapted as they load."""

import re
from os.path import relpath
from pathlib import Path

from sphinx.application import Sphinx

import kato_form

DOCS = Path(__file__).resolve().parent
README = DOCS.parent / "README.md"
RELATIVE_LINK = re.compile(r"\[([^\]]+)\]\((?!\w+:|#)([^)#\s]+)(#[^)]*)?\)")
CODE_BLOCK = re.compile(r"(^```.*?^```$)", re.MULTILINE | re.DOTALL)

project = "kato-form"
copyright = "The kato-form contributors"
release = kato_form.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
source_suffix = {".md": "markdown", ".myst": "markdown", ".rst": "restructuredtext"}
html_theme = "furo"

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
# Docstrings mark code with single backticks, as Markdown does.
default_role = "code"
autodoc_member_order = "bysource"


def _adapt_links(text: str, folder: Path) -> str:
    """The site holds only docs/: a file outside it becomes a download, and a folder its name."""

    def adapt(link: re.Match[str]) -> str:
        label, target, anchor = link[1], (folder / link[2]).resolve(), link[3] or ""
        if target.is_dir():
            return f"`{relpath(target, DOCS.parent)}/`"
        if target == README:
            return f"[{label}](project:index.myst{anchor})"
        scheme = "" if target.is_relative_to(DOCS) else "path:"
        return f"[{label}]({scheme}{relpath(target, DOCS)}{anchor})"

    pieces = CODE_BLOCK.split(text)
    pieces[::2] = [RELATIVE_LINK.sub(adapt, prose) for prose in pieces[::2]]
    return "".join(pieces)


def _read_page(app: Sphinx, name: str, source: list[str]) -> None:
    source[0] = _adapt_links(source[0], DOCS)
    if name == "index":
        app.env.note_dependency(str(README))
        source[0] = f"{_adapt_links(README.read_text('utf-8'), README.parent)}\n{source[0]}"


def setup(app: Sphinx) -> None:
    app.connect("source-read", _read_page)

"""Writes notebooks/ from the tutorials, which are its only source: python docs/make_notebooks.py

A code cell keeps what its page shows of the output as the metadata `expected`, for the tests.
"""

import doctest
import re
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

DOCS = Path(__file__).resolve().parent
NOTEBOOKS = {
    DOCS / f"tutorial-{name}.md": DOCS.parent / "notebooks" / f"tutorial-{name}.ipynb"
    for name in ("qubit", "zz")
}
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
PICTURE = re.compile(r"^!\[.*\]\((.+)\)$", re.MULTILINE)
PREFACE = (
    "This notebook is made from [{0}](../docs/{0}), and writes its files in this folder. The next "
    "cell defines `%kato-form`, which runs a command in this Python. In a shell, leave out the `%`."
)
# Unlike !kato-form, this needs no PATH, imports only once, and stops the notebook at an error.
MAGIC = """\
from click.testing import CliRunner
from IPython.core.magic import register_line_magic

from kato_form.cli import main


@register_line_magic("kato-form")
def run_command(line):
    done = CliRunner().invoke(main, line, catch_exceptions=False, prog_name="kato-form")
    print(done.output, end="")
    if done.exit_code:
        raise RuntimeError("kato-form failed, as it says above")"""
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def commands(console: str) -> Iterator[tuple[str, list[str]]]:
    """Each command of a `console` block, with the lines shown below it."""
    for entry in re.split(r"^\$ ", console.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, *expected = entry.splitlines()
        yield command, expected


def _prose_cells(text: str) -> Iterator[NotebookNode]:
    """A picture becomes a cell that shows the file which the cells above have drawn."""
    for index, piece in enumerate(PICTURE.split(text)):
        if index % 2:
            yield new_code_cell(f'from IPython.display import Image\n\nImage(filename="{piece}")')
        elif piece.strip():
            yield new_markdown_cell(re.sub(r"\]\((?!\w+:|#)", "](../docs/", piece.strip()))


def _python_cells(pycon: str) -> Iterator[NotebookNode]:
    """A cell shows only its last value, so each statement with an output ends one."""
    source = ""
    for example in doctest.DocTestParser().get_examples(pycon):
        source += example.source
        if example.want:
            yield new_code_cell(source.rstrip(), metadata={"expected": example.want.splitlines()})
            source = ""
    if source:
        yield new_code_cell(source.rstrip())


def _cells(page: str) -> Iterator[NotebookNode]:
    end = 0
    for block in BLOCK.finditer(page):
        yield from _prose_cells(page[end : block.start()])
        end = block.end()
        language, title, text = block.groups()
        if title:
            yield new_code_cell(f"%%writefile {title}\n{text}")
        elif language == "console":
            for command, expected in commands(text):
                yield new_code_cell(f"%{command}", metadata={"expected": expected})
        elif language == "pycon":
            yield from _python_cells(text)
        else:
            yield new_markdown_cell(block[0])
    yield from _prose_cells(page[end:])


def notebook_of(page: Path) -> NotebookNode:
    cells = list(_cells(page.read_text("utf-8")))
    cells[1:1] = [new_markdown_cell(PREFACE.format(page.name)), new_code_cell(MAGIC)]
    # The default ids are random, and would change the file each time.
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


if __name__ == "__main__":
    for page, path in NOTEBOOKS.items():
        nbformat.write(notebook_of(page), path)

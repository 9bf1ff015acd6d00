"""The examples in the README, the docs and the public docstrings.

A page's blocks run in order, in one empty folder. In a `console` block, each line of expected
output must be a whole line of the real output, in order, and `...` stands for any text.
`pycon` blocks are doctests. A block with a title is a file.
A page that has a notebook runs as that notebook.
"""

import doctest
import inspect
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from make_notebooks import BLOCK, NOTEBOOKS, commands, notebook_of
from support import ROOT, forked

import kato_form
from kato_form.cli import COMMANDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNABLE = [
    page
    for page in PAGES
    if page not in NOTEBOOKS and re.search("```(console|pycon)", page.read_text("utf-8"))
]
PUBLIC = {name: getattr(kato_form, name) for name in kato_form.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]


def in_shell(command):
    """A plain call of kato-form needs no shell, and starts faster without."""
    unquoted = re.sub(r"""'[^']*'|"[^"$`\\]*\"""", "", command)
    if re.fullmatch(r"kato-form [\w ,.:=+/^-]*", unquoted):
        return forked(shlex.split(command)[1:], one_stream=True)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        command,
        shell=True,
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=300,
    )


def run_console(text):
    for command, expected in commands(text):
        done = in_shell(command)
        must_fail = any(line.startswith(("Error:", "FAILED")) for line in expected)
        assert bool(done.returncode) == must_fail, f"{command}\n{done.stdout}"
        missing = first_missing(expected, done.stdout)
        assert missing is None, f"{command}\ndid not print {missing!r}, but\n{done.stdout}"


def first_missing(expected, output):
    """The first expected line that no whole line of the output matches, in order."""
    lines = iter(" ".join(line.split()) for line in output.splitlines())
    for line in expected:
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("...")))
        if pattern not in ("", ".*") and not any(re.fullmatch(pattern, x) for x in lines):
            return line
    return None


@pytest.mark.parametrize("expected", ["alpha^2 -1/1", "alpha^2 1/16", "-1/16", "alpha^2 ... 1/16"])
def test_a_wrong_example_is_caught(expected):
    assert first_missing(["alpha^2 -1/16", "..."], "E(0)\n  alpha^2   -1/16\n") is None
    assert first_missing([expected], "E(0)\n  alpha^2   -1/16\n") == expected


def run_python(text, names, page):
    test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    outcome = runner.run(test, out=report.append, clear_globs=False)
    assert not outcome.failed, "".join(report)
    names.update(test.globs)


@pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).parent.mkdir(exist_ok=True)
            (tmp_path / title).write_text(text, "utf-8")
        elif language == "console":
            run_console(text)
        elif language == "pycon":
            run_python(text, names, page)


def test_the_notebooks_are_their_pages():
    assert set((ROOT / "notebooks").glob("*.ipynb")) == set(NOTEBOOKS.values())
    for page, path in NOTEBOOKS.items():
        assert nbformat.read(path, 4) == notebook_of(page), "run python docs/make_notebooks.py"


@pytest.mark.parametrize("path", NOTEBOOKS.values(), ids=lambda path: path.name)
def test_a_notebook_prints_what_its_page_shows(path, tmp_path, monkeypatch):
    from nbclient import NotebookClient

    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(path, 4)
    NotebookClient(notebook, timeout=300).execute(cwd=tmp_path)
    checked = [cell for cell in notebook.cells if cell.metadata.get("expected")]
    assert checked
    for cell in checked:
        expected = cell.metadata.expected
        output = "".join(x.text if "text" in x else x.data["text/plain"] for x in cell.outputs)
        if cell.source.startswith("%kato-form"):
            assert first_missing(expected, output) is None, f"{cell.source}\n{output}"
        else:
            assert output.split() == " ".join(expected).split(), cell.source


def documented_arguments(docstring):
    """The names under Args, where several may share a line."""
    section = docstring.partition("\nArgs:\n")[2].partition("\n\n")[0]
    heads = re.findall(r"^    ([\w*, ]+):", section, re.MULTILINE)
    return [name.lstrip("*") for head in heads if head[0] != " " for name in head.split(", ")]


@pytest.mark.filterwarnings("error::kato_form.KatoFormWarning")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_gives_its_arguments_and_an_example(name, tmp_path, monkeypatch):
    function = PUBLIC[name]
    docstring = inspect.getdoc(function)
    assert sorted(documented_arguments(docstring)) == sorted(inspect.signature(function).parameters)
    assert "\nReturns:\n" in docstring
    examples = doctest.DocTestParser().get_examples(docstring.partition("\nExample:\n")[2])
    assert any(f"{name}(" in example.source for example in examples)
    assert any(example.want for example in examples)
    monkeypatch.chdir(tmp_path)
    run_python(docstring, dict(PUBLIC), Path(inspect.getfile(function)))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for target in re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", prose):
        assert (page.parent / target).exists(), target


def test_every_page_and_command_is_listed():
    readme, manual = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/cli.md"))
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [command for command in COMMANDS if f"`{command}`" not in manual] == []

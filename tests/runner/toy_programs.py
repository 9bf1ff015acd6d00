"""Small FORM programs written for the runner's tests, and ways to watch processes."""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from kato_form.form.runner import execute
from kato_form.form.settings import Settings
from kato_form.programs.program import END_MARK, STEP_MARK, Program, Step

DEBIAN_TFORM = "/usr/bin/tform"
needs_tform = pytest.mark.skipif(
    not os.path.exists(DEBIAN_TFORM), reason="Debian's tform is not installed (apt install form)"
)
needs_parform = pytest.mark.skipif(
    not (shutil.which("parform") and shutil.which("mpirun")),
    reason="ParFORM is not installed (apt install form openmpi-bin)",
)
needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's /proc and limits")
each_tform = pytest.mark.parametrize("form", [None, pytest.param(DEBIAN_TFORM, marks=needs_tform)])

PREAMBLE = "Off statistics;\nSymbols x, y, z, j, k;\nCFunctions f, rat;\n"
ENDLESS = "Local E# = sum_(j, 1, 100000, sum_(k, 1, 100000, 1));"


def step(n, body):
    """`body` defines the expression E#, where # stands for the step's number."""
    compute = (
        f"{body.replace('E#', f'E{n}')}\n.sort\n"
        f'#write <k{n}.part> "Local E{n} = %E;", E{n}\n'
        f'#write <k{n}.part> "{END_MARK}"\n'
        f"#close <k{n}.part>\n"
        f"#$terms = termsin_(E{n});\n"
        f'#write "{STEP_MARK} k{n} %$", $terms\n'
        "Hide;\n.sort\n"
    )
    return Step(f"k{n}", "toy", n, compute, f"#include k{n}.step\n.sort\nHide;\n.sort\n")


def program(*bodies):
    return Program(PREAMBLE, tuple(step(n, body) for n, body in enumerate(bodies)))


def powers(count):
    """Step n is 3^(n+1) x^(n+1), and needs the step before it."""
    return program("Local E# = 3*x;", *(f"Local E# = 3*x*E{n};" for n in range(count - 1)))


def expected_powers(count):
    return ["3*x", *(f"{3**n}*x^{n}" for n in range(2, count + 1))]


def run(toy, on_progress=None, **settings):
    """The value of each step, and the Execution."""
    values = []

    def read(_, path):
        text = path.read_text().partition("=")[2].partition(";")[0]
        values.append("".join(text.replace("\\", "").split()))

    settings = Settings(**{"workers": 2, "timeout": 60, **settings})
    return values, execute(toy, settings, on_step=read, on_progress=on_progress)


def script(code):
    """A command that runs `code` in another Python, with this module's names."""
    start = f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})"
    return [sys.executable, "-c", f"{start}\nfrom toy_programs import *\n{code}"]


def run_script(code, prefix=()):
    return subprocess.run([*prefix, *script(code)], capture_output=True, text=True, timeout=200)


def form_log(workdir):
    return (workdir / "form.log").read_text()


def computed(workdir):
    """The keys of the steps that FORM has computed there, in all its runs."""
    lines = form_log(workdir).split("\n")[:-1]
    return [line.split()[1] for line in lines if line.strip().startswith(STEP_MARK)]


def processes_in(folder):
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (entry / "cwd").readlink().is_relative_to(folder):
                found.append(int(entry.name))
    return found


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)

"""The commands that wrote the frozen files. They run in `frozen/input`."""

import shlex
from pathlib import Path

FROZEN = Path(__file__).parent / "frozen"
QUARTIC = "(p^2 + q^2)/2 + alpha*q^4"
PAIR = "(p1^2 + q1^2)/2 + 2.01*(p2^2 + q2^2)/2 + alpha*q1^2*q2/10"
EXTRAS = "--generator --observable x=q --integral action=H0"

# The options of `run`, and the parameter values for `levels`; None if the result has no levels.
RESULTS = {
    "henon": ("--system henon --order 4", ""),
    "explicit": ("--system henon --order 2 --algorithm explicit", ""),
    "triangle": ("--system henon --order 2 --algorithm triangle", ""),
    "van-vleck": ("--system cubic --order 4 --method van-vleck --generator", ""),
    "magnus": ("--system cubic --order 4 --method magnus --generator", ""),
    "quartic": (f"--hamiltonian '{QUARTIC}' --order 4 --algorithm hypervirial", ""),
    "ladder": ("--hamiltonian '3*ad*a + alpha*(I*ad^3 - I*a^3 + ad^2*a^2)' --order 3", ""),
    "symbolic": (
        "--hamiltonian 'p1^2/(2*m) + m*w^2*q1^2/2 + (p2^2 + q2^2)/2 + alpha*E*q1*q2^2'"
        " --order 2 --observable x=q1",
        "--set m=2 --set w=7/5 --set E=1/3",
    ),
    "roots": (
        "--hamiltonian 'p^2/2 + q^2 + alpha*(cos(1)*q^3 + pi*q^4 + exp(g_1)*q)' --order 2"
        " --observable x=q",
        "--set g_1=1/2",
    ),
    "without-alpha": ("--hamiltonian 'p^2/2 - J*cos(q)' --set J=4 --set hbar=1 --order 4", ""),
    "classical": ("--system pendulum --order 4 --classical", None),
    "classical-henon": ("--system henon --order 2 --classical --generator", None),
    "resonance": (f"--hamiltonian '{PAIR}' --order 3 --resonance 2,-1", ""),
    "small-denominator": (f"--hamiltonian '{PAIR}' --order 2", ""),
    "uniqueness": ("--system henon --order 3 --uniqueness q1^2", ""),
    "operators": (f"--system cubic --order 2 --algorithm flow {EXTRAS}", ""),
    "oscillators-file": ("--system oscillators.toml --order 2", ""),
    "matrix-file": ("--system matrix.toml --order 3 --generator", "--set g=1/2"),
    "matrix": ("--system degenerate.toml --order 3", ""),
    "matrix-blocks": ("--system degenerate.toml --order 2 --blocks 0,0,0,1 --method magnus", ""),
    "gaussian": ("--force-field two-modes-g16.log --order 2", ""),
    "cfour": ("--force-field cfour --order 2 --no-coriolis", ""),
}
EXPORTED = ("henon", "symbolic", "roots", "classical", "operators", "matrix-file", "gaussian")
EXPORTS = ("text", "latex", "sympy", "mathematica", "form")
BUILT_IN = "henon quartic sextic cubic morse pendulum transmon fermi toda water"

# Commands whose JSON is frozen.
ANSWERS = {
    "apply": "apply S_H H1 --system cubic --order 1",
    "connect": "connect --system henon --order 2 --from q1^2 --to 0",
    "formula": "formula hamiltonian --order 4",
    "transition": "series ../results/henon.json --level 2:0 --minus 0,0 --hbar hbar",
    "element": "series ../results/operators.json --element x 0 1",
}

FINISHED = "--system henon --order 4 --algorithm flow"
STOPPED = "--system henon --order 8 --algorithm flow --workers 1"
SUBMITTED = {
    "slurm": "--system henon --order 4 --cpus 1 --memory 2G --time 1h -o {folder}/copy.json"
    " --scratch {folder}/scratch",
    "pbs": "--system henon --order 2,4 --method magnus --time 1h",
}


def words(text):
    return shlex.split(text)


def levels_command(path, values):
    return ["levels", path, "--alpha", "1/10000", "--count", 3, *words(values)]


def series_command(path, values):
    level = ["--level", "0:0"] if "matrix" in Path(path).name else []
    return ["series", path, *level, *words(values)]

"""Printed operators, read back into matrices that are built here from their definitions."""

import cmath
import re
import subprocess
from functools import reduce
from math import prod

import numpy as np
from sympy.physics.quantum import Dagger, HermitianOperator
from sympy.physics.quantum import Operator as Named
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.fermion import FermionOp
from sympy.physics.quantum.pauli import SigmaMinus, SigmaPlus, SigmaX, SigmaY, SigmaZ

from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings
from kato_form.printing.exports import FORMATS, export_series

PAULI = {
    "x": (SigmaX, [[0, 1], [1, 0]]),
    "y": (SigmaY, [[0, 1j], [-1j, 0]]),
    "z": (SigmaZ, [[-1, 0], [0, 1]]),
    "p": (SigmaPlus, [[0, 0], [1, 0]]),
    "m": (SigmaMinus, [[0, 1], [0, 0]]),
}
LEVELS = 3
FUNCTIONS = {name: getattr(cmath, name) for name in ("cos", "sin", "exp", "sqrt")}
FUNCTIONS |= dict.fromkeys(("den", "inv"), lambda x: 1 / x)
SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


class Matrix:
    """`*` is the matrix product, and a number is a multiple of the identity."""

    def __init__(self, array):
        self.array = np.asarray(array)

    def __mul__(self, x):
        return Matrix(self.array @ x.array if isinstance(x, Matrix) else self.array * x)

    def __add__(self, x):
        return Matrix(self.array + (self**0 * x if np.isscalar(x) else x).array)

    __rmul__, __radd__ = __mul__, __add__

    def __neg__(self):
        return self * -1

    def __pos__(self):
        return self

    def __sub__(self, x):
        return self + -x

    def __rsub__(self, x):
        return -self + x

    def __truediv__(self, x):
        return self * x**-1

    def __rtruediv__(self, x):
        return x * self**-1

    def __pow__(self, n):
        return Matrix(np.linalg.matrix_power(self.array, n))


def matrices(modes, levels=LEVELS, hbar=1):
    """By their names in a program, and by SymPy's objects."""
    sizes = [2 if kind in ("fermion", "qubit") else levels for kind in modes.values()]
    named, objects = {}, {}

    def add(name, own, made):
        parts = [np.eye(size) for size in sizes]
        for before, other in enumerate(list(modes.values())[:k]):
            if kind == other == "fermion":
                parts[before] = np.diag([1, -1])
        parts[k] = np.array(own)
        named[name] = objects[made] = Matrix(reduce(np.kron, parts))

    for k, (name, kind) in enumerate(modes.items()):
        if kind in ("boson", "fermion"):
            lower = np.diag(np.sqrt(range(1, sizes[k])), 1)
            made = (BosonOp if kind == "boson" else FermionOp)(name)
            add(name, lower, made)
            add(dagger := f"{name[0]}d{name[1:]}", lower.T, Dagger(made))
            named[f"N{name}"] = named[dagger] * named[name]
        elif kind == "particle":
            lower = np.diag(np.sqrt(range(1, levels)), 1) * (hbar / 2) ** 0.5
            for x, own in zip(
                name.split(":"), (lower.T + lower, 1j * (lower.T - lower)), strict=True
            ):
                add(x, own, HermitianOperator(x))
        elif kind == "qubit":
            for axis, (made, own) in PAULI.items():
                add(f"s{axis}{name[1:]}", own, made(int(name[1:])) if name[1:] else made())
        elif kind == "spin 1":
            up = np.diag([2**0.5] * 2, -1)
            for axis, own in zip("pzm", (up, np.diag([-1, 0, 1]), up.T), strict=True):
                add(name + axis, own, Named(name + axis))
        else:
            for m, n in np.ndindex(3, 3):
                add(f"atom{m}{n}", np.outer(*np.eye(3)[[m, n]]), Named(f"atom[{m},{n}]"))
    return named, objects


def from_sympy(x, objects, values=()):
    if x.is_Matrix:
        return Matrix([[from_sympy(entry, {}, values) for entry in row] for row in x.tolist()])
    if x in objects:
        return objects[x]
    if x.is_commutative:
        known = {"alpha": 1, **dict(values)}
        return complex(x.xreplace({symbol: known[symbol.name] for symbol in x.free_symbols}))
    if x.is_Pow:
        return from_sympy(x.base, objects, values) ** int(x.exp)
    return (sum if x.is_Add else prod)(from_sympy(part, objects, values) for part in x.args)


def evaluated(text, named, *rules):
    for rule in (*rules, (r"atom[\[(](\d),(\d)[\])]", r"atom\1\2"), (r"\^", "**")):
        text = re.sub(*rule, text)
    text = re.sub(r"(?<=[\w)])\s+(?=[\w(])", "*", text)
    return eval(f"({text})", {**FUNCTIONS, **named, "alpha": 1, "I": 1j, "i_": 1j})


def read_back(series, modes, folder, values=(), levels=LEVELS):
    """`values` are numbers for the parameters, the time and hbar."""
    hbar = dict(values).get("hbar", 1)
    named, objects = matrices(modes, levels, hbar)
    named |= dict(values, sqrthbar=hbar**0.5)
    out = {format: export_series("X", series, format) for format in FORMATS}
    yield from_sympy(series.to_sympy(), objects, values)
    exec(out["sympy"], names := {})
    yield from_sympy(names["series"], objects, values)
    yield evaluated(
        out["mathematica"].split("series =")[1],
        named,
        (r" \*\* ", "*"),
        (";", ""),
        ("opN", "N"),
        (r"(Cos|Sin|Exp|Sqrt)\[(.*?)\]", lambda x: f"{x[1].lower()}({x[2]})"),
    )
    printed = re.search(r"(?s)\bX =(.*?);", run_form(folder, out["form"]))[1]
    yield evaluated(re.sub(r"\s", "", printed), named)
    for text in (out["text"].split("X =")[1], repr(series)):
        yield evaluated(
            text,
            named,
            (r"\+ O\(.*", ""),
            ("α", "alpha"),
            ("ħ", "hbar"),
            (r"([a-z])(\d?)†", r"\1d\2"),
            (r"N\((\w+)\)", r"N\1"),
            ("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"^{power[0].translate(SUPERSCRIPTS)}"),
        )
    yield evaluated(
        re.search(r"(?s)\\hat O&=(.*)\+ O\(", out["latex"])[1],
        named,
        (r"\\\\|&|\\q?quad|\\Big[lr]|\\,", " "),
        (r"\|(\d)\\rangle\\langle (\d)\|_{\\mathit{atom}}", r"atom\1\2"),
        (r"\\hat{\\sigma}", r"\\hat s"),
        (r"\\hat N_{(\w)(?:_{(\d)})?}", r"N\1\2"),
        (r"_{([-+xyz]?),?(\d?)}", lambda x: {"+": "p", "-": "m"}.get(x[1], x[1]) + x[2]),
        (r"([a-z])(\d?)\^{\\dagger ?(\d?)}", lambda x: f"{x[1]}d{x[2]}^{x[3] or 1}"),
        (r"\\mathrm{i}", "I"),
        (r"\\mathrm{e}\^", "exp"),
        (r"\^{(.*?)}", r"^(\1)"),
        (r"\\sqrt{(.*?)}", r"sqrt(\1)"),
        (r"\\frac{(.*?)}{(.*?)}", r"((\1)/(\2))"),
        ("exp{(.*?)}", r"exp(\1)"),
        (r"\\hat |[\\{}]", ""),
    )


def run_form(folder, program):
    (folder / "check.frm").write_text("#-\n" + program)
    command = [find_form(Settings()), "check.frm"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0 and "-->" not in done.stdout, done.stdout[-2000:]
    return done.stdout

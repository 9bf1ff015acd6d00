"""Each printed form is read back into matrices that are built here, from their definitions."""

import json
import random
import re
import shutil
import subprocess

import numpy as np
import pytest
import sympy
from read_back import LEVELS, evaluated, matrices, read_back, run_form
from sympy.physics.quantum import Operator as Named

from kato_form import block_diagonalize
from kato_form.errors import InputError
from kato_form.input.loading import build_system
from kato_form.modes.kinds import mode_of
from kato_form.modes.space import Space, Term
from kato_form.operators import I, Operator, Scalar, Series
from kato_form.printing.coefficients import written
from kato_form.printing.exports import export_series
from kato_form.results.result import Result

MODES = {"c1": "fermion", "b": "boson", "c2": "fermion", "s1": "qubit", "c3": "fermion"}
MODES |= {"c4": "fermion", "s2": "qubit", "j": "spin 1", "atom": "3 levels"}
FREE = "N(c1) + N(c2) + N(c3) + N(c4) + N(b) + sz1 + sz2 + jz + atom[1,1] + 3*atom[2,2]"


def random_series(modes, seed, *, diagonal=False):
    draw, space = random.Random(seed), Space(mode_of(kind, name) for name, kind in modes.items())

    def term():
        tops = [draw.choice([mode.size or LEVELS] * 3 + [1]) for mode in space]
        pairs = [(m := draw.randrange(n), m if diagonal else draw.randrange(n)) for n in tops]
        value = Scalar(draw.randint(-3, 3)) / draw.randint(1, 2) + I * draw.randint(0, 1)
        return Term(0, tuple(x for x in enumerate(pairs) if any(x[1]))), value

    return Series(Operator.over(space, [term() for _ in range(n)]) for n in (1, 14, 5))


@pytest.mark.parametrize("diagonal", [False, True])
@pytest.mark.parametrize("names", ["c1 c2 c3 c4", "c1 b c2 s1 c3", "s1 s2 j atom", "b j c1 atom"])
def test_every_format_is_the_same_operator(names, diagonal, tmp_path):
    modes = {name: MODES[name] for name in names.split()}
    series = random_series(modes, names, diagonal=diagonal)
    expected = series.at(1).to_matrix(LEVELS)
    for found in read_back(series, modes, tmp_path):
        assert np.allclose(found.array, expected)


@pytest.mark.parametrize(
    ("names", "first", "second", "observable"),
    [
        (
            "c1 c2 c3 c4",
            "N(c1) + 3*N(c2) + 7*N(c3) + 17*N(c4)",
            "cd1*c3 + 2*cd4*cd2 + cd3*cd1*c4*c2",
            "c3",
        ),
        (
            "s1 c1 s2 atom",
            "sz1 + 3*N(c1) + sz2 + 7*atom[1,1] + 17*atom[2,2]",
            "sy1*sx2*cd1*c1 + sx1*atom[0,2]",
            "sy2",
        ),
    ],
)
def test_results_read_back_as_perturbation_theory(names, first, second, observable, tmp_path):
    modes = {name: MODES[name] for name in names.split()}
    result = block_diagonalize(
        f"{first} + alpha*({second} + h.c.)", 2, modes=modes, observables={"O": observable}
    )
    named = matrices(modes)[0]
    h0 = evaluated(first, named, (r"N\((\w+)\)", r"N\1")).array
    parts = [evaluated(part, named).array for part in second.split(" + ")]
    v = sum(x if np.allclose(x, x.conj().T) else x + x.conj().T for x in parts)
    gaps = np.subtract.outer(h0.diagonal(), h0.diagonal())
    s = np.divide(v, gaps, out=0 * v, where=gaps != 0)
    h, o = h0 + (gaps == 0) * (v + (s @ v - v @ s) / 2), named[observable].array
    cases = [(result.hamiltonian, h), (result.observables["O"].truncated(1), o + s @ o - o @ s)]
    for series, expected in cases:
        for found in read_back(series, modes, tmp_path):
            assert np.allclose(found.array, expected)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("sx1*sx2 + sy1*sy2 + sz1*sz2", "sx1 sx2 + sy1 sy2 + sz1 sz2"),
        ("b†*sm1 + b*sp1", "b† sm1 + b sp1"),
        ("c3†*c1 + c1†*c3", "c1† c3 + c3† c1"),
        ("atom[0,0]*sz1", "sz1 atom[0,0]"),
        ("atom[1,1] + 1", "atom[1,1] + 1"),
    ],
)
def test_operators_print_as_they_are_typed(typed, shown):
    assert repr(build_system(f"{FREE} + alpha*({typed})", 1, modes=MODES).hamiltonian[1]) == shown


def test_a_long_string_of_flips_is_not_expanded():
    space = Space(mode_of("qubit", f"s{k}") for k in range(60))
    flips = Term(0, tuple((k, (1, 0)) for k in range(60)))
    assert repr(Operator.over(space, [(flips, Scalar(1))])).startswith("sp0 sp1 ")


def test_sympy_output_is_read_again():
    modes = {"b": "boson", "c1": "fermion", "c2": "fermion"}
    modes |= dict.fromkeys(("q", "s", "s0", "s1"), "qubit")
    text = "N(b) + N(c1) + N(c2) + qz + sz + sz0 + sz1 + alpha*(qx*sy*sz0*sx1 + b*c2†*c1 + h.c.)"
    series = build_system(text, 1, modes=modes).hamiltonian
    assert build_system(series.to_sympy(), 1, modes=modes).hamiltonian == series
    with pytest.raises(InputError, match="commuting"):
        series.to_sympy(classical=True)


@pytest.fixture(scope="module")
def transmon():
    text = "w*ad*a + D*sz/2 + g*sx*(a + ad) + alpha*g*ad^2*a^2"
    return block_diagonalize(text, 2, small="g", generator=True, observables={"X": "sx"})


def test_small_parameters_leave_no_counter(transmon, tmp_path):
    text = transmon.export()
    assert "alpha*g N(a)² - alpha*g N(a)   [order 1]" in text and "terms of order 3 and" in text
    assert "[order 0]" not in text.split("Generator")[1].split("Observable")[0]
    assert "α" not in text + repr(transmon.observables["X"]) and "N(a) = a† a" in text
    for latex in (transmon.export("latex"), transmon._repr_latex_()):
        assert r"\alpha g \hat N_{a}^{2}" in latex and "O(" not in latex and "'" not in latex
    exec(transmon.export("sympy"), names := {})
    for found in (names["hamiltonian"], transmon.hamiltonian.to_sympy()):
        assert sympy.simplify((found - transmon.hamiltonian.at(1).to_sympy()).expand()) == 0
    for format in ("form", "mathematica"):
        source = transmon.export(format)
        assert "alpha*g*ad^2" in source and "alpha^0" not in source and "sqrthbar" not in source
    run_form(tmp_path, transmon.export("form"))
    flagged = Series(transmon.hamiltonian)
    assert repr(flagged) == repr(transmon.hamiltonian)
    data = json.loads(export_series("H", flagged, "json"))
    assert data["alpha"] is False and data["space"][1] == {"name": "s", "kind": "qubit"}


def test_coefficients_without_a_counter():
    g, alpha = map(Scalar.parameter, ("g", "alpha"))
    values = [Scalar(1), Scalar(0), -g * g]
    assert "  order 2  -g**2" in written("E", values, "text", shows_alpha=False)
    for form in ("text", "latex", "sympy"):
        assert "alpha" not in written("E", values, form, shows_alpha=False)
    assert sympy.sympify(written("E", [g, alpha - g], "sympy")) == sympy.Symbol("alpha")


@pytest.fixture(scope="module")
def awkward():
    kinds = {"E": "boson", "N": "fermion", "lambda": "boson", "λ": "fermion", "σ": "qubit"}
    kinds |= {"s": "qubit", "H": "3 levels", "b_1": "boson", "b1": "boson", "中": "spin 1"}
    kinds |= {"phi": "oscillator", "Operator": "2 levels", "α": "boson", "_": "fermion"}
    space = Space(mode_of(kind, name) for name, kind in kinds.items())
    values = [*map(Scalar.parameter, ("E", "Ed", "lambdax", "sx", "SigmaX", "b1")), Scalar(1)] * 2
    terms = [(Term(0, ((k, (0, 1)),)), value) for k, value in enumerate(values)]
    counts = [(Term(0, ((k, (1, 1)),)), value) for k, value in enumerate(values)]
    series = [Series([Operator.over(space, x)]) for x in (terms, counts)]
    return Result("kato", 0, series[0], observables={"n": series[1]})


def test_awkward_names_become_legal_and_distinct(awkward, tmp_path):
    exec(awkward.export("sympy"), names := {})
    assert names["hamiltonian"] == awkward.hamiltonian.to_sympy()
    assert len(names["hamiltonian"].atoms(Named)) == len(awkward.hamiltonian[0])
    run_form(tmp_path, program := awkward.export("form"))
    declared = re.findall(r"\w+", " ".join(re.findall(r"(?m)^(?:Symbols|Functions)(.*)", program)))
    assert len(set(declared)) == len(declared) and program.isascii()
    body = awkward.export("mathematica").split("hamiltonian =")[1].split(";")[0]
    operators = re.findall(r"(?m)(\w+)(?:\[0,1\])?$", body)
    assert len(set(operators)) == 14 and all(
        re.fullmatch("[a-z][A-Za-z0-9]*", x) for x in operators
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(tmp_path, transmon, awkward):
    for result in (transmon, awkward, Result("kato", 2, random_series(MODES, 1))):
        (tmp_path / "h.tex").write_text(result.export("latex"))
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "h.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
        assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-2000:]

"""Driven results in every format, read back into matrices."""

import json
import re
import shutil
import subprocess
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
import sympy
from click.testing import CliRunner
from read_back import evaluated, from_sympy, matrices, read_back, run_form

import kato_form
from kato_form.cli import main
from kato_form.input.loading import build_system

TIME = {"t": "time"}
KAPITZA = "alpha*(p^2/2 + g*q^3*cos(w*t)/3)"
POINT = {"d": "13/10", "w": "7/5", "g": "3/10", "k": "1/9", "phi": "2/5", "u": "31/7"}
# Each has a Hamiltonian, an order, options, and the modes that are read back.
CASES = {
    "qubit": (
        "d*sz/2 + alpha*g*(cos(w*t + phi)*sx + sin(u*t)*sz)",
        2,
        {"resonances": ["s=w"], "observables": {"x": "sx"}},
        {"s": "qubit"},
    ),
    "kerr": (
        "d*ad*a + k*ad^2*a^2 + sz + alpha*g*cos(w*t)*(a + ad)*sz",
        1,
        {"observables": {"x": "a"}, "modes": {"s": "qubit"}},
        {"a": "boson", "s": "qubit"},
    ),
    "slow": (
        "sz/2 + alpha*(cos(0.01*t) + sin(2.5*t + 0.3))*sx",
        2,
        {"resonances": ["0.01=0"]},
        {"s": "qubit"},
    ),
    "particle": (KAPITZA, 3, {"observables": {"x": "p"}}, {"q:p": "particle"}),
    "mixed": (
        "d*bd*b + alpha*(n^2/2 + g*x^2*(b + bd)*cos(w*t))",
        2,
        {"modes": {"x:n": "oscillator", "b": "boson"}},
        {"x:n": "particle", "b": "boson"},
    ),
    "half": ("(p^2 + q^2)/2 + alpha*(q^3 + F*q*cos(2*t))", 2, {}, {}),
    "one state": (
        "(p^2 + q^2)/2 + alpha*g*cos(w*t)*q",
        2,
        {"subspace": "a=0", "observables": {"x": "q"}},
        {},
    ),
    "matrix": (([0, 1], [[0, "cos(t)"], ["cos(t)", "sin(t)"]]), 2, {}, {}),
    "classical": (KAPITZA, 3, {"classical": True}, {}),
}


@cache
def result_of(case):
    text, order, options, _ = CASES[case]
    options = options | {"modes": TIME | options.get("modes", {}), "workers": 1}
    return kato_form.block_diagonalize(text, order, generator=case != "one state", **options)


def flat(text):
    return " ".join(text.split())


def at_point(series, levels, hbar=0.7):
    """Its matrix, and the values that give it."""
    exact = {name: Fraction(value) for name, value in POINT.items()}
    matrix = series.subs(exact).at(1).to_matrix(levels, hbar=hbar, t=0.9)
    return matrix, {name: float(x) for name, x in exact.items()} | {"hbar": hbar, "t": 0.9}


def typed(text, **options):
    return build_system(text, 1, modes=TIME, **options).hamiltonian


@pytest.mark.parametrize("case", ["qubit", "kerr", "slow", "particle", "mixed"])
def test_every_format_reads_back(case, tmp_path):
    result, modes = result_of(case), CASES[case][3]
    whole = result.hamiltonian + result.generator.padded(result.order) * 2
    whole = sum(result.observables.values(), whole)
    expected, values = at_point(whole, 8, 0.7 if result.system.hbar_power else 1)
    # Products of truncated q and p are right only on the lowest states.
    kept = slice(3 * len(expected) // 8 if "particle" in modes.values() else None)
    for found in read_back(whole, modes, tmp_path, values, 8):
        np.testing.assert_allclose(found.array[kept, kept], expected[kept, kept], atol=1e-9)


@pytest.mark.parametrize("case", ["one state", "matrix"])
def test_matrices_stay_matrices(case, tmp_path):
    result = result_of(case)
    series = result.generator or result.observables["x"]
    exec(result.export("sympy"), names := {})
    exported = names["generator"] if result.generator else names["observables"]["x"]
    expected, values = at_point(series, 1)
    assert expected.any()
    for found in (series.to_sympy(), exported):
        np.testing.assert_allclose(from_sympy(found, {}, values).array, expected, atol=1e-12)
    printed = re.search(r"(?s)\b(?:G|Ox) =(.*?);", run_form(tmp_path, result.export("form")))[1]
    rows = np.eye(len(expected))
    named = values | {"ketbra": lambda m, n: np.outer(rows[m], rows[n])}
    np.testing.assert_allclose(evaluated(re.sub(r"\s", "", printed), named), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("F*cos(wd*t)*(a + ad)", "F α cos(wd t) (a† + a)"),
        ("I*F*sin(wd*t/2 - phi)*(ad - a)", "I*F α sin(wd t/2 - phi) (a† - a)"),
        ("exp(I*u*t)*exp(I*w*t)*a + h.c. + cos(u*t) + cos(w*t)", "exp(I (u + w) t) a +"),
        ("2*cos(2.5*t + 0.3)^2*ad*a", "cos(5 t + 0.6) a† a"),
        ("cos(t/3) + sin(2*pi*0.7*t)", "α (cos(t/3) + sin(1.4 pi t))"),
        ("cos(theta)*cos(w*t)*ad*a", "cos(theta) α cos(w t) a† a"),
    ],
)
def test_waves_are_written_as_people_write_them(given, shown):
    assert shown in flat(repr(typed(f"ad*a + alpha*({given})")))


def test_h0_shows_one_derivative_for_all_tones():
    first = typed("(p^2 + q^2)/2 + alpha*q*(cos(u*t) + cos(w*t))")[0]
    assert repr(first) == "ħ (a† a + 1/2 - I ∂/∂t)"
    assert r"- \mathrm{i} \partial_{t}" in first._repr_latex_()
    assert first.to_sympy() == build_system("(p^2 + q^2)/2", 0).hamiltonian[0].to_sympy()


@pytest.mark.parametrize("free", ["(p^2 + q^2)/2", "ad1*a1 + 3*ad2*a2", "(sz1 + sx1^2)/2 + 3*bd*b"])
def test_a_static_hamiltonian_prints_as_an_undriven_one(free):
    driven = kato_form.block_diagonalize(f"{free} + alpha*cos(w*t)", 0, modes=TIME, workers=1)
    plain = kato_form.Result("kato", 0, build_system(f"{free} + alpha", 0).hamiltonian)
    for format in ("text", "latex"):
        first, second = (x.export(format).split("Effective Ham")[1] for x in (driven, plain))
        assert first == second and "N" in first


def test_kapitzas_potential_is_in_q_and_p(tmp_path):
    """Landau and Lifshitz, Mechanics, §30."""
    alpha, g, w, q, p = sympy.symbols("alpha g w q p")
    known = alpha * p**2 / 2 + alpha**3 * g**2 * q**4 / (4 * w**2)
    for case in ("particle", "classical"):
        result_of(case).save(tmp_path / "saved.json")
        result = kato_form.load(tmp_path / "saved.json")
        assert (text := result.export()) == result_of(case).export()
        assert "H̃ = α p²/2 + g**2/(4*w**2) α³ q⁴ + O(α⁴)" in flat(text)
        assert result.hamiltonian.to_sympy(classical=True) == known
        assert ("[q, p] = i hbar" in text) == (case == "particle")
    exec(result.export("sympy"), names := {})
    assert names["hamiltonian"] == known


def test_every_export_carries_the_frame(tmp_path):
    """The oscillator turns at half the frequency of the drive."""
    result = result_of("half")
    for format in ("text", "latex", "sympy", "mathematica", "form"):
        assert "R = exp(-i F_R t/hbar) with F_R = hbar*N(a)" in result.export(format).replace(
            "\\", ""
        )
    assert r"\hat F_{R} = \hbar \hat a^{\dagger} \hat a" in result._repr_latex_()
    assert "still depends" not in result.export()
    assert "H̃ still depends on t" in result_of("slow").export()
    exec(result.export("sympy"), names := {})
    named, objects = matrices({"a": "boson"})
    found = from_sympy(names["frame"], objects, {"hbar": 2})
    np.testing.assert_allclose(found.array, 2 * named["Na"].array)
    assert "frame = (\n    + hbar*ad ** a\n  );" in result.export("mathematica")
    assert "frame = + ad*a*hbar ;" in flat(run_form(tmp_path, "#-\n" + result.export("form")))
    (term,) = json.loads(result.export("json"))["frame"]
    assert (term["hbar"], term["create"], term["coefficient"]) == (1, [1, 0], "1")


def test_the_commands(tmp_path):
    def command(*arguments):
        done = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return flat(done.output)

    result_of("qubit").save(path := tmp_path / "qubit.json")
    shown = command("show", path, "--set", "w=1.25", "--set", "phi=0", "--order", 1)
    assert "w = 1.25" in shown and "F = 0.625*sz" in shown
    assert "H̃ = (d/2 - 5/8) sz + g/2 α sx + O(α²)" in shown
    system = ["--hamiltonian", "sz/2 + alpha*cos(3*tau)*sx", "--mode", "tau=time", "--workers", 1]
    image = command("apply", "L", "sp*exp(I*3*tau)", *system, "--order", 0)
    assert "the time is tau" in image and "image = 4 exp(3 I tau) sp" in image
    assert "G21 = sz" in command("connect", *system, "--from", "sz + cos(3*tau)", "--order", 0)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_with_no_overfull_line(tmp_path):
    start, end = r"\raggedright", r"\end{document}"
    documents = [result_of(case).export("latex") for case in CASES]
    parts = [documents[0].split(start)[0], start]
    parts += [text.split(start)[1].split(end)[0] for text in documents]
    parts += [result_of("half")._repr_latex_(), result_of("half").system.hamiltonian._repr_latex_()]
    (tmp_path / "h.tex").write_text("\n\n".join([*parts, end]))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "h.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-2000:]

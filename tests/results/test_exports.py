import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
import sympy
from support import DATA
from sympy.parsing.mathematica import parse_mathematica
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp

from kato_form import block_diagonalize
from kato_form.errors import InputError
from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings
from kato_form.input.constants import parse_coefficient
from kato_form.input.loading import build_system
from kato_form.operators import BosonOperator, Entry, MatrixOperator, Monomial, Scalar, Series
from kato_form.printing.document import result_latex
from kato_form.printing.exports import FORMATS, export, export_series
from kato_form.printing.report import is_abridged
from kato_form.results.result import Result
from kato_form.results.storage import load
from kato_form.spectroscopy import anharmonic_constants

HERE = Path(__file__).parent
NAMES = ["E", "N", "S", "lambda", "gamma", "g_1", "g1", "ω", "omega", "Γ", "Local", "id"]
NAMES += ["H", "G", "a1", "Symbol", "sum", "den", "hamiltonian"]
COEFFICIENTS = [
    "-sqrt(6)*I/3 + 2/7",
    "-1/(3*N*(E - 2*S)**2)",
    "2**(1/4)*E**(3/4)*sqrt(N + S)*pi/cos(gamma)",
    "exp(1/2) - log(3)*sin(1/g1)",
]


def one_mode_powers(values):
    terms = {Monomial(Fraction(k - 2, 2), (k, 1), (0, 2)): v for k, v in enumerate(values)}
    return BosonOperator(2, terms)


def bare(*operators, **rest):
    return Result("kato", len(operators) - 1, Series(operators), **rest)


@pytest.fixture(scope="module")
def awkward():
    names = one_mode_powers(Scalar.parameter(name) for name in NAMES)
    numbers = one_mode_powers(map(parse_coefficient, COEFFICIENTS))
    text = "coding: ascii *) (* `x' $_{ \\ \"α² ≈ 中\n#call x\\"
    series = Series([names, names * 0, numbers])
    return bare(*series, observables={text: series}, warnings=(text, "x" * 300))


@pytest.fixture(scope="module")
def long_numbers():
    x, y = map(Scalar.parameter, "xy")
    values = [Fraction(-(7**6000), 3**200), (x + 3**90 * y + 1) ** 7 / (x + y + 2) ** 9]
    values += [Fraction(7**n, 11**n + 1) for n in range(5, 90, 3)]
    return bare(one_mode_powers([1]), one_mode_powers(values))


@pytest.fixture
def samples(awkward, long_numbers):
    files = [DATA / "henon-kato-12.json", DATA / "quartic-12.json", *sorted(HERE.glob("*.json"))]
    return [awkward, long_numbers, *map(load, files)]


def test_the_quartic_oscillator_is_laid_out_as_in_the_paper():
    assert (
        "H̃ = ħ (N + 1/2)\n"
        "  + α ħ² (3/8 (N + 1/2)² + 3/32)\n"
        "  - α² ħ³ (17/64 (N + 1/2)³ + 67/256 (N + 1/2))\n"
        "  + O(α³)\n"
    ) in export(load(DATA / "quartic-12.json"), "text", order=2)


def test_higher_orders_are_summarized_unless_full():
    result = load(DATA / "henon-kato-12.json")
    short, full = (export(result, "text", full=full) for full in (False, True))
    terms = json.loads((DATA / "henon-kato-12.json").read_text())["hamiltonian"]
    (last,) = (
        Fraction(term["coefficient"])
        for term in terms
        if (term["order"], term["create"], term["annihilate"]) == (12, [0, 0], [0, 0])
    )
    assert " + 175/144 a1†² a2† a2³ - " in " ".join(short.split())
    assert "order 12: 104 terms" in short
    assert f" {'-' if last < 0 else '+'} {abs(last)}) + O(α¹³)" in " ".join(full.split())
    assert str(abs(last)) not in short
    assert is_abridged(result) and "--full" in short and "--full" not in full
    assert not is_abridged(load(HERE / "format-1-oscillator.json"))


def test_the_classical_pendulum_is_in_actions():
    result = block_diagonalize("p^2/2 + (1 - cos(sqrt(alpha)*q))/alpha", 4, classical=True)
    expected = "= J - α J²/16 - α² J³/256 - 5 α³ J⁴/8192 - 33 α⁴ J⁵/262144 + O(α⁵)"
    assert expected in " ".join(export(result, "text").split())
    assert r"- \frac{5}{8192} \alpha^{3} J^{4}" in result_latex(result)
    names = {}
    exec(export(result, "sympy"), names)
    assert names["hamiltonian"].is_commutative
    alpha, hbar, ad, a = sympy.symbols("alpha hbar ad a")
    numbers = map(sympy.Rational, ["1", "-1/16", "-1/256", "-5/8192", "-33/262144"])
    known = sum(c * alpha**n * (hbar * ad * a) ** (n + 1) for n, c in enumerate(numbers))
    assert names["hamiltonian"] == result.hamiltonian.to_sympy(classical=True) == known


def test_signs_of_sums_and_a_parameter_named_like_an_operator():
    x = Scalar.parameter("N")
    operator = BosonOperator(1, {Monomial(0, (1,), (1,)): 1 - x, Monomial(0, (0,), (0,)): -x})
    assert repr(operator) == "(-N + 1) a† a - N"
    text = export_series("X", Series([operator * 0, operator]), "text")
    assert "X = -α ((N - 1) (N̂ + 1/2) + (N/2 + 1/2))" in text
    assert repr(operator * 0) == "0"
    assert repr(MatrixOperator(2, {Entry(0, 1): -1, Entry(1, 0): 2})) == "-|0⟩⟨1| + 2 |1⟩⟨0|"


def test_text_does_not_import_heavy_modules():
    program = (
        "import sys; from kato_form.printing import exports; from kato_form.results import storage;"
        f"exports.export(storage.load({str(HERE / 'format-1-oscillator.json')!r}), 'text');"
        "print(sorted({'sympy', 'numpy', 'mpmath'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


def test_anharmonic_constants_follow_the_textbook_formulas():
    source = (
        "3000.123*(a1†*a1 + 1/2) + 1000.457*(a2†*a2 + 1/2)"
        " + alpha*300.71*(a1 + a1†)*(a2 + a2†)^2/(2*sqrt(8))"
        " + alpha^2*50.3*(a1 + a1†)^4/96"
    )
    system = replace(build_system(source, 2), unit="cm-1")
    result = block_diagonalize(system, 2)
    w1, w2, cubic, quartic = map(Fraction, ("3000.123", "1000.457", "300.71", "50.3"))
    x11 = quartic / 16
    x22 = -(cubic**2) * (8 * w2**2 - 3 * w1**2) / (16 * w1 * (4 * w2**2 - w1**2))
    x12 = -(cubic**2) * w2 / (2 * (4 * w2**2 - w1**2))
    constants = anharmonic_constants(result)
    assert constants.x == ((x11, x12), (x12, x22))
    assert constants.fundamentals == (w1 + 2 * x11 + x12 / 2, w2 + 2 * x22 + x12 / 2)
    text = export(result, "text")
    assert f"{float(x12):.4f}" in text.split() and "decimals" in text and "deperturbed" not in text
    full = " ".join(export(result, "text", full=True).split())
    assert f" {'-' if x12 < 0 else '+'} {abs(x12)} N1 N2 " in full
    assert str(abs(x12)) not in text
    saved = json.loads(export(result, "json"))["spectroscopy"]
    assert saved["anharmonic_constants"][1][0] == pytest.approx(float(x12), rel=1e-14)
    kept = block_diagonalize(replace(system, resonances=((1, -2),)), 2)
    assert "deperturbed" in export(kept, "text")
    assert anharmonic_constants(kept).x[0][1] == -(cubic**2) / (8 * (2 * w2 + w1))


def test_to_sympy():
    a, hbar = BosonOp("a"), sympy.Symbol("hbar")
    first = load(DATA / "quartic-12.json").hamiltonian[1].to_sympy()
    assert first == (hbar**2 * (3 + 12 * Dagger(a) * a + 6 * Dagger(a) ** 2 * a**2) / 16).expand()


def test_sympy_source_reads_back(samples):
    for result in samples:
        result = replace(result, hamiltonian=result.hamiltonian.truncated(6))
        names = {}
        exec(compile(export(result, "sympy").encode(), "export", "exec"), names)
        pairs = list(zip(names["H"], result.hamiltonian, strict=True))
        pairs += zip(names.get("G", ()), result.generator or (), strict=True)
        pairs += [(names["observables"][k], v) for k, v in result.observables.items()]
        for read, original in pairs:
            difference = read - original.to_sympy()
            point = {s: k + 2 for k, s in enumerate(difference.atoms(sympy.Symbol))}
            difference = difference.xreplace(point).expand()
            assert not any(difference) if difference.is_Matrix else difference == 0


def run_form(tmp_path, program):
    (tmp_path / "check.frm").write_text(program)
    command = [find_form(Settings()), "check.frm"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0 and "-->" not in done.stdout, done.stdout[-2000:]
    return done.stdout


def test_form_reads_back_every_sample(tmp_path, samples):
    for result in samples:
        printed = re.search(r"(?s)\bH =(.*?);", run_form(tmp_path, "#-\n" + export(result, "form")))
        # FORM multiplies out a coefficient that is a sum, and so may have more terms.
        terms = re.findall(r"(?m)^ {7}[-+] ", printed[1])
        assert len(terms) >= sum(map(len, result.hamiltonian)) > 0


def test_form_output_is_the_same_noncommuting_operator(tmp_path):
    (tmp_path / "h.frm").write_text(export(load(HERE / "format-1-oscillator.json"), "form"))
    program = """#-
        #define INCLUDED
        #include h.frm
        Local N = ad*a + 1/2;
        Local Rest = H - hbar*N + alpha^2*g^2*hbar^2*(15/4*N*N + 7/16);
        repeat id a*ad = ad*a + 1;
        Print Rest;
        .end
    """
    assert "Rest = 0;" in run_form(tmp_path, re.sub("(?m)^ +", "", program))


@pytest.mark.parametrize("language", ["form", "mathematica"])
def test_coefficients_and_names_read_back(awkward, language):
    text = export(replace(awkward, observables={}), language)
    renamed = re.findall(r"(\w+) is the parameter \S+\.", text)
    assert text.isascii() and len(set(renamed)) == len(renamed) > 0
    terms = re.findall(r"(?m)^    ([-+] .*?)\*?(?:\(?(?:sqrt)?hbar|Sqrt\[hbar|ad\d)", text)
    read = []
    for term in terms:
        # SymPy's parsers would take these names for their own.
        term = re.sub(r"\b(lambda|gamma|id|sum)\b", r"\1q", term)
        if language == "mathematica":
            read.append(parse_mathematica(term.removeprefix("+ ")))
            continue
        functions = {"den": lambda x: 1 / x, "pow": sympy.Pow, "i_": sympy.I, "pi_": sympy.pi}
        symbols = {n: sympy.Symbol(n) for n in re.findall(r"[A-Za-z]\w*\b(?!\()", term)}
        read.append(sympy.sympify(term, {**symbols, **functions}))
    assert len(set(read[: len(NAMES)])) == len(NAMES)
    assert all(symbol.is_Symbol for symbol in read[: len(NAMES)])
    own = dict(zip(map(sympy.Symbol, NAMES), read, strict=False))
    for value, spelling in zip(read[len(NAMES) :], COEFFICIENTS, strict=True):
        expected = parse_coefficient(spelling).to_sympy().xreplace(own)
        point = {symbol: k + 2 for k, symbol in enumerate(read[: len(NAMES)])}
        assert complex(value.xreplace(point)) == pytest.approx(complex(expected.xreplace(point)))
    if language == "mathematica":
        assert all(re.fullmatch("[a-z][A-Za-z0-9]*", str(s)) for s in read[: len(NAMES)])
        assert text.count("(*") == text.count("*)") == len(re.findall(r"(?m)^\(\*", text))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_with_no_overfull_line(tmp_path, samples):
    for result in samples:
        (tmp_path / "h.tex").write_text(export(result, "latex"))
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "h.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
        assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout[-2000:]


def test_latex_keeps_every_digit(long_numbers):
    joined = re.sub(r"\\backslash \\\\\n&\\qquad ", "", export(long_numbers, "latex"))
    assert re.search(rf"- [^\d+]*{Decimal(7**6000)}\D+{3**200}(?!\d)", joined)


def test_notebook_display_stays_small():
    result = load(DATA / "henon-kato-12.json")
    assert r"- \frac{7}{12} \hat a_{1}^{\dagger 2} \hat a_{2}^{2}" in result_latex(result)
    assert result.hamiltonian[0]._repr_latex_().startswith(r"$\begin{aligned}& \hbar")
    assert r"O(\alpha^{2})" in Series([result.hamiltonian[12]] * 9)._repr_latex_()


# The line that holds −3g/4 a†² a, and the one that stands for a series with no orders.
SERIES_LINES = {
    "text": ("S_H(q) = -3*g/4 a†² a", "empty = O(1)"),
    "json": (
        '{"order": 0, "hbar": 0, "create": [2], "annihilate": [1], "coefficient": "-3*g/4"}',
        '"terms": []',
    ),
    "latex": (r"\hat O&= - \frac{3 g}{4} \hat a^{\dagger 2} \hat a \\", r"\hat O&= O(1)"),
    "sympy": ("-Integer(3)*g/4*ad**2*a,", "series = sum([], Matrix.zeros(0))"),
    "mathematica": ("- 3*g/4*ad^2 ** a", "0"),
    "form": ("- 3*g/4*ad^2*a", "Local empty = 0;"),
}


@pytest.mark.parametrize("format", FORMATS)
def test_any_series_exports(format):
    term = BosonOperator(1, {Monomial(Fraction(0), (2,), (1,)): -3 * Scalar.parameter("g") / 4})
    cases = (("S_H(q)", Series([term])), ("empty", Series([])))
    for (name, series), line in zip(cases, SERIES_LINES[format], strict=True):
        assert line in [x.strip() for x in export_series(name, series, format).splitlines()]


def test_fock_matrices_are_kronecker_products():
    terms = {Monomial(Fraction(3, 2), (2, 0), (1, 3)): parse_coefficient("sqrt(2)*I")}
    operator = BosonOperator(
        2, {**terms, Monomial(0, (0, 1), (0, 1)): 5, Monomial(0, (7, 0), (0, 0)): 1}
    )
    a1, a2 = (np.diag(np.sqrt(np.arange(1, n)), 1) for n in (4, 5))
    expected = 8 * 2**0.5 * 1j * np.kron(a1.T @ a1.T @ a1, reduce(np.matmul, [a2] * 3))
    expected += 5 * np.kron(np.eye(4), a2.T @ a2)
    assert np.allclose(operator.to_matrix([4, 5], hbar=4), expected)
    assert np.allclose(operator.to_matrix([4, 5], hbar=4, sparse=True).toarray(), expected)
    assert not (operator * 0).to_matrix(3).any()
    assert MatrixOperator(2, {Entry(0, 1): 3}).to_matrix().tolist() == [[0, 3], [0, 0]]
    for levels in (0, [3], 2.5, 1000):
        with pytest.raises(InputError):
            operator.to_matrix(levels)
    with pytest.raises(InputError, match="values for g"):
        (operator * Scalar.parameter("g")).to_matrix(3)

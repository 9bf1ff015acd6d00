"""Exact series of levels and matrix elements."""

import json
from fractions import Fraction

import numpy as np
import pytest
import sympy
from support import DATA, cli, cli_error, published

import kato_form
from kato_form.analysis.exact import level_series, matrix_element
from kato_form.errors import InputError, KatoFormWarning
from kato_form.operators import Scalar
from kato_form.results.storage import load

HENON, QUARTIC = DATA / "henon-kato-12.json", DATA / "quartic-12.json"
ROOT_TWO = Scalar(2) ** Fraction(1, 2)


def test_the_quartic_ground_state():
    # The built-in oscillator has q⁴/4.
    expected = published("quartic_ground_state")["coefficients"][:13]
    listed = json.loads(cli("series", QUARTIC, "--format", "json").stdout)["coefficients"]
    assert [Fraction(c) * 4**k for k, c in enumerate(listed)] == list(map(Fraction, expected))


def test_the_transmon():
    reference = published("transmon")
    result = kato_form.block_diagonalize(reference["hamiltonian"], 7, observables={"charge": "p"})
    gaps = [b - a for a, b in zip(level_series(result, 0), level_series(result, 1), strict=True)]
    assert [gap * 4 for gap in gaps[1:]] == list(map(Fraction, reference["omega01"][:7]))
    charge = matrix_element(result, "charge", 1, 0)
    assert [c.imag * ROOT_TWO for c in charge] == list(map(Fraction, reference["charge01"]))
    assert matrix_element(result, "charge", 0, 1) == [-c for c in charge]


def test_degenerate_levels_sum_to_the_published_ones():
    result = load(HENON)
    names = [f"{block}:{index}" for block in range(4) for index in range(block + 1)]
    for name, energy in zip(names, published("henon_levels")["energies"], strict=True):
        series = level_series(result, name)
        total = sum(c.as_fraction() / 80**k for k, c in enumerate(series[::2]))
        assert float(total) == pytest.approx(float(energy), abs=2e-6)
    assert level_series(result, "3:0") == level_series(result, "[3]:1")
    assert level_series(result, "2:1") == level_series(result, (1, 1))


def test_levels_do_not_depend_on_the_method():
    names = ("henon-kato-12", "henon-magnus-10", "henon-van-vleck-10")
    kato, magnus, van_vleck = (level_series(load(DATA / f"{n}.json"), "6:2")[:11] for n in names)
    assert kato == magnus == van_vleck and len(kato) == 11


def test_hbar_stays_a_symbol():
    hbar, result = Scalar.parameter("hbar"), load(HENON)
    expected = [c * hbar ** (1 + k // 2) for k, c in enumerate(level_series(result, "3:2"))]
    assert level_series(result, "3:2", hbar="hbar") == expected


def test_symbolic_parameters():
    result = kato_form.block_diagonalize("w*(p^2+q^2)/2 + alpha*g*q^3", 2)
    w, g = map(Scalar.parameter, "wg")
    for n in range(3):
        shift = -g * g / w * Fraction(30 * n * n + 30 * n + 11, 8)
        assert level_series(result, n) == [w * Fraction(2 * n + 1, 2), 0, shift]


def test_a_fermi_resonance_splits_at_first_order():
    source = "(p1^2+q1^2)/2 + p2^2+q2^2 + alpha*g*q1^2*q2"
    result = kato_form.block_diagonalize(source, 2, observables={"x": "q1"})
    # ⟨2,0|q1² q2|0,1⟩ = 1/2.
    assert level_series(result, "2:0", parameters={"g": 1})[:2] == [Fraction(7, 2), Fraction(-1, 2)]
    assert matrix_element(result, "H", "2,0", "0,1")[1] == Scalar.parameter("g") / 2
    with pytest.warns(KatoFormWarning, match=r"This is \[2\]:0 at g = "):
        assert level_series(result, "2:0")[1] == -Scalar.parameter("g") / 2
    with pytest.warns(KatoFormWarning, match=r"\|2,0> is no eigenstate"):
        assert matrix_element(result, "x", "2,0", "1,0")[0] == 1


def test_transitions_in_each_format():
    arguments = ["series", QUARTIC, "--level", 1, "--minus", 0]
    assert "  alpha^1   3/4" in cli(*arguments).stdout.splitlines()
    latex = cli(*arguments, "--format", "latex").stdout.splitlines()
    assert r"&\quad - \frac{9}{8} \alpha^{2} \\" in latex
    expression = sympy.sympify(cli(*arguments, "--format", "sympy").stdout)
    assert expression.coeff(sympy.Symbol("alpha"), 2) == sympy.Rational(-9, 8)


@pytest.mark.parametrize(
    ("level", "message"),
    [
        ("1", "each of the 2 mode"),
        ("-1,0", "no state"),
        ("two", "cannot read the level"),
        ("2,0", r"shared among \[2\]:0, \[2\]:1"),
        ("2:3", r"levels 0 to 2\b"),
        ("2,1:0", "no block"),
    ],
)
def test_levels_that_are_not_there(level, message):
    with pytest.raises(InputError, match=message):
        level_series(load(HENON), level)


def test_an_observable_that_was_not_transformed():
    assert "--observable x=EXPR" in cli_error("series", QUARTIC, "--element", "x", 0, 1)


def test_the_symbolic_hubbard_dimer():
    hops = [[0, 0, "-t", "-t"], [0, 0, "t", "t"], ["-t", "t", 0, 0], ["-t", "t", 0, 0]]
    result = kato_form.block_diagonalize(([0, 0, "U", "U"], hops), 6)
    t, u = map(Scalar.parameter, "tU")
    with pytest.warns(KatoFormWarning, match="holds for any values"):
        singlet, triplet = level_series(result, "0:0"), level_series(result, "0:1")
    # The expansion of (U − sqrt(U² + 16 t²))/2.
    assert singlet == [0, 0, -4 * t**2 / u, 0, 16 * t**4 / u**3, 0, -128 * t**6 / u**5]
    assert triplet == [0] * 7


@pytest.mark.filterwarnings("ignore:the series holds for any values")
@pytest.mark.parametrize(
    "coupling",
    [
        [["x", "g", 0, "h"], ["g", 0, 0, 1], [0, 0, 2, 0], ["h", 1, 0, 0]],
        [[0, 0, 0, "g"], [0, 0, 0, "h"], [0, 0, 0, "x"], ["g", "h", "x", 0]],
        [["x", "g", "g", 1], ["g", "h", "x - h", 0], ["g", "x - h", "h", 0], [1, 0, 0, 0]],
    ],
)
def test_symbolic_degenerate_levels_against_diagonalization(coupling):
    result = kato_form.block_diagonalize(([0, 0, 0, "w"], coupling), 3)
    values = {"g": Fraction(-1, 3), "h": Fraction(5, 4), "x": Fraction(-2, 7), "w": -2}
    found = [
        sum(float(c.subs(values)) * 1e-3**k for k, c in enumerate(level_series(result, f"0:{n}")))
        for n in range(3)
    ]
    matrix = np.array(sympy.Matrix(coupling).subs(values), float)
    exact = np.linalg.eigvalsh(np.diag([0, 0, 0, -2]) + 1e-3 * matrix)[1:]
    assert sorted(found) == pytest.approx(exact, abs=1e-10)


def test_exported_series_keep_their_numbers_and_names(tmp_path):
    path = tmp_path / "result.json"
    kato_form.block_diagonalize("ad*a + alpha*(E/3 + g1*(a + ad) + alpha*g_1/7)", 2).save(path)
    alpha, e, first, second = sympy.symbols("alpha E g1 g_1")
    text = cli("series", path, "--format", "sympy").stdout
    expected = alpha * e / 3 + alpha**2 * (second / 7 - first**2)
    for read in (sympy.sympify(text), eval(text, dict(vars(sympy)))):
        assert sympy.expand(read - expected) == 0 and not read.atoms(sympy.Float)
    numbers = eval(cli("series", HENON, "--format", "sympy").stdout, dict(vars(sympy)))
    assert numbers.coeff(alpha, 4) == sympy.Rational(-11, 108)
    latex = cli("series", path, "--format", "latex").stdout
    assert "g_{1}^{2}" in latex and "{g_{1}}'" in latex

"""Driven systems whose effective Hamiltonians are published, or have a closed form."""

import json
from fractions import Fraction
from math import factorial

import numpy as np
import pytest
import sympy
from support import DATA

import kato_form
from kato_form import Scalar

MODELS = json.loads((DATA / "models.json").read_text(encoding="utf-8"))
TIME = {"t": "time"}


def run(text, order, **options):
    options["modes"] = TIME | options.get("modes", {})
    return kato_form.block_diagonalize(text, order, workers=1, **options)


def coefficient(operator, create, annihilate):
    found = (
        v for k, v in operator.terms.items() if (k.create, k.annihilate) == (create, annihilate)
    )
    return Scalar.sum(found).to_sympy()


def formula(text):
    return sympy.sympify(text.replace("^", "**"))


def test_bloch_siegert_shift():
    """With w = 1 and w0 = 1 − d, the squared quasi-energy is stationary in d at resonance."""
    model = MODELS["bloch-siegert"]
    values = {"w": 1, "w0": "1 - d"}
    result = run(model["hamiltonian"], 10, small={"b": 1, "d": 2}, parameters=values)
    whole = result.hamiltonian.at(1)
    z, x = coefficient(whole, (1, 0), (1, 0)), coefficient(whole, (1, 0), (0, 0))
    b, d = sympy.symbols("b d")

    def through_eighth(polynomial):
        return sum(c * b**n for (n,), c in sympy.Poly(polynomial, b).terms() if n <= 8)

    slope, shift = sympy.diff(z**2 + x**2, d), 0
    for _ in range(4):
        shift = through_eighth(shift - 2 * slope.subs(d, shift))
    published = formula(model["value"].removeprefix("w = ")).subs("w0", 1 - shift)
    assert sympy.series(published, b, 0, 10).removeO() == 1


def test_van_vlecks_high_frequency_formula():
    random = np.random.default_rng(3)
    h = {m: random.integers(-3, 4, (3, 3)) + 1j * random.integers(-3, 4, (3, 3)) for m in range(3)}
    h[0] = h[0] + h[0].conj().T
    h |= {-m: h[m].conj().T for m in (1, 2)}
    text = " + ".join(
        f"({z.real:.0f} + {z.imag:.0f}*I)*atom[{j},{k}]*exp(I*{m}*w*t)"
        for m in h
        for (j, k), z in np.ndenumerate(h[m])
    )
    result = run(f"alpha*({text})", 3, modes={"atom": "3 levels"}, method="magnus")

    def bracket(x, y):
        return x @ y - y @ x

    w, others = 7, [m for m in h if m]
    first = sum(bracket(h[m], h[-m]) / (2 * m * w) for m in others)
    second = sum(bracket(bracket(h[m], h[0]), h[-m]) / (2 * m**2 * w**2) for m in others) + sum(
        bracket(bracket(h[k], h[m - k]), h[-m]) / (3 * m * k * w**2)
        for m in others
        for k in others
        if k != m and m - k in h
    )
    found = result.subs({"w": w}).hamiltonian
    for order, expected in enumerate([0 * h[0], h[0], first, second]):
        np.testing.assert_allclose(found[order].to_matrix(), expected, atol=1e-12)


@pytest.mark.parametrize("options", [{"parameters": {"wd": "2*w"}}, {"resonances": ["2*a=wd"]}])
def test_kerr_cat(options):
    model = MODELS["kerr-cat"]
    text = model["hamiltonian"].partition(",")[0]
    result = run(text, 2, small={"g3": 1, "F": 1, "g4": 2}, **options)
    second, tuned = result.hamiltonian[2], {"wd": formula("2*w")}
    kerr, squeezing = (coefficient(second, (2, 0), (n, 0)).subs(tuned) for n in (2, 0))
    assert sympy.simplify(kerr + formula(model["value"]["K"])) == 0
    assert sympy.simplify(squeezing**2 + formula(model["value"]["|e2|"]) ** 2) == 0
    assert coefficient(result.frame, (1, 0), (1, 0)).subs(tuned) == formula("w")
    assert coefficient(result.hamiltonian[0], (1, 0), (1, 0)).subs(tuned) == 0


def test_a_strong_fast_drive_gives_a_bessel_function():
    result = run("alpha*(D*sz/2 + A*cos(w*t)*sx/2)", 11, method="magnus")
    splitting = 2 * coefficient(result.hamiltonian.at(1), (1, 0), (1, 0))
    ratio = formula("A/w")
    bessel = sum((-(ratio**2) / 4) ** k / factorial(k) ** 2 for k in range(6))
    assert sympy.expand(sympy.diff(splitting, "D").subs("D", 0) - bessel) == 0


def test_a_phase_leaves_the_stark_shift_alone():
    result = run("w*ad*a + alpha*F*cos(wd*t + phi)*(a + ad)", 2)
    shift = coefficient(result.hamiltonian[2], (0, 0), (0, 0))
    assert sympy.simplify(shift - formula("-F^2*w/(2*(w^2 - wd^2))")) == 0
    assert "phi" not in result.hamiltonian.parameters
    assert not result.frame


@pytest.mark.parametrize("classical", [False, True])
@pytest.mark.parametrize("method", ["kato", "van-vleck", "magnus"])
def test_kapitzas_potential(method, classical):
    """A force f(q) cos(wt) adds f²/(4w²): Landau and Lifshitz, Mechanics, §30."""
    options = {"classical": classical, "method": method}
    result = run("alpha*(p^2/2 + g*q^3*cos(w*t)/3)", 3, **options)
    expected = run("alpha*(g^2*q^4/(4*w^2) + cos(w*t))", 1, **options)
    assert result.hamiltonian[3] == expected.hamiltonian[1]
    assert not result.hamiltonian[2]


def test_a_slow_drive_stays():
    """To second order a qubit follows its field, whose frequency enters the denominators."""
    result = run("D*sz/2 + alpha*g*cos(w*t)*sx", 2, resonances=["w=0"])
    second = result.subs({"D": 3, "w": Fraction(1, 7), "g": 2}).hamiltonian[2]
    for t in (0, 1.3):
        expected = 4 * 3 * np.cos(t / 7) ** 2 / (9 - 1 / 49) * np.diag([-1, 1])
        np.testing.assert_allclose(second.to_matrix(t=t), expected, atol=1e-12)


def test_the_classical_limit_of_a_driven_oscillator():
    text = "(p^2 + q^2)/2 + alpha*(q^3/3 + F*q*cos(2*t)) + alpha^2*q^4"
    quantum, classical = run(text, 4), run(text, 4, classical=True)
    for whole, limit in zip(quantum.hamiltonian, classical.hamiltonian, strict=True):
        assert dict(limit.terms) == {k: v for k, v in whole.terms.items() if 2 * k.hbar == k.degree}


def test_superoperators_see_the_drive():
    text, options = "w*ad*a + alpha*cos(wd*t)*(a + ad)", {"modes": TIME, "workers": 1}
    same, times, over = (kato_form.apply(x, "ad*exp(-I*wd*t)", text, 0, **options) for x in "VLS")
    gap = Scalar.parameter("w") - Scalar.parameter("wd")
    assert times[0] == same[0] * gap
    assert over[0] == same[0] / gap


def test_a_driven_result_is_saved_whole(tmp_path):
    text = "w*ad*a + alpha*((a + ad)^3 + cos(wd*t)*(a + ad))"
    result = run(text, 2, resonances=["2*a=wd"], observables={"x": "a"}, workdir=tmp_path)
    assert kato_form.load(tmp_path) == result
    assert kato_form.load(tmp_path).frame == result.frame != 0

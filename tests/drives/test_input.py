"""How the time is read, and what is refused."""

import warnings

import numpy as np
import pytest
import sympy
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp

import kato_form
from kato_form import InputError, KatoFormWarning
from kato_form.input.loading import build_system
from kato_form.input.orders import input_warnings
from kato_form.systems.denominators import small_denominator_warnings

TIME = {"t": "time"}


def driven(wave, **options):
    return build_system(f"sz/2 + alpha*({wave})*sx", 2, **{"modes": TIME, **options})


@pytest.mark.parametrize(
    "wave",
    [
        "cos(2.5*t + 0.3)",
        "sin(1 - 3*t)",
        "cos(2*pi*0.7*(t - 2))^3",
        "cos(t/3)*sin(5*t) + cos(sqrt(2)*t)",
        "exp(I*(3*t + 1)) + 1/exp(I*(3*t + 1))",
        "exp(I*t)^2 + exp(-I*t)^2 + cosh(5*I*t)",
        "cos(2*t) + cos(3*t) + cos(5*t)*cos(0.01*t)",
        "cos(0*t + 1)",
    ],
)
def test_waves_have_their_values(wave):
    function = sympy.lambdify("t", sympy.sympify(wave.replace("^", "**")))
    first = driven(wave).hamiltonian[1]
    for t in (0, 0.7, 31.4):
        np.testing.assert_allclose(first.to_matrix(t=t)[0, 1], function(t), atol=1e-12)


def test_a_small_phase_modulation_is_expanded():
    second = driven("cos(3*t + alpha*sin(0.7*t))").hamiltonian[2]
    assert second.to_matrix(t=2)[0, 1] == pytest.approx(-np.sin(6) * np.sin(1.4))


def test_sympy_matrices_and_latex_are_read_alike():
    w, t, alpha = sympy.symbols("w t alpha", real=True)
    a = BosonOp("a")
    expected = build_system("ad*a + alpha*sin(w*t)*(a + ad)", 1, modes=TIME).hamiltonian
    for source in (
        Dagger(a) * a + alpha * sympy.sin(w * t) * (a + Dagger(a)),
        r"a^\dagger a + \alpha \sin(w t) (a + a^\dagger)",
        r"a^\dagger a + \frac{\alpha}{2i} (e^{i w t} - e^{-i w t}) (a + a^\dagger)",
    ):
        assert build_system(source, 1, modes=TIME).hamiltonian == expected
    matrix = build_system(([0, 1], [[0, "cos(3*t)"], ["cos(3*t)", 0]]), 1, modes=TIME)
    assert matrix.hamiltonian[1].to_matrix(t=1)[0, 1] == pytest.approx(np.cos(3))


@pytest.mark.parametrize(
    ("wave", "words"),
    [
        ("t", "t is the time"),
        ("t*cos(t)", "t is the time"),
        ("cos(t^2)", "not periodic"),
        ("cos(1/t)", "not periodic"),
        ("cos(sqrt(t))", "not periodic"),
        ("exp(-t)", "grows or decays"),
        ("exp(i*t)", "the imaginary unit is I"),
        ("cos(I*t)", "grows or decays"),
        ("tan(t)", "no sum of a few waves"),
        ("cos(alpha*t)", "a frequency cannot hold"),
        ("cos(sz*t)", "a frequency cannot hold"),
        ("cos(t*cos(t))", "a frequency cannot hold"),
        ("cos(2*sin(t))", "each function of time"),
        ("1/(2 + cos(t))", "cannot be expanded"),
        ("exp(I*t)", "not Hermitian"),
        ("cos(t)/alpha", "H0 must be static"),
        ("1", "lacks it"),
    ],
)
def test_other_uses_of_the_time_are_refused(wave, words):
    with pytest.raises(InputError, match=words):
        driven(wave)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"parameters": {"t": 1}}, "cannot be given a value"),
        ({"modes": {"t,u": "time"}}, "one time"),
        ({"resonances": ["s=1.2"]}, "frequencies of the drive, 1.01"),
        ({"observables": {"x": "sx*cos(t)"}}, "whole multiples"),
        ({"subspace": "t=0"}, "no mode"),
    ],
)
def test_wrong_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        driven("cos(1.01*t)", **options)


@pytest.mark.parametrize(
    "source", ["w*ad*a + alpha*cos(wd*t)*(a + ad)", ([0, 1], [[0, "sin(t)"], ["sin(t)", 0]])]
)
def test_an_undeclared_time_gets_a_warning(source):
    with pytest.warns(KatoFormWarning, match="--mode t=time"):
        kato_form.block_diagonalize(source, 1, workers=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        kato_form.block_diagonalize(source, 1, workers=1, symbols="t")


def test_a_hopping_is_no_time():
    assert "warnings" not in build_system("ad*a + alpha*t*cos(k)*(a + ad)", 1).source


@pytest.mark.parametrize(
    ("text", "values", "cure"),
    [
        ("sz/2 + alpha*0.1*cos(1.01*t)*sx", {}, "s=1.01"),
        ("ad*a + alpha*0.1*(a + ad)^2*cos(wd*t)", {"wd": 2.02}, "2*a=wd"),
        ("ad*a + alpha*0.3*((a + ad)^3 + cos(wd*t)*(a + ad))", {"wd": 2.02}, "2*a=wd"),
        ("sz/2 + alpha*0.1*cos(0.01*t)*(sz + sx)", {}, "0.01=0"),
    ],
)
def test_a_small_denominator_names_a_cure_that_works(text, values, cure):
    system = build_system(text, 2, modes=TIME, parameters=values)
    assert any(f'--resonance "{cure}"' in x for x in small_denominator_warnings(system))
    cured = build_system(text, 2, modes=TIME, parameters=values, resonances=[cure])
    assert not small_denominator_warnings(cured)


def test_a_value_that_makes_a_resonance_is_refused():
    result = kato_form.block_diagonalize("sz/2 + alpha*cos(w*t)*sx", 3, modes=TIME, workers=1)
    for value in ("1", "1/3", "0"):
        with pytest.raises(InputError, match="resonance"):
            result.subs({"w": value})


def test_a_resonance_of_the_wrong_sign_gets_a_warning():
    text = "-w0*sz/2 + alpha*cos(w*t)*sx"
    wrong, *right = (
        build_system(text, 1, modes=TIME, resonances=[x]) for x in ("s=w", "-s=w", "w0=w")
    )
    assert "counter-rotating" in input_warnings(wrong)[0]
    assert right[0].resonances == right[1].resonances == ((-1, -1),)
    assert not input_warnings(right[0])


def test_a_product_that_lost_its_sign_gets_a_warning():
    assert "write w*t" in input_warnings(driven("cos(w*t) + cos(wt + phi)"))[0]


@pytest.mark.parametrize(
    "text", ["H(t) = sz + alpha*cos(t)*sx", r"H(t) = s_z + \alpha \cos(t) s_x"]
)
def test_a_left_side_may_name_the_time(text):
    assert build_system(text, 1, modes=TIME).hamiltonian[1] == driven("cos(t)").hamiltonian[1]

"""Expressions against independent readings: Fock-space matrices, and SymPy's series."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

from kato_form.input.constants import parse_coefficient, parse_scalar
from kato_form.input.loading import build_operator, build_system
from kato_form.operators import I, Monomial, Scalar

H0 = "(p^2 + q^2)/2"


def orders(text, order=2, **options):
    return build_system(text, order, kind="hamiltonian", **options).hamiltonian


def fock(operator, levels, hbar):
    down = np.diag(np.sqrt(np.arange(1.0, levels)), 1)
    power = np.linalg.matrix_power
    total = 0
    for (h, create, annihilate), value in operator.terms.items():
        term = np.array([[complex(value) * hbar ** float(h)]])
        for m, n in zip(create, annihilate, strict=True):
            term = np.kron(term, power(down.T, m) @ power(down, n))
        total = total + term
    return total


@pytest.mark.parametrize("seed", range(12))
def test_random_products_equal_products_of_matrices(seed):
    generator, levels, hbar = random.Random(seed), 10, 0.7
    masses, frequencies = (2, Fraction(1, 3)), (3, 5)
    system = build_system("p1^2/4 + 9*q1^2 + 3*p2^2/2 + 25*q2^2/6 + 0*alpha", 0)
    assert system.frequencies == frequencies
    down, one = np.diag(np.sqrt(np.arange(1.0, levels)), 1), np.eye(levels)
    matrices = {}
    for k, a in enumerate((np.kron(down, one), np.kron(one, down))):
        stiffness = float(masses[k] * frequencies[k])
        matrices[f"q{k + 1}"] = np.sqrt(hbar / 2 / stiffness) * (a + a.T)
        matrices[f"p{k + 1}"] = 1j * np.sqrt(hbar * stiffness / 2) * (a.T - a)
        if seed % 3 == k:
            matrices |= {f"a{k + 1}": a, f"ad{k + 1}": a.T}
    texts, expected = [], np.eye(levels**2)
    for _ in range(6):
        first, second = generator.choices(list(matrices), k=2)
        texts.append(f"({first} - 0.5*I*{second})")
        expected = expected @ (matrices[first] - 0.5j * matrices[second])
    text = "*".join(texts)
    low = np.ix_(*[[levels * m + n for m in range(4) for n in range(4)]] * 2)
    for source, matrix in ((text, expected), (f"Dagger({text})", expected.conj().T)):
        found = fock(build_operator(system, source)[0], levels, hbar)
        assert np.allclose(found[low], matrix[low])


@pytest.mark.parametrize(
    "text",
    [
        "(1 - cos(sqrt(alpha)*q))/alpha",
        "(exp(alpha*q) - 1 - alpha*q)/alpha**2",
        "(sqrt(4 + alpha*q**2) - 2)/alpha",
        "q**2/(2 + alpha*q + alpha**2)",
        "tanh(alpha*q)**2/alpha**2 + tan(alpha*q)",
        "q**2 + log(1 + alpha*q)*sin(1 + alpha*q)",
        "q**2*alpha/sin(alpha) + sinh(alpha*q)/cosh(alpha)",
        "q**2*(8 + alpha*q)**(-2/3)",
        "q**2*alpha**4/(cos(alpha) - 1 + alpha**2/2)",
        "q**2*(1 + alpha)**500 + alpha**40*q**3/alpha**39",
    ],
)
def test_functions_expand_as_in_sympy(text):
    alpha, q = sympy.symbols("alpha q", positive=True)
    series = sympy.series(sympy.sympify(text, {"alpha": alpha, "q": q}), alpha, 0, 4).removeO()
    assert orders(f"p^2 + {text}", 3) == orders(f"p^2 + {sympy.expand(series)}", 3)


@pytest.mark.parametrize(
    "text",
    [
        "(p**2+q**2)/2+alpha*q**4/4",
        "½·(p² + q²) − (−α)·q⁴ ⁄ 4",
        "0.5*p^2\n\t+ .5*q^2\u00a0+ 25e-2*alpha*q^{4}",
        "p^2/2 - -q^2/2 + alpha*q^2^2/2/2",
        "(px^2 + x^2)/2 + alpha*x^4/4",
        "(p^2 + x^2)/2 + alpha*x^4/4",
        "(p̂₁² + q̂₁²)/2 + α*q₁⁴/4",
        "hbar*(ad*a + 1/2) + alpha*hbar^2*(a + ad)^4/16",
        "ℏ*(a1†a1 + 1/2) + alpha*(√(ħ/2)*(a1 + Dagger(a1)))^4/4",
        "hbar*(a*ad - 1/2) + alpha*q^4/4",
    ],
)
def test_spellings_of_the_quartic_oscillator(text):
    assert orders(text) == build_system("quartic", 2).hamiltonian


def test_the_fourth_power_in_wick_order():
    square = Fraction(2)
    first = orders(f"{H0} + alpha*q^4", 1)[1].terms
    assert first[Monomial(square, (2,), (2,))] == Fraction(3, 2)
    assert first[Monomial(square, (1,), (1,))] == 3
    assert first[Monomial(square, (0,), (0,))] == Fraction(3, 4)
    assert len(first) == 9


def test_without_alpha_the_degree_as_written_sets_the_order():
    system = build_system("ad*a + 1/2 + (a + ad)^3 + a*a*ad*ad", 2)
    assert system.hamiltonian == orders("ad*a + 1/2 + alpha*(a + ad)^3 + alpha^2*a^2*ad^2")
    assert system.hbar_power == 0
    assert "order d - 2" in " ".join(system.notes)
    assert orders("p^2/2 + 1 - cos(q)", 6) == orders("p^2/2 + (1 - cos(alpha*q))/alpha^2", 6)


def test_masses_and_symbolic_frequencies():
    text = "p^2/(2*m) + m*w^2*q^2/2 + alpha*g*q^3"
    symbolic = build_system(text, 1, observables={"x": "q"})
    assert symbolic.frequencies == (Scalar.parameter("w"),)
    assert symbolic.positive == ("m", "w")
    values = {"m": 3, "w": Fraction(1, 2), "g": -2}
    numeric = build_system(text, 1, parameters=values, observables={"x": "q"})
    assert symbolic.hamiltonian.subs(values) == numeric.hamiltonian
    assert symbolic.observables["x"].subs(values) == numeric.observables["x"]
    later = build_system(symbolic, 1, parameters=values)
    assert later.hamiltonian == numeric.hamiltonian
    assert build_operator(later, "g*q") == build_operator(numeric, "-2*q")
    assert build_operator(numeric, "p^2/(2*m) + m*w^2*q^2/2")[0] == numeric.hamiltonian[0]


def test_exact_resonances_with_irrational_frequencies():
    system = build_system("p1^2/2 + q1^2 + p2^2/2 + 4*q2^2 + pi*(p3^2 + q3^2)/2", 0)
    assert system.frequencies == tuple(map(parse_scalar, ("sqrt(2)", "2*sqrt(2)", "pi")))
    assert sorted(system.partition.charges) == [(0, 0, 1), (1, 2, 0)]


@pytest.mark.parametrize("name", ["E", "N", "S", "lambda", "gamma", "g_1", "id", "ω", "a", "x0"])
def test_any_other_name_is_a_parameter(name):
    assert orders(f"{H0} + alpha*{name}*q^3", 1)[1] == (
        orders(f"{H0} + alpha*q^3", 1)[1] * Scalar.parameter(name)
    )


def test_values_may_refer_to_each_other():
    system = build_system("w1*ad1*a1 + w2*ad2*a2", 0, parameters={"w2": "2*w1", "w1": 0.1})
    assert system.frequencies == (Fraction(1, 10), Fraction(1, 5))


def test_classical_terms_are_those_of_highest_degree():
    text = "p^2/2 + 2*q^2 + alpha*(q^4 + q*p^2*q + hbar*q^2)"
    quantum, classical = orders(text, 1), orders(text, 1, classical=True)
    for k in range(2):
        kept = {key: v for key, v in quantum[k].terms.items() if 2 * key.hbar == key.degree}
        assert classical[k].terms == kept != {}
    assert orders(f"{H0} + alpha*q*p", 1, classical=True)[1]


def test_operators_can_name_the_hamiltonian():
    system = build_system("p^2/2 + 2*q^2 + alpha*q^3", 3)
    assert build_operator(system, "H") == system.hamiltonian
    assert build_operator(system, "H0 + alpha*H1") == system.hamiltonian
    assert build_operator(system, "H0*q - q*H0") == build_operator(system, "-I*hbar*p")
    field = build_system(f"{H0} + alpha*H0*q^3", 1)
    assert build_operator(field, "H0")[0] == Scalar.parameter("H0")


def test_an_observable_without_alpha_is_of_order_zero():
    series = build_system("p^2/2 - cos(q)", 2, observables={"x4": "q^4"}).observables["x4"]
    assert [len(operator) for operator in series] == [9, 0, 0]


def test_scalars_are_exact():
    assert parse_scalar("0.1") == Fraction(1, 10)
    assert parse_scalar("-2^2 + 1e-3") == Fraction(-3999, 1000)
    assert parse_scalar("1/sqrt(80)") ** 2 == Fraction(1, 80)
    assert parse_scalar("exp(I*pi/2)") == I
    assert parse_scalar("exp(g)*exp(-g)") == 1


@pytest.mark.parametrize("seed", range(10))
def test_coefficients_read_back(seed):
    generator = random.Random(seed)
    leaves = [
        "w1",
        "ω",
        "2/3",
        "sqrt(2)",
        "I",
        "m^(1/4)",
        "cos(g)",
        "pi",
        "sqrt(w1 + 2)",
        "exp(-2)",
    ]
    one, two, three, four = (parse_scalar(leaf) for leaf in generator.sample(leaves, 4))
    value = (one - two) ** 2 / (three + 1) + four * 7**6000
    assert parse_coefficient(str(value)) == value

"""Exact scalars, against SymPy's arithmetic."""

import pickle
from fractions import Fraction
from random import Random

import pytest
import sympy

from kato_form import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.operators import I, Scalar
from kato_form.scalars.evaluation import call

HALF = Fraction(1, 2)
VALUES = {"u": Fraction(7, 3), "w": Fraction(2, 5)}
U, W = map(Scalar.parameter, VALUES)


def random_pair(random, depth):
    """A scalar, and SymPy's value for it at VALUES."""
    u, w = map(sympy.Rational, VALUES.values())
    if not depth:
        return random.choice([
            (U, u), (W, w), (I, sympy.I), (Scalar(-3), sympy.Integer(-3)),
            (Scalar(12) ** HALF, sympy.sqrt(12)), (Scalar(2) ** Fraction(1, 4), sympy.root(2, 4)),
            ((U * W**2) ** -HALF, 1 / sympy.sqrt(u * w**2)), ((U + 1) ** HALF, sympy.sqrt(u + 1)),
            (call("cos", W), sympy.cos(w)), (Scalar.parameter("pi"), sympy.pi),
        ])  # fmt: skip
    (a, x), (b, y) = random_pair(random, depth - 1), random_pair(random, depth - 1)
    operation = random.choice("+-*/" if b else "+")
    if operation == "/":
        return a / b, x / y
    return {"+": (a + b, x + y), "-": (a - b, x - y), "*": (a * b, x * y)}[operation]


@pytest.mark.parametrize("seed", range(40))
def test_arithmetic_spelling_and_values(seed):
    value, expected = random_pair(Random(seed), 2)
    assert complex(value.subs(VALUES)) == pytest.approx(complex(expected.evalf(30)), rel=1e-13)
    assert complex(value.to_sympy().subs(VALUES).evalf(30)) == pytest.approx(complex(expected))
    assert parse_coefficient(str(value)) == value == pickle.loads(pickle.dumps(value))
    assert value == value.real + I * value.imag == value.conjugate().conjugate()
    assert not value or value / value == 1


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (Scalar(Fraction(-7, 12)), "-7/12"),
        (Scalar(8) ** -HALF, "sqrt(2)/4"),
        (I / 3, "I/3"),
        (1 / (U - 2 * W), "1/(u - 2*w)"),
        ((3 + Scalar(8) ** HALF) ** HALF, "1 + sqrt(2)"),
        (call("sin", Scalar.parameter("pi") * Fraction(4, 3)), "-sqrt(3)/2"),
    ],
)
def test_spelling(value, text):
    assert str(value) == text


def test_rationals_mix_with_python_s():
    assert {Scalar(HALF): 1}[HALF] == 1
    assert len(str(Scalar(10) ** 5000 / 3)) == 5003
    with pytest.raises(TypeError):
        Scalar(0.5)


def test_cancellation_costs_no_digits():
    assert float((Scalar(2) ** HALF - 1) ** 200) == pytest.approx((2**0.5 - 1) ** 200, rel=1e-12)


def test_a_root_never_guesses_a_sign():
    with pytest.raises(InputError, match="sign"):
        ((U - W) ** 2) ** HALF
    with pytest.raises(InputError, match="under a root"):
        (U**HALF).subs({"u": -1})

"""Sums of quotients, against Fractions and against their own common-denominator form."""

import pickle
from fractions import Fraction
from math import prod
from random import Random

import pytest
import sympy

from kato_form import InputError
from kato_form.input.constants import parse_coefficient, parse_scalar
from kato_form.operators import I, Scalar
from kato_form.printing.coefficients import written
from kato_form.scalars.evaluation import call
from kato_form.scalars.partial_fractions import partial_fractions
from kato_form.scalars.quotients import quotient_sum, quotients

x, y, z = map(Scalar.parameter, "xyz")
c, N, ONE = Scalar.complex_parameter("c"), Scalar.quanta("a"), Scalar(1)
HALF = Fraction(1, 2)
ROOT = Scalar(2) ** HALF
GAPS = [x - y, 2 * y - 2 * x, x + y + 1, x * z - x, 3 * z, Scalar(5), ROOT * x - y, x**HALF + 1]
GAPS += [1 / x - y, c + x, x * x - y * y, ROOT * (x - y), 6 * ROOT * x * z - 4 * y * z]
TOPS = [ONE, -x, I * y, ROOT / z, x - y, c * c.conjugate(), z / (x + 2), c]


def over(top, *gaps):
    return quotient_sum([(top, tuple((gap, 1) for gap in gaps))])


def random_pair(random):
    """A sum of quotients, and the same value from plain arithmetic."""
    terms = [
        (random.choice(TOPS), tuple((g, random.randint(1, 2)) for g in random.sample(GAPS, size)))
        for size in (0, 1, 2)
    ]
    plain = Scalar.sum(top / prod((g**n for g, n in gaps), start=ONE) for top, gaps in terms)
    return quotient_sum(terms), plain


@pytest.mark.parametrize("seed", range(25))
def test_operations_agree_with_the_common_denominator(seed):
    random = Random(seed)
    (a, plain_a), (b, plain_b) = random_pair(random), random_pair(random)
    point = {"x": 4, "y": Fraction(2, 7), "z": -3, "c": 1 + 2 * I}
    at_a, at_b = plain_a.subs(point), plain_b.subs(point)
    for found, expected in [
        (a, plain_a),
        (a - b, plain_a - plain_b),
        (a / (x + 3), plain_a / (x + 3)),
        (a * (2 * (y - x) ** 3 / z), plain_a * (2 * (y - x) ** 3 / z)),
        (a.conjugate(), plain_a.conjugate()),
        (a.real, plain_a.real),
        (a.imag, plain_a.imag),
        (a.subs({"y": z + 2}), plain_a.subs({"y": z + 2})),
        (pickle.loads(pickle.dumps(a)), plain_a),
        (parse_coefficient(str(a), ["c"]), plain_a),
        (parse_coefficient(str(plain_a), ["c"]), plain_a),
    ]:
        assert found.parts == expected.parts
        assert found == expected and expected == found and hash(found) == hash(expected)
        assert found != expected + x
    assert (a * b).subs(point) == (plain_a * b).subs(point) == at_a * at_b
    assert str(parse_coefficient(str(a), ["c"])) == str(a)
    numbers = {name: Scalar(value).to_sympy() for name, value in point.items()}
    for expression in (a.to_sympy(), sympy.sympify(str(a))):
        value = expression.subs({s: numbers[s.name] for s in expression.free_symbols})
        assert complex(value) == pytest.approx(complex(at_a))


@pytest.mark.parametrize("seed", range(25))
def test_partial_fractions_keep_the_value(seed):
    random = Random(seed)
    u, v = random.choice([(x, y), (x, ONE), (x * z, y * y)])
    top = Scalar.sum(random.choice(TOPS[:4]) * x ** random.randint(0, 7) for _ in range(4))
    gaps = (random.randint(1, 3) * u + random.randint(-2, 2) * v for _ in range(5))
    value = top / prod(gaps, start=y)
    split = partial_fractions(value)
    assert split.parts == value.parts
    assert all(len(key) <= 1 for key in quotients(split))


def test_an_identity_between_quotients_is_seen():
    zero = over(ONE, x - y, x - z) + over(ONE, y - x, y - z) + over(ONE, z - x, z - y)
    assert len(quotients(zero)) == 3 and not zero and zero == 0 and hash(zero) == hash(0)
    assert (zero - HALF).as_fraction() == -HALF and float(zero + 2) == 2
    assert (zero + x).as_variable() == x.as_variable()
    assert call("cos", zero + x) == call("cos", x) and (zero + x * x) ** HALF == x
    with pytest.raises(ZeroDivisionError):
        x / zero


def test_a_factor_cancels_its_gap():
    assert str((over(z, x - y) + over(z, x + y)) * (x * x - y * y)) == "2*x*z"


def test_only_a_pole_that_cancels_can_be_set():
    value = over(ONE, x - y, x - z) + over(ONE, y - x, y - z)
    assert value.subs({"x": 1, "y": 1}) == -1 / (1 - z) ** 2
    with pytest.raises(ZeroDivisionError):
        value.subs({"x": z})


def test_many_gaps_are_never_put_together():
    w = [Scalar.parameter(f"w{k}") for k in range(60)]
    value = Scalar.sum(over(x, w[k] - 2 * w[k - 1]) for k in range(60))
    assert value and value == parse_coefficient(str(value)) and not value.imag
    assert len({value, Scalar(value), 2 * value / 2}) == 1 and not value.is_rational
    numbers = [3**k for k in range(60)]
    expected = sum(Fraction(1, numbers[k] - 2 * numbers[k - 1]) for k in range(60))
    assert value.subs({f"w{k}": n for k, n in enumerate(numbers)}) == x * expected


def test_a_gap_with_a_number_operator_is_never_cancelled():
    value = over(N, x * N + y)
    assert (value.parameters, value.number_operators) == ({"x", "y"}, {"a"})
    assert value.at_quanta({"a": 2}) == 2 / (2 * x + y) and value.subs({"a": 2}) == value
    assert value.at_quanta({"a": N + 1}) == over(N + 1, x * N + x + y)
    for same in (value.subs({"x": 1, "y": 0}), N / N, parse_coefficient("N(a)/N(a)")):
        assert str(same) == "N(a)/N(a)" and not same.is_rational
        with pytest.raises(ZeroDivisionError):
            same.at_quanta({"a": 0})
        with pytest.raises(InputError, match="quanta"):
            float(same)
    with pytest.raises(InputError):
        parse_scalar("N(a)")


def test_a_number_operator_is_spelled_in_each_language():
    value = over(x, 3 * N + 1)
    assert r"\frac{x}{3 \hat N_{a} + 1}" in written("E", [value], "latex")
    assert sympy.sympify(written("E", [value], "sympy", shows_alpha=False)) == value.to_sympy()


@pytest.mark.parametrize(
    "text", ["x/y*z", "x/y/z", "2**3*x/(y)**2", "-(x - y)**2/(2*(x + y))**2", "x**2**3", "0*x/y"]
)
def test_other_spellings_mean_what_they_mean_in_input(text):
    assert parse_coefficient(text) == parse_scalar(text)

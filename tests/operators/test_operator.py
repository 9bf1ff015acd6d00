"""Operator and series arithmetic, against NumPy."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest

from kato_form import BosonOperator, InputError, MatrixOperator, Series
from kato_form.operators import Entry, I, Monomial

LEVELS = 12


def random_boson(random):
    keys = (Monomial(Fraction(0), (random.randint(0, 3),), (random.randint(0, 3),)) for _ in "abc")
    return BosonOperator(1, {key: random.randint(1, 5) + I * random.randint(-2, 2) for key in keys})


def random_matrix(random):
    keys = (Entry(random.randrange(LEVELS), random.randrange(LEVELS)) for _ in range(40))
    return MatrixOperator(LEVELS, {key: random.randint(1, 5) + I for key in keys})


def dense(operator):
    total, lower = np.zeros((LEVELS, LEVELS), complex), np.diag(np.sqrt(range(1, LEVELS)), 1)
    power = np.linalg.matrix_power
    for key, value in operator.terms.items():
        if isinstance(key, Entry):
            total[key] += complex(value)
        else:
            total += complex(value) * power(lower.T, *key.create) @ power(lower, *key.annihilate)
    return total


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("make", [random_boson, random_matrix])
def test_arithmetic(make, seed):
    random = Random(seed)
    a, b = make(random), make(random)
    x, y = dense(a), dense(b)
    found = dense(a.commutator(b.dagger()) + 2 - b**2 / 3)
    expected = x @ y.conj().T - y.conj().T @ x + 2 * np.eye(LEVELS) - y @ y / 3
    # The top states feel the truncation of the basis.
    assert np.allclose(found[:8, :8], expected[:8, :8])


def test_series_keep_the_orders_that_both_know():
    random = Random(0)
    a, b, c = (random_boson(random) for _ in range(3))
    assert Series([a, b, c]) * Series([c, a]) == Series([a * c, a * a + b * c])
    assert Series([a, b, c]).at(2) == a + 2 * b + 4 * c
    with pytest.raises(IndexError, match="orders 0 to 1"):
        Series([a, b])[2]


def test_operators_on_different_spaces_do_not_mix():
    with pytest.raises(InputError, match="different spaces"):
        BosonOperator(1) + BosonOperator(2)

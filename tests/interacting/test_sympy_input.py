"""A SymPy user names a subspace, and gives values, in the terms of the Hamiltonian."""

from fractions import Fraction

import pytest
from sympy import Rational, Symbol
from sympy.physics.quantum import Dagger
from sympy.physics.quantum.boson import BosonOp

import kato_form


def frozen(first, second):
    a, b, g = BosonOp(first), BosonOp(second), Symbol("g")
    hamiltonian = 5 * Dagger(a) * a + 7 * Dagger(b) * b + g * (Dagger(a) * b + Dagger(b) * a)
    return kato_form.block_diagonalize(hamiltonian, 2, small=g, subspace=f"{second}=0")


@pytest.mark.parametrize("names", [("a1", "a2"), ("a0", "a1"), ("a", "b"), ("a_t", "a_r")])
def test_a_subspace_names_bosons_as_they_were_written(names):
    found = frozen(*names).subs({"g": 1}).hamiltonian
    assert [x.to_matrix(2)[1, 1] for x in found] == [5, 0, 1 / (5 - 7)]


def test_a_value_may_be_a_sympy_number():
    result = frozen("a1", "a2")
    assert result.subs({"g": Rational(1, 3)}) == result.subs({"g": Fraction(1, 3)})


def test_states_and_resonances_go_by_the_names_of_bosons():
    a0, a1, g = BosonOp("a0"), BosonOp("a1"), Symbol("g")
    free = 5 * Dagger(a0) * a0 + 11 * Dagger(a1) * a1
    text = free + g * (Dagger(a0) ** 2 * a1 + Dagger(a1) * a0**2)
    result = kato_form.block_diagonalize(text, 1, small=g, resonances="a1=2*a0")
    assert result.system.resonances == ((-2, 1),)
    assert kato_form.matrix_element(result, "H", "a1=1", "a1=1")[0] == 11

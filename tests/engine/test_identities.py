"""The paper's identities between superoperators, on seeded random Hamiltonians."""

from functools import partial

import oracle
import pytest
import random_systems

import kato_form
from kato_form.input.loading import build_operator, build_system
from kato_form.operators import Series

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
ORDER = 3


@pytest.fixture(
    params=[
        (make, seed)
        for make in (random_systems.oscillators, random_systems.matrices)
        for seed in (5, 6, 7)
    ],
    ids=lambda choice: f"{choice[0].__name__}-{choice[1]}",
)
def case(request):
    make, seed = request.param
    source, hermitian = make(seed)
    system = build_system(source, ORDER)
    hermitian = build_operator(system, hermitian)
    first = Series([system.hamiltonian[1], *(hermitian * 0).truncated(ORDER - 1)])
    # A product of Hermitian operators is neither Hermitian nor anti-Hermitian.
    operand = hermitian * first + hermitian
    return system, hermitian, operand, partial(kato_form.apply, system=system, order=ORDER)


def test_unperturbed_superoperators(case):
    system, _, x, apply = case
    average, integral = apply("P", x), apply("S", x)
    assert average == oracle.diagonal(system, x)
    assert apply("L", integral) == x - average
    assert oracle.is_zero(apply("S", average))
    assert apply("L", x) == Series(system.hamiltonian[0].commutator(term) for term in x)
    assert apply("L1", x) == Series(system.hamiltonian[1].commutator(term) for term in x)


def test_perturbed_superoperators(case):
    system, _, x, apply = case
    hamiltonian, average = system.hamiltonian, apply("P_H", x)
    assert apply("P_H", hamiltonian) == hamiltonian
    assert apply("P_H", average) == average
    assert apply("L_H", x) == hamiltonian.commutator(x)
    assert apply("S_H", hamiltonian.commutator(x)) == x - average
    assert apply("D_H", x) == hamiltonian.commutator(average)


@pytest.mark.parametrize("method", ["kato", "van-vleck", "magnus"])
def test_the_transformations_are_inverse_and_intertwine(case, method):
    system, _, x, apply = case
    moved = apply("V", x, method=method)
    assert moved != x
    assert apply("U", moved, method=method) == x
    assert apply("V", apply("P_H", x), method=method) == oracle.diagonal(system, moved)


def test_the_direct_transform_of_h0_is_an_integral_of_motion(case):
    system, _, _, apply = case
    integral = apply("U", system.hamiltonian[0])
    assert any(list(integral)[1:])
    assert oracle.is_zero(system.hamiltonian.commutator(integral))


def test_uniqueness_keeps_the_spectrum_and_is_undone_by_the_connecting_generator(case):
    system, first, operand, _ = case
    second = operand + operand.dagger()
    start, end = (kato_form.block_diagonalize(system, ORDER, uniqueness=f) for f in (first, second))
    assert kato_form.verify(start).passed
    connecting = kato_form.connecting_generator(system, ORDER, first, second)
    assert connecting == oracle.diagonal(system, connecting) == connecting.dagger()
    assert oracle.inverse_ordered(connecting, end.hamiltonian) == start.hamiltonian


def test_uniqueness_changes_a_degenerate_block():
    plain, turned = (kato_form.block_diagonalize("henon", 3, uniqueness=f) for f in (None, "q1^2"))
    assert plain.hamiltonian[2] == turned.hamiltonian[2]
    assert plain.hamiltonian[3] != turned.hamiltonian[3]

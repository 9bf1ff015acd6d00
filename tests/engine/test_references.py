"""Results against published ones, and against calculations in Fock space."""

from fractions import Fraction

import pytest
import sympy
from support import DATA, published

import kato_form
from kato_form.operators import Entry, I, Monomial

KATO_ALGORITHMS = ["explicit", "triangle", "projector", "flow"]


def reference(name):
    return kato_form.load(DATA / f"{name}.json").hamiltonian


@pytest.mark.parametrize("algorithm", KATO_ALGORITHMS)
def test_henon_heiles(algorithm):
    result = kato_form.block_diagonalize("henon", 12, algorithm=algorithm)
    assert result.algorithm == algorithm
    assert result.hamiltonian == reference("henon-kato-12")


@pytest.mark.parametrize(
    "choice",
    [{"algorithm": name} for name in [*KATO_ALGORITHMS, "hypervirial", "auto"]]
    + [{"method": "van-vleck"}, {"method": "magnus"}],
    ids=str,
)
def test_every_way_gives_one_quartic_oscillator(choice):
    assert kato_form.block_diagonalize("quartic", 12, **choice).hamiltonian == reference(
        "quartic-12"
    )


@pytest.mark.parametrize("method", ["van-vleck", "magnus"])
@pytest.mark.parametrize("generator", [False, True])
def test_other_methods_on_henon_heiles(method, generator):
    result = kato_form.block_diagonalize("henon", 10, method=method, generator=generator)
    assert result.hamiltonian == reference(f"henon-{method}-10")


def test_the_methods_part_at_order_eight_with_equal_spectra():
    methods = ["kato", "van-vleck", "magnus"]
    results = [kato_form.block_diagonalize("henon", 8, method=method) for method in methods]
    for first, second in zip(results, results[1:] + results[:1], strict=True):
        assert [a == b for a, b in zip(first.hamiltonian, second.hamiltonian, strict=True)] == [
            *[True] * 8,
            False,
        ]
        assert kato_form.verify(first).passed


def test_the_default_equals_the_paper_s_algorithm_at_order_twenty():
    default, explicit = (
        kato_form.block_diagonalize("henon", 20, algorithm=name) for name in ("auto", "explicit")
    )
    assert default.algorithm != "explicit"
    assert len(default.hamiltonian[20]) > 300
    assert default.hamiltonian == explicit.hamiltonian


def test_the_generator_starts_with_i_s_h1():
    result = kato_form.block_diagonalize("henon", 6, generator=True)
    perturbation = result.system.hamiltonian[1]
    assert result.generator[0].terms == {
        Monomial(term.hbar - 1, term.create, term.annihilate): I * value / sum(term.shift)
        for term, value in perturbation.terms.items()
    }
    assert result.generator == result.generator.dagger()
    assert [bool(operator) for operator in result.generator] == [True] * 6


@pytest.mark.parametrize("algorithm", ["projector", "flow", "hypervirial"])
def test_the_published_quartic_ground_state(algorithm):
    known = published("quartic_ground_state")
    result = kato_form.block_diagonalize(known["hamiltonian"], 25, algorithm=algorithm)
    vacuum = [x.terms[Monomial(n + 1, (0,), (0,))] for n, x in enumerate(result.hamiltonian)]
    assert vacuum == [Fraction(text) for text in known["coefficients"]]


@pytest.mark.parametrize(
    "choice",
    [{"algorithm": name} for name in KATO_ALGORITHMS]
    + [{"method": "van-vleck"}, {"method": "magnus"}],
    ids=str,
)
def test_mathieu_s_lowest_characteristic_value(choice):
    """DLMF 28.6.1, from -y'' + 2q cos(2x) y = a y in the basis cos(2kx)."""
    size = 7
    coupling = sympy.Matrix(size, size, lambda i, j: int(abs(i - j) == 1))
    coupling[0, 1] = coupling[1, 0] = sympy.sqrt(2)
    energies = sympy.diag(*(4 * k * k for k in range(size)))
    result = kato_form.block_diagonalize((energies, coupling), 8, **choice)
    expected = ["0", "0", "-1/2", "0", "7/128", "0", "-29/2304", "0", "68687/18874368"]
    assert [x.terms.get(Entry(0, 0), 0) for x in result.hamiltonian] == list(
        map(Fraction, expected)
    )


def test_linearly_coupled_oscillators_give_the_normal_modes():
    text = "(p1^2 + q1^2)/2 + (p2^2 + 9*q2^2)/2 + alpha*q1*q2"
    result = kato_form.block_diagonalize(text, 8)
    assert {term.degree for x in result.hamiltonian for term in x.terms} == {0, 2}
    alpha = sympy.Symbol("alpha")
    for quanta, sign in (((1, 0), -1), ((0, 1), 1)):
        exact = sympy.sqrt(5 + sign * sympy.sqrt(16 + alpha**2)).series(alpha, 0, 9).removeO()
        found = [x.terms.get(Monomial(1, quanta, quanta), 0) for x in result.hamiltonian]
        assert found == [Fraction(str(exact.coeff(alpha, n))) for n in range(9)]


@pytest.mark.parametrize("algorithm", [*KATO_ALGORITHMS, "hypervirial"])
def test_the_classical_pendulum(algorithm):
    text = "p^2/2 + (1 - cos(sqrt(alpha)*q))/alpha"
    result = kato_form.block_diagonalize(text, 4, classical=True, algorithm=algorithm)
    expected = ["1", "-1/16", "-1/256", "-5/8192", "-33/262144"]
    assert [dict(x.terms) for x in result.hamiltonian] == [
        {Monomial(n, (n,), (n,)): Fraction(text)} for n, text in enumerate(expected, 1)
    ]

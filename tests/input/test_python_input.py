"""SymPy expressions, and matrices from lists, SymPy, NumPy and SciPy."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy
from support import says
from sympy.physics.quantum import Dagger, hbar
from sympy.physics.quantum.boson import BosonOp

from kato_form.errors import InputError
from kato_form.input.loading import build_operator, build_system
from kato_form.operators import Entry, I, Scalar

alpha, g, w = sympy.symbols("alpha g w")


def same(expression, text, **options):
    one, other = (build_system(source, 3, **options) for source in (expression, text))
    return one.hamiltonian == other.hamiltonian


def test_commuting_symbols():
    q, p = sympy.symbols("q p")
    potential = (1 - sympy.cos(sympy.sqrt(alpha) * q)) / alpha + 0.1 * alpha * sympy.pi * q**3
    assert same(p**2 / 2 + potential, "p^2/2 + (1 - cos(sqrt(alpha)*q))/alpha + alpha*pi*q^3/10")
    mixed = p**2 + q**2 + alpha * q**2 * p**2
    with pytest.raises(InputError, match="commutative=False"):
        build_system(mixed, 1)
    assert same(mixed, "p^2 + q^2 + alpha*q^2*p^2", classical=True)


def test_noncommuting_symbols_keep_their_order():
    q, p = sympy.symbols("q p", commutative=False)
    assert same(p**2 + w * q**2 + alpha * q * p**2 * q, "p^2 + w*q^2 + alpha*q*p^2*q")
    with pytest.raises(InputError, match=r"not Hermitian.*\n  in alpha\*q\*p"):
        build_system(p**2 + q**2 + alpha * q * p, 1)


def test_boson_operators():
    a, b = BosonOp("a"), BosonOp("b")
    coupling = g * Dagger(a) * b**2
    hamiltonian = hbar * (w * Dagger(b) * b + a * Dagger(a)) + alpha * (coupling + Dagger(coupling))
    assert same(hamiltonian, "hbar*(w*ad2*a2 + a1*ad1) + alpha*g*(ad1*a2^2 + ad2^2*a1)")
    system = build_system(hamiltonian, 1)
    assert "in this order: a, b" in " ".join(system.notes)
    assert build_operator(system, Dagger(b) * a) == build_operator(system, "ad2*a1")


def test_an_exported_series_reads_back():
    series = build_system("henon", 1).hamiltonian
    assert build_system(series.to_sympy(), 1).hamiltonian == series


@pytest.mark.parametrize(
    "term", [sympy.erf(g), sympy.oo, sympy.Function("cos")(g), sympy.Symbol("B", commutative=False)]
)
def test_what_sympy_can_say_and_we_cannot(term):
    q, p = sympy.symbols("q p")
    with pytest.raises(InputError, match=r"cannot be used|no operator's name"):
        build_system(p**2 + q**2 + alpha * term * q**3, 1)


@pytest.mark.parametrize(
    "pair",
    [
        ([0, "1/2"], [[0, "0.1 - 2*I"], ["0.1 + 2*I", 3]]),
        (np.array([0, 0.5]), np.array([[0, 0.1 - 2j], [0.1 + 2j, 3]])),
        (np.diag([0, 0.5]), np.array([[0, 0.1 - 2j], [0.1 + 2j, 3]], dtype=np.complex64)),
        (scipy.sparse.diags([0, 0.5]), scipy.sparse.csr_array([[0, 0.1 - 2j], [0.1 + 2j, 3]])),
        (sympy.diag(0, 0.5), sympy.Matrix([[0, 0.1 - 2 * sympy.I], [0.1 + 2 * sympy.I, 3]])),
        (sympy.Matrix([0, 0.5]), "[[0, 0.1 - 2*I], [0.1 + 2*I, 3]]"),
    ],
)
def test_matrices_from_anywhere(pair):
    system = build_system(pair, 2)
    corner = Fraction(1, 10) - 2 * I
    assert system.energies == (0, Fraction(1, 2))
    expected = {Entry(0, 1): corner, Entry(1, 0): corner.conjugate(), Entry(1, 1): 3}
    assert system.hamiltonian[1].terms == expected
    assert not system.hamiltonian[2]


def test_symbolic_matrices_higher_orders_and_observables():
    flip = sympy.Matrix([[0, g], [g, 0]])
    system = build_system(
        ([0, w], flip, sympy.eye(2)), 2, parameters={"g": 2}, observables={"x": "[[0, g], [0, 0]]"}
    )
    assert system.energies == (0, Scalar.parameter("w"))
    assert system.hamiltonian[2] == 1
    assert system.observables["x"][0].terms == {Entry(0, 1): 2}
    assert build_operator(system, "H1")[0] == system.hamiltonian[1]


@pytest.mark.parametrize(
    ("pair", "options", "cause"),
    [
        (([0, 1], [[0, 1], [2, 0]]), {}, "entry [1][0] must be 1, but it is 2"),
        (([0, 1], [[0, 0.3001], [0.3, 0]]), {}, "must be 3001/10000, but it is 3/10"),
        (([0, 1], [["I", 0], [0, 0]]), {}, "entry [0][0] is I"),
        (([0, 1], [[0, 1], [1]]), {}, "entry [1][1] is missing"),
        (([0, 1, 2], [[0, 1], [1, 0]]), {}, "2 rows, but there are 3 states"),
        (([0, 1], [[0, None], [1, 0]]), {}, "H1[0][1] must be a number"),
        (([0, 1], [[0, np.inf], [1, 0]]), {}, "H1[0][1] must be a finite number"),
        (([0, 1], [[0, "alpha"], ["alpha", 0]]), {}, "leave alpha out"),
        (([[0, 1], [1, 0]], [[0, 1], [1, 0]]), {}, "must be diagonal"),
        (([0, 1j], [[0, 1], [1, 0]]), {}, "not real"),
        ((["1", "cos(1)^2 + sin(1)^2"], [[0, 1], [1, 0]]), {}, "written in two ways"),
        (([1, 1], [[0, 1], [1, 0]]), {"blocks": [0, 1]}, "lie in different blocks"),
        (([0, 1], [[0, 1], [1, 0]]), {"blocks": [0]}, "one label for each"),
        (([0, 1], [[0, 1], [1, 0]]), {"resonances": ["1,-1"]}, "give blocks"),
        (([0, 1], [[0, 1], [1, 0]]), {"classical": True}, "no classical limit"),
        (([0, 1], [[0, 1], [1, 0]]), {"uniqueness": "[[0, 1], [0, 0]]"}, "not Hermitian"),
        (([0, 1], [[0, 1], [1, 0]]), {"observables": {"x": "q"}}, "[[0, 1], [1, 0]]"),
        (np.eye(2), {}, "(H0, H1)"),
    ],
)
def test_bad_matrices(pair, options, cause):
    with pytest.raises(InputError) as error:
        build_system(pair, 2, **options)
    assert says(str(error.value), cause)

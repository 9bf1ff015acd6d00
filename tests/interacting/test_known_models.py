"""Published results for transmons, Hubbard and Anderson models, and Kitaev's honeycomb."""

import json
from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
import pytest
import sympy
from modes.matrices import Mode, Space
from support import DATA

import kato_form

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")

MODELS = json.loads((DATA / "models.json").read_text(encoding="utf-8"))
POINT = {"w1": 5, "w2": Fraction(43, 10), "d1": Fraction(-3, 10), "d2": Fraction(-1, 4)}
DUFFING = "w1*ad*a + w2*bd*b + d1*ad^2*a^2/2 + d2*bd^2*b^2/2"
COUPLINGS = {"rwa": "ad*b + bd*a", "full": "(a + ad)*(b + bd)"}
SQUARE = [(1, 2), (2, 3), (3, 4), (4, 1)]
both_methods = pytest.mark.parametrize("method", ["kato", "schrieffer-wolff"])


def formula(text, **names):
    return sympy.sympify(text, {k: sympy.sympify(v) for k, v in names.items()})


def coefficient(operator, create, annihilate):
    found = operator.terms[0, create, annihilate].to_sympy()
    return found.xreplace({x: sympy.Symbol(x.name) for x in found.free_symbols})


def assert_shift(text, order, wanted, point, method):
    """E11 - E10 - E01 + E00: exactly from the two qubits, and in floats from the two bosons."""
    options = {"small": "g", "method": method}
    qubits = kato_form.block_diagonalize(text, order, subspace="a,b<=1", **options)
    assert sympy.cancel(4 * coefficient(qubits.hamiltonian[order], (1, 1), (1, 1)) - wanted) == 0
    bosons = kato_form.block_diagonalize(text, order, **options).subs(point | {"g": 1})
    energies = bosons.hamiltonian[order].to_matrix(2).diagonal()
    assert energies @ [1, -1, -1, 1] == pytest.approx(float(wanted.subs(point | {"g": 1})), 1e-11)


@both_methods
def test_a_transmon_in_the_rotating_wave_approximation(method):
    model = MODELS["transmon-chi-rwa"]
    wanted = 2 * formula(model["value"], D="wq - wr")
    assert_shift(model["hamiltonian"], 2, wanted, {"wq": 5, "wr": 7, "d": Fraction(-1, 3)}, method)


@both_methods
def test_a_transmon_with_counter_rotating_terms(method):
    model = MODELS["transmon-chi-full"]
    point = {"wt": -5, "wr": 7, "d": Fraction(-3, 11)}
    assert_shift(model["hamiltonian"], 2, formula(model["value"]), point, method)


@both_methods
@pytest.mark.parametrize("coupling", COUPLINGS)
def test_zz_of_two_duffing_oscillators(coupling, method):
    values = MODELS["zz-two-duffing"]["value"]
    text, g = f"{DUFFING} + g*({COUPLINGS[coupling]})", sympy.Symbol("g")
    rwa = formula(values["rwa g^2"], D="w1 - w2")
    second = formula(values[f"{coupling} g^2"], D="w1 - w2", S="w1 + w2", rwa=rwa)
    assert_shift(text, 2, g**2 * second, POINT, method)
    for name, value in POINT.items():
        text = text.replace(name, f"({value})")
    assert_shift(text, 4, g**4 * formula(values[f"{coupling} g^4 at the point"]), {}, method)


@both_methods
def test_the_exchange_through_a_tunable_coupler(method):
    sites = {"b1": "1", "b2": "2", "c": "c"}
    text = " + ".join(f"w{j}*N({b}) + d{j}*N({b})*(N({b}) - 1)/2" for b, j in sites.items())
    text += " + alpha*(g1*(b1 + b1†) + g2*(b2 + b2†))*(c + c†) + alpha^2*g12*(b1 + b1†)*(b2 + b2†)"
    result = kato_form.block_diagonalize(
        text, 2, modes={"b1,b2,c": "boson"}, subspace=["b1,b2<=1", "c=0"], method=method
    )
    found = coefficient(result.hamiltonian[2], (1, 0), (0, 1))
    assert sympy.cancel(found - formula(MODELS["tunable-coupler"]["value"])) == 0


def hubbard(bonds, order, **options):
    sites = range(1, np.max(bonds) + 1)
    text = " + ".join(f"U*N(u{j})*N(d{j})" for j in sites)
    text += "".join(f" - t*(u{i}†*u{j} + d{i}†*d{j} + h.c.)" for i, j in bonds)
    modes = {",".join(f"u{j},d{j}" for j in sites): "fermion"}
    return kato_form.block_diagonalize(text, order, modes=modes, small="t", **options)


def spin_products(count):
    m = Space([Mode(f"s{j}", "qubit", 2) for j in range(1, count + 1)])

    def dot(i, j):
        return sum(m(f"s{axis}{i} s{axis}{j}") for axis in "xyz") / 4

    def ring(i, j, k, n):
        return dot(i, j) @ dot(k, n) + dot(i, n) @ dot(j, k) - dot(i, k) @ dot(j, n)

    return dot, ring, np.eye(m.size)


@both_methods
def test_ring_exchange_on_one_square(method):
    text = MODELS["hubbard-ring-exchange"]["value"]["one square"]
    parts = (part.split(" = ") for part in text.split(", "))
    j = {name: float(formula(value).subs({"t": 1, "U": 2})) for name, value in parts}
    dot, ring, one = spin_products(4)
    wanted = j["J1"] * sum(dot(*bond) for bond in SQUARE) + j["J2"] * (dot(1, 3) + dot(2, 4))
    wanted += j["Jc"] * ring(1, 2, 3, 4) + j["constant"] * one
    result = hubbard(SQUARE, 4, subspace="u[j]+d[j]=1", method=method).subs({"t": 1, "U": 2})
    # Every number here is a short binary fraction, so floats are exact.
    assert (sum(x.to_matrix(1) for x in result.hamiltonian) == wanted).all()


def test_ring_exchange_on_a_ladder():
    """The model's general form, on two squares that share a bond."""
    squares = [(1, 2, 4, 3), (3, 4, 6, 5)]
    bonds = sorted({tuple(sorted(x)) for s in squares for x in pairwise([*s, s[0]])})
    ends = [set(x) ^ set(y) for x, y in combinations(bonds, 2) if set(x) & set(y)]
    dot, ring, one = spin_products(6)
    heisenberg = sum(dot(*bond) - one / 4 for bond in bonds)
    fourth = -16 * heisenberg + 4 * sum(dot(*pair) - one / 4 for pair in ends)
    for square in squares:
        fourth += 80 * ring(*square) - 4 * sum(dot(*x) for x in combinations(square, 2)) + one
    found = hubbard(bonds, 4, subspace="u[j]+d[j]=1").subs({"t": 1, "U": 1}).hamiltonian
    assert (found[2].to_matrix(1) == 4 * heisenberg).all()
    assert (found[4].to_matrix(1) == fourth).all()


def test_the_ground_energy_of_a_hubbard_square():
    # Symmetry fixes this singlet at every order.
    state = np.zeros(16)
    state[[0b0101, 0b1010]], state[[0b0011, 0b0110, 0b1100, 0b1001]] = 2, -1
    wanted = formula(MODELS["hubbard-square-ground-energy"]["value"]).subs("U", 1)
    result = hubbard(SQUARE, 10, subspace="u[j]+d[j]=1", parameters={"U": 1}).subs({"t": 1})
    for n, operator in enumerate(result.hamiltonian):
        assert (operator.to_matrix(1) @ state == int(wanted.coeff("t", n)) * state).all()


@both_methods
def test_the_hubbard_dimer_has_a_value_in_every_state(method):
    m = Space([Mode(name, "fermion", 2) for name in ("u1", "d1", "u2", "d2")])
    hop = m("u1† u2") + m("d1† d2")
    exact = np.linalg.eigvalsh(m("N(u1) N(d1)") + m("N(u2) N(d2)") - (hop + hop.T) / 50)
    result = hubbard([(1, 2)], 8, method=method).subs({"t": Fraction(1, 50), "U": 1})
    found = np.linalg.eigvalsh(sum(x.to_matrix(1) for x in result.hamiltonian))
    np.testing.assert_allclose(found, exact, rtol=0, atol=1e-12, equal_nan=False)


@both_methods
def test_anderson_becomes_kondo(method):
    text = "ed*(N(u1) + N(d1)) + U*N(u1)*N(d1)" + "".join(
        f" + e{k}*(N({k}u) + N({k}d)) + V*(Dagger({k}u)*u1 + Dagger({k}d)*d1 + h.c.)" for k in "kq"
    )
    modes = {"u1,d1,ku,kd,qu,qd": "fermion"}
    result = kato_form.block_diagonalize(
        text, 2, modes=modes, small="V", subspace="u1+d1=1", method=method
    )
    # The term S+ kd† qu of J S.(c† sigma c)/2.
    found = 2 * coefficient(result.hamiltonian[2], (1, 0, 1, 0, 0), (0, 0, 0, 1, 0))
    assert sympy.cancel(found - formula(MODELS["anderson-to-kondo"]["value"])) == 0


def test_the_plaquette_of_the_toric_code():
    model = MODELS["kitaev-toric-limit"]
    text = model["hamiltonian"]
    for j in range(8):
        for axis in "XYZ":
            text = text.replace(f"{axis}{j}", f"s{axis.lower()}{j + 1}")
    point = {"Jx": 3, "Jy": 5, "Jz": 2}
    result = kato_form.block_diagonalize(text, 4, modes={"s1..s8": "qubit"}, small="Jx,Jy")
    matrices = [x.to_matrix(1) for x in result.subs(point).hamiltonian]
    low = np.flatnonzero(matrices[0].diagonal() == -8)
    energies = np.linalg.eigvalsh(sum(matrices)[np.ix_(low, low)])
    size = float(formula(model["value"]).subs(point))
    np.testing.assert_allclose(energies - energies.mean(), [-size] * 8 + [size] * 8, atol=1e-12)

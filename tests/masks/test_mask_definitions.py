"""Under a mask, each method against its definition, Pymablock and numerical diagonalization."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from random import Random

import numpy as np
import oracle
import pytest
import random_systems

import kato_form

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")

METHODS = ("kato", "van-vleck", "magnus")
CHAIN = "10*ad1*a1 + 11*ad2*a2 + 13*ad3*a3 + alpha*(ad1*a2 + 2*ad2*a3 + ad1^2*a2*a3 + h.c.)"
PAIR = "(p1^2 + q1^2)*101/100 + (p2^2 + q2^2)/2 + alpha*q1*q2^2"
# With orders, the options that keep couplings, and the methods to try.
SYSTEMS = {
    "no multiples": (PAIR, 4, {"keep": "1,-2"}, METHODS[:2]),
    "no sums": (CHAIN, 3, {"keep": ["w1=w2", "w2=w3"]}, METHODS[1:]),
    "beside a resonance": (CHAIN, 3, {"keep": "w1=w2", "resonances": "w2=w3"}, ["kato"]),
    "no conserved number": (PAIR + " + alpha*q1*q2", 3, {"keep": ["1,-2", "1,-1"]}, ["kato"]),
    "uniqueness": (PAIR, 3, {"keep": "1,-2", "uniqueness": "q1*q2^2"}, ["kato"]),
    "classical": (PAIR, 4, {"keep": "1,-2", "classical": True}, ["magnus"]),
    "one of two degenerate modes": (
        "(px^2 + py^2 + x^2 + y^2)/2 + (pz^2 + z^2)*101/100 + alpha*z*(x^2 + y^2)",
        2,
        {"keep": "w3=2*w1"},
        ["kato"],
    ),
    "a qubit, with symbols": (
        "w*ad*a + W*sz/2 + alpha*(a + ad)*(sx + sz)",
        3,
        {"keep": "a=s"},
        ["van-vleck"],
    ),
}


def run(system, order, **options):
    return kato_form.block_diagonalize(system, order, workers=1, **options)


@pytest.mark.parametrize("name", SYSTEMS)
def test_modes(name):
    text, order, options, methods = SYSTEMS[name]
    for method in methods:
        result = run(text, order, method=method, generator=True, **options)
        if "classical" not in options:
            oracle.check(result)
        assert kato_form.verify(result)
        shifts = {result.system.space.shift(term) for term in result.hamiltonian[1].coefficients}
        assert set(result.system.keep) <= shifts and result.system.keep
        # Alone, the Hamiltonian is computed from pruned operators.
        assert run(text, order, method=method, **options).hamiltonian == result.hamiltonian


@pytest.mark.parametrize("seed, method", list(enumerate([*METHODS, "schrieffer-wolff"])))
def test_random_matrices(seed, method):
    random, energies = Random(seed), [0, 1, 3, 3, 7]
    first, second, other = (random_systems.hermitian_matrix(random, 5) for _ in range(3))
    keep = [(0, 1), (1, 2), random.choice(list(combinations(range(2, 5), 2)))]
    operators = {"observables": {"A": other}, "integrals": {"B": other}}
    result = run(
        (energies, first, second), 4, keep=keep, method=method, generator=True, **operators
    )
    oracle.check(result)
    assert kato_form.verify(result)
    assert run((energies, first, second), 4, keep=keep, method=method).hamiltonian == (
        result.hamiltonian
    )

    def error(alpha):
        pair = (result.hamiltonian, result.system.hamiltonian)
        return np.ptp([np.linalg.eigvalsh(h.at(alpha).to_matrix()) for h in pair], axis=0).max()

    assert error(Fraction(1, 200)) / error(Fraction(1, 400)) == pytest.approx(32, rel=0.1)
    other_method = "magnus" if method == "schrieffer-wolff" else "schrieffer-wolff"
    bare = replace(result, method=other_method, generator=None, observables={}, integrals={})
    assert kato_form.verify(bare).first_wrong_order == 3


def test_schrieffer_wolff_is_pymablocks():
    """Order 4 from Pymablock 2.2.1, with `fully_diagonalize` true for 0,2 and 0,3 and 1,3."""
    first = [[4, 3, 3, 4], [3, 0, -2, 0], [3, -2, -4, 0], [4, 0, 0, -2]]
    second = [[2, 3, -2, 0], [3, -4, -1, -3], [-2, -1, 4, -1], [0, -3, -1, 2]]
    keep = [(0, 1), (1, 2), (2, 3)]
    result = run(([6, 11, 0, 4], first, second), 4, keep=keep, method="schrieffer-wolff")
    upper = {
        tuple(key): str(x) for key, x in result.hamiltonian[4].terms.items() if key[0] <= key[1]
    }
    assert upper == {
        (0, 0): "2455/56",
        (0, 1): "1563/98",
        (1, 1): "27/7",
        (1, 2): "1357/112",
        (2, 2): "-17/8",
        (2, 3): "-3517/196",
        (3, 3): "-319/7",
    }


def test_levels_of_a_fermi_resonance():
    result, alpha = run(PAIR, 4, keep="1,-2"), Fraction(1, 100)
    exact = np.linalg.eigvalsh(result.system.hamiltonian.at(alpha).to_matrix(12))
    found = kato_form.levels(result, alpha, count=6)
    assert len(found) == 6
    for level, energy in zip(found, exact, strict=False):
        assert abs(level.energy - energy) <= level.error < 1e-6


def test_verify_holds_a_result_to_its_own_mask():
    masked, whole = (run(PAIR, 4, **{key: "1,-2"}) for key in ("keep", "resonances"))
    assert "couples different blocks" in str(kato_form.verify(whole, system=masked.system))
    assert not kato_form.verify(masked, system=whole.system)

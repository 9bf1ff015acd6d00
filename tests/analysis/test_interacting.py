"""Levels and series with an interacting H0 or a subspace, against NumPy's diagonalization."""

import json
import warnings
from fractions import Fraction
from random import Random

import numpy as np
import pytest
import sympy
from modes.matrices import Mode, Space
from support import cli

import kato_form
from kato_form import InputError

RWA, FULL = "ad*b + bd*a", "(a + ad)*(b + bd)"
PAIR = Space([Mode("a", "boson", 11), Mode("b", "boson", 11)])


def duffing(values, coupling, order, **options):
    text = "({})*ad*a + ({})*bd*b + ({})*ad^2*a^2/2 + ({})*bd^2*b^2/2".format(*values)
    with warnings.catch_warnings(action="ignore"):
        return kato_form.block_diagonalize(
            f"{text} + alpha*({coupling})", order, workers=1, **options
        )


def diagonalized(values, coupling, alpha):
    """For each state, the energies of the eigenvectors that hold a fair share of it."""
    w1, w2, d1, d2 = (float(Fraction(x)) for x in values)
    n, m = PAIR.quanta.T
    v = PAIR("a† b") + (PAIR("a b") if coupling == FULL else 0)
    h0 = np.diag(w1 * n + w2 * m + d1 * n * (n - 1) / 2 + d2 * m * (m - 1) / 2)
    energies, vectors = np.linalg.eigh(h0 + alpha * (v + v.T).real)
    rows = zip(map(tuple, PAIR.quanta), vectors**2, strict=True)
    return {state: energies[shares >= 0.6 * shares.max()] for state, shares in rows}


def listed(result, alpha, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = kato_form.levels(result, alpha, **options)
    return found, "\n".join(str(x.message) for x in caught)


def assert_within_errors(found, true):
    for level in found:
        assert np.isfinite([level.energy, level.error, level.above_lowest_error]).all()
        if level.trusted:
            assert abs(true[level.state] - level.energy).min() <= level.error + 1e-12, level


def hubbard(sites, order):
    text = " + ".join(f"U*N(u{j})*N(d{j})" for j in range(1, sites + 1))
    for j in range(1, sites + 1):
        text += f" - alpha*t*(u{j}†*u{j % sites + 1} + d{j}†*d{j % sites + 1} + h.c.)"
    modes = {",".join(f"u{j},d{j}" for j in range(1, sites + 1)): "fermion"}
    return kato_form.block_diagonalize(text, order, modes=modes, subspace="u[j]+d[j]=1", workers=1)


TRANSMONS = ("5", "4.3", "-0.31", "-0.25")


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ({}, 6),
        ({"subspace": "a,b<=1"}, 4),
        ({"subspace": "a+b<=2", "method": "schrieffer-wolff"}, 6),
    ],
)
def test_the_low_levels_of_two_transmons(options, count):
    result = duffing(TRANSMONS, FULL, 4, **options)
    found, said = listed(result, 0.02, count=6)
    states = [(0, 0), (0, 1), (1, 0), (0, 2), (1, 1), (2, 0)]
    assert [x.state for x in found] == [x for x in states if count == 6 or max(x) < 2]
    assert not said
    assert all(x.trusted and x.error < 1e-6 for x in found)
    assert_within_errors(found, diagonalized(TRANSMONS, FULL, 0.02))


@pytest.mark.parametrize("subspace", [None, "a,b<=1"])
def test_symbolic_zz_in_one_command(subspace, tmp_path):
    duffing(("w1", "w2", "d1", "d2"), FULL, 4, subspace=subspace).save(tmp_path / "r.json")
    levels = ["--level", "a=1,b=1", "--minus", "a=1", "--minus", "b=1", "--plus", "0,0"]
    done = cli("series", tmp_path / "r.json", *levels, "--format", "json")
    assert not done.stderr
    text = json.loads(done.stdout)["coefficients"][4]
    assert len(text) < 20_000
    point = {"w1": 5, "w2": "43/10", "d1": "-3/10", "d2": "-1/4"}
    # From Rayleigh and Schrödinger's series in exact fractions.
    assert sympy.sympify(text, {k: sympy.Rational(v) for k, v in point.items()}) == sympy.Rational(
        140950065530111442517178463585359, 3315074288388519214058319204750
    )


def test_the_ground_energy_of_the_hubbard_square(tmp_path):
    result = hubbard(4, 10)
    result.save(tmp_path / "r.json")
    found = sympy.sympify(cli("series", tmp_path / "r.json", "--format", "sympy").stdout)
    # The lowest root of Schumann's cubic, cond-mat/0101476.
    wanted = "-12*t^2/U + 120*t^4/U^3 - 2496*t^6/U^5 + 65568*t^8/U^7 - 1936128*t^10/U^9"
    assert found.subs("alpha", 1) == sympy.sympify(wanted)
    (ground,), _ = listed(result, 0.05, parameters={"t": 1, "U": 1}, count=1)
    root = min(np.roots([1, -3, 2 - 16 * 0.05**2, 24 * 0.05**2]))
    assert abs(ground.energy - root) <= ground.error < 1e-6
    with pytest.raises(InputError, match=r"u1=1,d1=1.* is outside the subspace"):
        kato_form.level_series(result, "u1=1,d1=1")


def test_a_low_pole_is_left_out_and_the_states_above_are_not():
    values = ("5", "4", "-1", "-0.3")  # |2,0> and |1,1> both have the energy 9.
    result = duffing(values, RWA, 2)
    found, said = listed(result, 0.01, count=6)
    assert [x.state for x in found] == [(0, 0), (0, 1), (1, 0), (0, 2), (0, 3), (3, 0)]
    assert "|1,1>: left out" in said
    assert "|a=1,b=1> has the same unperturbed energy as |a=2,b=0>" in said
    assert_within_errors(found, diagonalized(values, RWA, 0.01))
    with pytest.raises(InputError, match="meets a pole"):
        kato_form.level_series(result, (1, 1))
    with pytest.raises(InputError, match="meets a pole"):
        kato_form.matrix_element(result, "H", (2, 0), (2, 0))
    assert kato_form.plot(result, alpha=0.01, count=5, panel="growth").axes


@pytest.mark.parametrize("w1", ["4.5", "5"])
def test_a_gap_that_vanishes_only_at_negative_quanta_is_no_pole(w1):
    values = (w1, "4", "0.5", "0")
    found, said = listed(duffing(values, RWA, 4), 0.01, count=6)
    assert not said
    assert_within_errors(found, diagonalized(values, RWA, 0.01))


def test_the_error_covers_a_splitting_past_the_order():
    values = ("5", "5", "-0.4", "-0.4")  # |3,0> and |0,3> split at order 3.
    found, _ = listed(duffing(values, RWA, 2), 0.01, count=4)
    true = diagonalized(values, RWA, 0.01)[3, 0]
    (level,) = (x for x in found if x.state == (3, 0))
    assert len(true) == 2
    assert abs(true - level.energy).max() <= level.error < 1e-4


def test_a_ladder_may_fall_before_it_rises():
    values = ("-1.3", "0", "1", "0.71")
    found, _ = listed(duffing(values, RWA, 2), 0.01, count=4)
    true = diagonalized(values, RWA, 0.01)
    assert [x.state for x in found] == sorted(true, key=lambda state: true[state][0])[:4]
    assert_within_errors(found, true)


def test_a_subspace_with_squeezing_has_infinite_blocks():
    values = ("5", "4.3", "0", "-0.25")
    found, said = listed(duffing(values, FULL, 2, subspace="b=0"), 0.01, count=3)
    assert [x.state for x in found] == [(0, 0), (1, 0), (2, 0)] and found[0].basis and not said
    assert_within_errors(found, diagonalized(values, FULL, 0.01))


def test_elements_in_a_subspace_are_between_the_original_states():
    result = duffing(TRANSMONS, RWA, 1, subspace="a+b=2")
    assert float(kato_form.matrix_element(result, "H", "a=2", "a=1,b=1")[1]) == pytest.approx(
        2**0.5
    )


def test_rows_of_a_matrix():
    h0, v = [0, 7, 1, 9], np.array([[0, 1, 1, 2], [1, 0, 1, 0], [1, 1, 1, 1], [2, 0, 1, 0]])
    result = kato_form.block_diagonalize((h0, v.tolist()), 4, subspace=[0, 2], workers=1)
    found, _ = listed(result, 0.1)
    assert [x.label for x in found] == ["|0>", "|2>"]
    for level, true in zip(found, np.linalg.eigvalsh(np.diag(h0) + 0.1 * v), strict=False):
        assert abs(level.energy - true) <= level.error < 1e-5


@pytest.mark.parametrize("seed", range(8))
def test_random_levels_lie_within_their_errors(seed):
    random = Random(seed)
    step = random.choice([10, 97])  # Tenths often put poles on low states.
    spans = [(4, 5), (5.1, 6), (-0.4, -0.1), (-0.3, 0.4)]
    values = [Fraction(round(random.uniform(*span) * step), step) for span in spans]
    coupling, alpha = random.choice([RWA, FULL]), random.choice([0.003, 0.02, 0.08])
    options = [{}, {"subspace": "a+b<=2"}, {"resonances": ["a=b"]}, {"method": "schrieffer-wolff"}]
    result = duffing(values, coupling, random.choice([2, 3, 4]), **options[seed % 4])
    found, _ = listed(result, alpha, count=6, resum=random.choice(["none", "pade"]))
    assert_within_errors(found, diagonalized(values, coupling, alpha))


def test_the_error_covers_a_whole_multiplet_that_splits_later():
    text = "sum(j, 1, 3, N(b[j]) + N(b[j])*(N(b[j]) - 1)/2 - t*(b[j]†*b[j%3 + 1] + h.c.))"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", kato_form.KatoFormWarning)
        result = kato_form.block_diagonalize(text, 2, small="t")
        found = kato_form.levels(result, parameters={"t": "0.03"}, count=6)
    m = Space([Mode(f"b{j}", "boson", 4) for j in (1, 2, 3)])
    hops = m("b1† b2") + m("b2† b3") + m("b3† b1")
    matrix = np.diag((m.quanta * (m.quanta + 1) / 2).sum(axis=1)) - 0.03 * (hops + hops.T)
    three = m.quanta.sum(axis=1) == 3
    triplet = np.linalg.eigvalsh(matrix[np.ix_(three, three)])[-3:]
    piled = [level for level in found if sorted(level.state) == [0, 0, 3]]
    assert len(piled) == 3
    for level in piled:
        assert abs(triplet - level.energy).max() <= level.error < 1e-3


def test_the_advice_at_a_pole_works():
    text = "N(a) + 0.13*sz*N(a) + g*(a + a† + sx)"
    with pytest.warns(kato_form.KatoFormWarning, match='--resonance "s=0"'):
        kato_form.block_diagonalize(text, 2, small="g", modes={"s": "qubit"})
    result = kato_form.block_diagonalize(text, 2, small="g", resonances="s=0")
    found = kato_form.levels(result, parameters={"g": "0.01"}, count=2)
    m = Space([Mode("a", "boson", 8), Mode("s", "qubit", 2)])
    exact = np.linalg.eigvalsh(
        m("N(a)") + 0.13 * m("sz N(a)") + 0.01 * (m("a") + m("a†") + m("sx"))
    )
    for level, energy in zip(found, exact, strict=False):
        assert abs(level.energy - energy) <= level.error < 1e-4


def test_a_mask_that_keeps_squeezing_has_infinite_blocks():
    values = ("5", "4.3", "0", "0")
    found, said = listed(duffing(values, FULL, 2, keep=["a+b=0"]), 0.02, count=4)
    assert [x.state for x in found] == [(0, 0), (0, 1), (1, 0), (0, 2)] and not said
    assert found[0].basis
    assert_within_errors(found, diagonalized(values, FULL, 0.02))

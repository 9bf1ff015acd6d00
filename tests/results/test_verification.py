import json
from dataclasses import replace
from fractions import Fraction
from functools import cache
from random import Random

import pytest
from support import DATA, cli, cli_error

from kato_form import block_diagonalize, verification
from kato_form.errors import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.input.loading import build_system
from kato_form.operators import BosonOperator, I, Monomial, Series
from kato_form.results.editing import truncated
from kato_form.results.storage import load
from kato_form.verification import states, verify
from kato_form.verification.graded import Graded
from kato_form.verification.numbers import Residues
from kato_form.verification.similarity import first_dissimilar_order, first_trace_mismatch

TWO = "(p1^2 + {}*q1^2 + p2^2 + q2^2)/2 + alpha*({})"
MATRIX = [[1, 2, "I", 1], [2, 0, 1, "sqrt(2)"], ["-I", 1, "g", 3], [1, "sqrt(2)", 3, -1]]
CASES = {
    "cubic": ("(p^2 + q^2)/2 + alpha*(q^3 + p*q*p) + alpha^2*q^4", {}),
    "ladder": ("ad*a + alpha*(a + ad)^4", {}),
    "resonant": (TWO.format(4, "q1*q2^2 + p1*q2^2 + q1^3"), {}),
    "irrational": (TWO.format(2, "q1*q2^2"), {}),
    "symbolic": (TWO.format("w^2", "cos(phi)*q1*q2^2 + pi*q1^3"), {}),
    "detuned": (TWO.format(5, "q1*q2^2"), {"resonances": [(1, -2)]}),
    "classical": (TWO.format(1, "q1*q2^2 + q1^3"), {"classical": True}),
    "matrix": (([0, 0, 1, 3], MATRIX), {}),
    "blocks": (([0, "1/10", 2, "sqrt(5)"], MATRIX), {"blocks": [0, 0, 1, 1]}),
}


@cache
def computed(case, method="kato"):
    source, options = CASES[case]
    return block_diagonalize(source, 4, method=method, workers=1, **options)


@cache
def reference(name):
    result = load(DATA / f"{name}.json")
    return replace(result, system=build_system(name.split("-")[0], result.order))


def changed(series, order, change):
    return Series(h + change if n == order else h for n, h in enumerate(series))


def mutations(series, size=Fraction(1, 10**30)):
    """Each Hermitian pair in turn, changed slightly."""
    assert any(series)
    for order, operator in enumerate(series):
        for key in operator.terms:
            term = type(operator)(operator.size, {key: size})
            if key <= min(term.dagger().terms):
                yield order, changed(series, order, term + term.dagger())


@pytest.fixture
def states_only(monkeypatch):
    """As at an order too high for the commutators."""
    monkeypatch.setattr(verification, "_BUDGET", -1)


@pytest.mark.parametrize(
    "name", ["quartic-12", "henon-kato-12", "henon-magnus-10", "henon-van-vleck-10"]
)
def test_reference_results_pass(name):
    report = verify(reference(name))
    assert report and not report.not_checked


@pytest.mark.parametrize("method", ["kato", "van-vleck", "magnus"])
@pytest.mark.parametrize("case", CASES)
def test_every_kind_of_run_passes_by_both_routes(case, method):
    for thorough in (False, True):
        report = verify(computed(case, method), thorough=thorough)
        assert report and not report.not_checked, report
        assert ("exact." if thorough else "below 1e-") in str(report)
        assert ("modulo" in str(report)) != thorough


@pytest.mark.parametrize("case", CASES)
def test_any_changed_coefficient_fails_at_its_order(case):
    result = computed(case)
    for order, series in mutations(result.hamiltonian):
        assert verify(replace(result, hamiltonian=series)).first_wrong_order == order


def test_missing_terms_and_wrong_powers_of_hbar_fail():
    result = truncated(reference("henon-kato-12"), 4)
    assert len(result.hamiltonian[4]) == 16
    for key, value in result.hamiltonian[4].terms.items():
        pair = BosonOperator(2, {key: value, Monomial(key.hbar, key.annihilate, key.create): value})
        half = BosonOperator(2, {Monomial(Fraction(1, 2), (0, 0), (0, 0)): 1})
        for change in (-pair, pair * half - pair):
            wrong = replace(result, hamiltonian=changed(result.hamiltonian, 4, change))
            assert verify(wrong).first_wrong_order == 4


@pytest.mark.parametrize(
    ("create", "annihilate", "value", "message"),
    [
        ((2, 0), (0, 2), 1, "not Hermitian"),
        ((1, 0), (1, 0), I, "not Hermitian"),
        ((1, 0), (0, 0), 1, "different blocks"),
        ((900, 0), (900, 0), 1, "too high a degree"),
    ],
)
def test_the_shape_is_checked(create, annihilate, value, message):
    result = truncated(reference("henon-kato-12"), 4)
    change = BosonOperator(2, {Monomial(Fraction(2), create, annihilate): value})
    report = verify(replace(result, hamiltonian=changed(result.hamiltonian, 2, change)))
    assert report.first_wrong_order == 2 and message in str(report)


def test_another_method_is_told_apart():
    for name, method in (("henon-magnus-10", "kato"), ("henon-van-vleck-10", "magnus")):
        assert verify(replace(reference(name), method=method)).first_wrong_order == 8


def test_the_spectrum_alone_catches_each_change_at_the_top_order(states_only):
    result = truncated(reference("henon-magnus-10"), 8)
    assert "change of basis inside the blocks" in verify(result).not_checked[0]
    top = [series for order, series in mutations(result.hamiltonian) if order == 8]
    assert len(top) > 20
    for series in top[::3]:
        assert verify(replace(result, hamiltonian=series)).first_wrong_order == 8
    # It splits the pair with one quantum evenly, and has no trace in any block.
    splitting = BosonOperator(2, {Monomial(5, (1, 0), (0, 1)): 1, Monomial(5, (0, 1), (1, 0)): 1})
    assert not verify(replace(result, hamiltonian=changed(result.hamiltonian, 8, splitting)))


@pytest.mark.parametrize("case", ["matrix", "blocks"])
def test_the_spectrum_alone_allows_a_change_of_basis(states_only, case):
    result = computed(case, "magnus")
    zero = result.hamiltonian[0] * 0
    turn = result.hamiltonian[3] * I
    rotation = Series([zero, zero, turn, zero, zero])
    once = rotation.commutator(result.hamiltonian)
    rotated = result.hamiltonian + once + rotation.commutator(once) * Fraction(1, 2)
    assert rotated != result.hamiltonian
    assert verify(replace(result, hamiltonian=rotated))
    assert not verify(replace(result, hamiltonian=rotated), thorough=True)


@pytest.mark.parametrize(
    "size", ["1", "sqrt(1000003*999983*1000033)", "2**(1/4)*sqrt(1 + sqrt(3))"]
)
def test_an_even_splitting_escapes_the_traces_only(size):
    value = parse_coefficient(size)
    numbers = Residues(Random(0), value.parts)
    diagonal = numbers.diagonal
    right = [Graded(), diagonal([1, 1, 2]), Graded()]
    given = [*right[:2], diagonal([1, -1, 0]) * numbers.graded(value)]
    assert first_trace_mismatch(right, given, 3, numbers) is None
    assert first_trace_mismatch(right, [*right[:2], diagonal([1, 0, -1])], 3, numbers) == 2
    assert first_dissimilar_order(right, given, 3, numbers) == 2
    assert first_dissimilar_order(given, given, 3, numbers) is None


@pytest.mark.parametrize("method", ["kato", "van-vleck", "magnus"])
def test_generators_observables_and_integrals(method):
    extras = {"generator": True, "observables": {"x": "q"}, "integrals": {"h": "p^2 + q^2"}}
    result = block_diagonalize("(p^2 + q^2)/2 + alpha*q^3", 3, method=method, **extras)
    assert verify(result)
    for order, series in mutations(result.generator):
        assert verify(replace(result, generator=series)).first_wrong_order == order
    for order, series in mutations(result.observables["x"]):
        assert verify(replace(result, observables={"x": series})).first_wrong_order == order
    for order, series in mutations(result.integrals["h"]):
        assert verify(replace(result, integrals={"h": series})).first_wrong_order == order


def test_a_uniqueness_term_is_followed():
    result = block_diagonalize("henon", 4, uniqueness="q1^2", generator=True)
    assert verify(result)
    assert not verify(result, system=replace(result.system, uniqueness=None))


def test_huge_blocks_are_checked_by_commutators(monkeypatch):
    monkeypatch.setattr(states, "LARGEST_BLOCK", 1)
    result = computed("detuned")
    report = verify(result)
    assert report and "Bloch" not in str(report)
    for order, series in mutations(result.hamiltonian):
        assert verify(replace(result, hamiltonian=series)).first_wrong_order == order


def test_a_resonance_longer_than_any_term():
    source = TWO.format(25, "q1*q2^2 + q1^3 + q2^3")
    assert verify(block_diagonalize(source, 3)) and verify(block_diagonalize(source, 4))
    linear = "5*a1†*a1 + a2†*a2 + alpha*(a1 + a1† + a2 + a2† + (a2 + a2†)^2)"
    assert verify(block_diagonalize(linear, 8))


def test_a_declared_resonance_does_not_keep_its_half():
    source = TWO.format("121/100", "q1*q2 + q1^2*q2^2")
    result = block_diagonalize(source, 3, resonances=[(2, -2)])
    assert verify(result, thorough=True)


def test_a_result_needs_the_right_system():
    with pytest.raises(InputError, match="different spaces"):
        verify(reference("quartic-12"), system=build_system("henon", 12))
    with pytest.raises(InputError, match="unknown method"):
        verify(replace(reference("quartic-12"), method="other"))


def test_the_command(tmp_path):
    bare = DATA / "quartic-12.json"
    assert "--system" in cli_error("verify", bare)
    source = "(p^2 + q^2)/2 + alpha*g*q^4"
    report = cli("verify", bare, "--hamiltonian", source, "--set", "g=1/4").stdout
    assert "PASSED through order 12." in report.splitlines()
    data = json.loads(bare.read_text())
    data["hamiltonian"][-1]["coefficient"] = "1"
    (tmp_path / "wrong.json").write_text(json.dumps(data))
    done = cli("verify", tmp_path / "wrong.json", "--system", "quartic", check=False)
    assert done.returncode == 1 and "first wrong order is 12:" in done.stdout

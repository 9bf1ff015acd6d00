import json
import re
from dataclasses import replace
from decimal import Context
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement
from random import Random

import pytest
from click.testing import CliRunner
from support import DATA, cli, cli_error

from kato_form import Scalar, api, block_diagonalize, verification
from kato_form.cli import run
from kato_form.errors import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.input.loading import build_system
from kato_form.operators import BosonOperator, I, Monomial, Series
from kato_form.results.editing import mapped, truncated
from kato_form.results.storage import load
from kato_form.scalars.quotients import quotient_sum, quotients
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
    "mask": (TWO.format(5, "q1*q2^2 + q1^3"), {"keep": [(1, -2)]}),
    "matrix": (([0, 0, 1, 3], MATRIX), {}),
    "blocks": (([0, "1/10", 2, "sqrt(5)"], MATRIX), {"blocks": [0, 0, 1, 1]}),
}
# Without resonances, all methods give the same Hamiltonian.
LONE = ("ladder", "irrational", "symbolic")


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


@pytest.mark.parametrize(
    ("case", "method"),
    [(case, "kato") for case in CASES]
    + [(case, method) for case in CASES if case not in LONE for method in ("van-vleck", "magnus")],
)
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


def test_only_a_multiple_of_the_prime_escapes_it():
    result = computed("resonant")
    prime = int(re.search(r"prime (\d+)", verify(result).checked[-1])[1])
    wrong = replace(result, hamiltonian=changed(result.hamiltonian, 4, prime))
    assert prime > 2**61 and verify(wrong)
    assert not verify(wrong, seed=1) and not verify(wrong, thorough=True)


@cache
def molecule(order, **options):
    """Four modes, with random values for all cubic and some quartic force constants."""
    random = Random(5)
    terms = [f"{w}*(p{k}^2 + q{k}^2)/2" for k, w in enumerate((617.3, 1229.1, 1650.7, 3011.9), 1)]
    for n, share in ((1, 1), (2, 0.3)):
        products = combinations_with_replacement(("q1", "q2", "q3", "q4"), n + 2)
        chosen = (x for x in products if random.random() < share)
        terms += [f"alpha^{n}*{random.uniform(1, 90):.2f}*{'*'.join(x)}" for x in chosen]
    return block_diagonalize(" + ".join(terms), order, workers=1, **options)


@pytest.mark.filterwarnings("ignore:Small denominator")
@pytest.mark.parametrize(
    ("order", "options"),
    [(2, {}), (2, {"keep": ("2*w1=w2",)}), (2, {"method": "schrieffer-wolff"}), (4, {})],
)
def test_a_single_wrong_term_of_a_molecule_fails(order, options):
    result = molecule(order, **options)
    assert "gives every term" in verify(result).checked[1]
    top = result.hamiltonian[order]
    wrong = [series for n, series in mutations(result.hamiltonian) if n == order]
    missing = changed(result.hamiltonian, order, -top.like([max(top.coefficients.items())]))
    for series in [*wrong[:: 1 if order == 2 else len(wrong)], missing]:
        assert verify(replace(result, hamiltonian=series)).first_wrong_order == order


@cache
def dense(method):
    random, size = Random(1), 22
    upper = [[round(random.uniform(-1, 1), 6) for _ in range(size)] for _ in range(size)]
    coupling = [[upper[min(j, k)][max(j, k)] for k in range(size)] for j in range(size)]
    source, blocks = (list(range(size)), coupling), [0, 0, 1, 1, *range(2, size - 2)]
    return block_diagonalize(source, 3, method=method, blocks=blocks, workers=1)


def rounded(result, digits):
    """Each numerator keeps its roots and parameters."""

    def numerator(value):
        for radical, part in value.parts.items():
            whole = Scalar.from_parts({radical: part})
            if not (number := Scalar(part)).is_rational:
                yield whole * (1 + Fraction(len(str(part)) % 7 - 3, 10**digits))
                continue
            exact = number.as_fraction()
            yield whole * (Fraction(Context(digits).divide(*exact.as_integer_ratio())) / exact)

    def scalar(value):
        return quotient_sum((Scalar.sum(numerator(x)), key) for key, x in quotients(value).items())

    def operator(h):
        return h.like((term, scalar(value)) for term, value in h.coefficients.items())

    changed = mapped(result, lambda series: series.like(map(operator, series)))
    return replace(changed, system=result.system, digits=digits)


EXTRAS = {"generator": True, "observables": {"x": "q"}, "integrals": {"h": "p^2 + q^2"}}
KERR = "ad*a + ad^2*a^2/7 + alpha*(a + ad)/3"
TO_ROUND = {
    "molecule": lambda: molecule(4),
    "symbolic": lambda: computed("symbolic"),
    "roots": lambda: computed("blocks", "magnus"),
    "dense": lambda: dense("schrieffer-wolff"),
    "extras": lambda: with_extras("kato"),
    "kerr": lambda: block_diagonalize(KERR, 4, workers=1),
}


@pytest.mark.filterwarnings("ignore:Small denominator")
@pytest.mark.parametrize("case", TO_ROUND)
def test_a_rounded_result_is_held_to_its_digits(case):
    result = rounded(TO_ROUND[case](), 30)
    assert re.search("rounded to 30 digits, and (2[789]|30) of them agree", str(verify(result)))
    order = max(n for n, operator in enumerate(result.hamiltonian) if operator)
    error = result.hamiltonian[order] / (2 * 10**22)
    report = verify(replace(result, hamiltonian=changed(result.hamiltonian, order, error)))
    assert report.first_wrong_order == order
    assert "only 22 of its 30 digits agree, and 26 must" in report.failure


def test_a_rounded_result_must_say_so_and_keep_each_term():
    result = rounded(computed("detuned"), 12)
    assert not verify(replace(result, digits=None)) and not verify(replace(result, digits=20))
    for order, series in mutations(result.hamiltonian, Fraction(1, 1000)):
        assert verify(replace(result, hamiltonian=series)).first_wrong_order == order


def test_an_order_that_cancels_may_hold_rounding_and_no_more():
    """A displaced oscillator has no order past the second."""
    result = rounded(block_diagonalize("3*ad*a + alpha*(a + ad)", 4, workers=1), 20)
    for size, passes in ((10**-21, True), (10**-15, False)):
        series = changed(result.hamiltonian, 4, Fraction(size))
        assert verify(replace(result, hamiltonian=series)).passed == passes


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
        ((1, 0), (1, 0), Scalar.quanta("a1"), "depends on the quanta"),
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


@cache
def with_extras(method):
    return block_diagonalize("(p^2 + q^2)/2 + alpha*q^3", 3, method=method, workers=1, **EXTRAS)


@pytest.mark.parametrize("method", ["kato", "van-vleck", "magnus"])
def test_generators_observables_and_integrals(method):
    result = with_extras(method)
    assert verify(result)
    for order, series in mutations(result.generator):
        assert verify(replace(result, generator=series)).first_wrong_order == order
    for order, series in mutations(result.observables["x"]):
        assert verify(replace(result, observables={"x": series})).first_wrong_order == order
    for order, series in mutations(result.integrals["h"]):
        assert verify(replace(result, integrals={"h": series})).first_wrong_order == order


def test_commutators_of_fermions_spins_and_atoms():
    modes = {"c1,c2,c3": "fermion", "J": "spin 1", "atom": "3 levels"}
    source = (
        "N(c1) + 3*N(c2) + 3*N(c3) + 7*Jz + 17*atom[1,1] + 41*atom[2,2]"
        " + alpha*(c1d*c3*Jx + c2*c1*atom[0,1] + c2d*c3*Jz + I*atom[1,2]*Jp + h.c.)"
    )
    result = block_diagonalize(source, 3, modes=modes, observables={"x": "c2"}, workers=1)
    for whole in (result, replace(result, observables={})):
        assert verify(whole, thorough=True)
    wrong = changed(result.observables["x"], 3, result.observables["x"][3] / 10**30)
    assert verify(replace(result, observables={"x": wrong})).first_wrong_order == 3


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


def test_a_run_can_verify_itself_and_keeps_a_result_that_fails(tmp_path, monkeypatch):
    words = ["--system", "quartic", "--order", "2", "--workers", "1", "--verify"]
    done = CliRunner().invoke(run.command, [*words, "--format", "json"])
    assert done.exit_code == 0 and "PASSED through order 2." in done.stderr.splitlines()
    assert json.loads(done.stdout)["order"] == 2

    (right := tmp_path / "right.json").write_text(done.stdout)
    wrong = replace(load(right), hamiltonian=changed(load(right).hamiltonian, 2, 1))
    monkeypatch.setattr(api, "run", lambda *_: wrong)
    for more in ([], ["-o", str(tmp_path / "wrong.json")]):
        done = CliRunner().invoke(run.command, [*words, *more])
        assert done.exit_code == 1 and "first wrong order is 2:" in done.stderr
        assert load(more[1] if more else re.search("saved in (.*)", done.stderr)[1]) == wrong

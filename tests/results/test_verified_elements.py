"""`verify` on interactions in H0, subspaces and the least-action transformation."""

from dataclasses import replace
from functools import cache

import pytest

from kato_form import block_diagonalize, verification, verify
from kato_form.errors import InputError
from kato_form.modes.space import Term
from kato_form.operators import Scalar
from kato_form.scalars.quotients import quotient_sum, quotients

MATRIX = [[1, 2, "I", 1], [2, 0, 1, "sqrt(2)"], ["-I", 1, "g", 3], [1, "sqrt(2)", 3, -1]]
KERR = "w1*ad*a + d1*ad^2*a^2/2 + w2*bd*b + d2*bd^2*b^2/2 + alpha*g*(a + ad)*(b + bd)"
NUMERIC = "5*ad*a - ad^2*a^2/1009 + 7*bd*b - bd^2*b^2/1013 + alpha*(a + ad)*(b + bd)"
EQUAL = "5*(ad*a + bd*b) + U*(ad^2*a^2 + bd^2*b^2) + alpha*(ad*b + bd*a)"
HOPS = " + ".join(f"{c}d{j}*{c}{j % 3 + 1}" for c in "ud" for j in (1, 2, 3))
HUBBARD = f"U*(N(u1)*N(d1) + N(u2)*N(d2) + N(u3)*N(d3)) + alpha*(({HOPS})*(1 + I) + h.c.)"
FERMIONS = {f"{c}{j}": "fermion" for c in "ud" for j in (1, 2, 3)}
EXTRAS = {"generator": True, "observables": {"x": "a"}, "integrals": {"n": "ad*a"}}
CASES = {
    "kerr": (KERR, 4, {}),
    "extras": ("w*ad*a + d*ad^2*a^2 + alpha*I*(a - ad)", 3, EXTRAS),
    "resonance": (NUMERIC, 4, {"resonances": [(1, -1)]}),
    "qubit": ("w*ad*a + e*sz + chi*sz*N(a) + alpha*sx*(a + ad)", 3, EXTRAS),
    "free boson": (NUMERIC, 3, {"subspace": "a<=1", "observables": {"x": "a + b"}}),
    "levels": (KERR, 4, {"subspace": "a,b<=2"}),
    "one state": (KERR, 4, {"subspace": ["a=2", "b=1"]}),
    "hubbard": (HUBBARD, 5, {"modes": FERMIONS, "subspace": [f"u{j}+d{j}=1" for j in (1, 2, 3)]}),
    "rows": (([0, "1/10", 2, "sqrt(5)"], MATRIX), 4, {"subspace": [0, 2]}),
}
CONSTANT_GAPS = {
    "blocks": (([0, "1/10", 2, "sqrt(5)"], MATRIX), 4, {"blocks": [0, 0, 1, 2], "generator": True}),
    "detuned": (
        "(p1^2 + 121/25*q1^2 + p2^2 + q2^2)/2 + alpha*q1*q2^2",
        3,
        {"resonances": [(1, -2)]},
    ),
    "oscillator": ("(p^2 + q^2)/2 + alpha*q^3", 3, EXTRAS | {"observables": {"x": "q"}}),
    "spin": ("3*ad*a + Jz + alpha*Jx*(a + ad)", 4, {"modes": {"J": "spin 1"}}),
}
RUNS = [(case, "kato") for case in CASES]
RUNS += [(case, "schrieffer-wolff") for case in CASES | CONSTANT_GAPS]


@cache
def computed(case, method="kato"):
    source, order, options = (CASES | CONSTANT_GAPS)[case]
    return block_diagonalize(source, order, method=method, workers=1, **options)


def changed(series, order, change):
    return series.like(h + change if n == order else h for n, h in enumerate(series))


def with_term(series, order, change):
    """The coefficient of one term is changed, and that of its conjugate."""
    operator = series[order]
    term, value = max(operator.coefficients.items(), key=lambda pair: pair[0])
    error = operator.like([(term, change(value) - value)])
    return changed(series, order, error if term.is_diagonal else error + error.dagger())


@pytest.mark.parametrize(("case", "method"), RUNS)
def test_right_results_pass_and_wrong_ones_fail_at_their_order(case, method):
    result = computed(case, method)
    report = verify(result)
    assert report and "pole" not in str(report), report
    order = max(n for n, operator in enumerate(result.hamiltonian) if operator)
    # A wrong coefficient for one method, and a missing term for the other.
    factor = 1 + Scalar(1) / 10**30 if method == "kato" else 0
    wrong = replace(result, hamiltonian=with_term(result.hamiltonian, order, lambda x: x * factor))
    assert verify(wrong).first_wrong_order == order


def test_a_wrong_gap_fails():
    def shifted(value):
        (((gap, n), *gaps), top), *others = quotients(value).items()
        return quotient_sum([(top, ((gap + 1, n), *gaps)), *((x, key) for key, x in others)])

    result = computed("kerr")
    wrong = replace(result, hamiltonian=with_term(result.hamiltonian, 4, shifted))
    assert verify(wrong).first_wrong_order == 4


def test_large_quanta_catch_a_term_that_no_low_state_feels():
    result = computed("kerr")
    error = result.hamiltonian[0].like([(Term(0, ((0, (40, 40)),)), Scalar(1))])
    wrong = replace(result, hamiltonian=changed(result.hamiltonian, 3, error))
    assert verify(wrong).first_wrong_order == 3


@pytest.mark.parametrize("method", ["kato", "schrieffer-wolff"])
def test_generators_observables_and_integrals(method):
    result = computed("extras", method)

    def doubled(series):
        return with_term(series, 2, lambda x: 2 * x)

    for change in (
        {"generator": doubled(result.generator)},
        {"observables": {"x": doubled(result.observables["x"])}},
        {"integrals": {"n": doubled(result.integrals["n"])}},
    ):
        assert verify(replace(result, **change)).first_wrong_order == 2


@pytest.mark.parametrize("case", ["blocks", "rows", "resonance"])
def test_the_two_methods_are_told_apart_on_detuned_blocks(case):
    # Their bases first differ at order 3, by a rotation that does not commute with H0.
    kato = computed(case)
    first = verify(replace(kato, method="schrieffer-wolff", generator=None)).first_wrong_order
    other = computed(case, "schrieffer-wolff").hamiltonian
    assert first == next(n for n in (3, 4) if kato.hamiltonian[n] != other[n])


@pytest.mark.filterwarnings("ignore:The result does not hold")
def test_states_that_meet_a_pole_are_named():
    # |1,2> and |2,1> are one step apart, |0,3> and |3,0> three, and |1,3> and |3,1> two.
    report = verify(block_diagonalize(EQUAL, 2, workers=1))
    poles = next(line for line in report.not_checked if "pole" in line)
    assert report and "|a=1,b=2>" in poles and "|a=1,b=3>" in poles
    assert "|a=0,b=3>" not in poles and "|a=1,b=1>" not in poles


def test_the_report_says_what_a_budget_left_out(monkeypatch):
    monkeypatch.setattr(verification, "_STATE_BUDGET", 0)
    report = verify(computed("kerr"))
    assert "5 of the 15 states" in report.checked[0] and "The other 10" in report.not_checked[0]
    assert "all 15 states" in verify(computed("kerr"), thorough=True).checked[0]


def test_commutator_methods_are_refused():
    with pytest.raises(InputError, match="does not apply"):
        verify(replace(computed("kerr"), method="van-vleck"))

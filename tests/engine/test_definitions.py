"""Every kind of system, held to the definition of each method."""

from fractions import Fraction

import oracle
import pytest
import random_systems

import kato_form
from kato_form.operators import Series

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")

ALGORITHMS = [{"algorithm": name} for name in ("flow", "explicit", "triangle", "projector")]
METHODS = [{"method": "van-vleck"}, {"method": "magnus"}]
PAIR = "(p1^2 + q1^2)/2 + ({})*(p2^2 + q2^2)/2 + alpha*q1*q2^2"

SYSTEMS = {
    "odd powers of p": ("(p^2 + q^2)/2 + alpha*(p^3 + q^3 + p) + alpha^2*q*p*q", 4),
    "even orders only": ("(p^2 + q^2)/2 + q^4 + p^6", 5),
    "first term at order 2 and 3": ("(p^2 + q^2)/2 + alpha^2*q^3 + alpha^3*q", 6),
    "no perturbation": ("(p^2 + q^2)/2", 2),
    "a constant perturbation": ("(p^2 + q^2)/2 + alpha*(3 + hbar*q^2)", 3),
    "ladder units": ("3*ad*a + alpha*(I*ad^3 - I*a^3 + ad^2*a^2)", 4),
    "masses": ("p^2/(2*m) + m*w^2*q^2/2 + alpha*g*q^3 + alpha^2*E*q^4", 4),
    "fourth roots": ("p^2/2 + q^2 + alpha*(q^3 + q^2)", 3),
    "a sum as the unit": ("(w + d)*ad*a + alpha*(a + ad)^3/(1 + g)", 3),
    "1:2": (PAIR.format("1/2") + " + alpha^2*q1^4", 4),
    "1:1:1": ("(px^2 + py^2 + pz^2 + x^2 + y^2 + z^2)/2 + alpha*(x*y*z + x^3)", 3),
    "a mirror": ("(px^2 + py^2 + x^2 + y^2)/2 + alpha*(x^2*y + y^2*x + x*y)", 3),
    "circular with angular momentum": (
        "(px^2 + py^2 + x^2 + y^2)/2 + alpha*(x*py - y*px + x^3 - 3*x*y^2)",
        3,
    ),
    "circular and a spectator": (
        "(px^2 + py^2 + x^2 + y^2)/2 + pz^2 + z^2 + alpha*z*(x^2 + y^2)",
        3,
    ),
    "a surd": (PAIR.format("sqrt(2)"), 4),
    "two surds": (PAIR.format("sqrt(2) + sqrt(3)"), 3),
    "a fourth root as a frequency": (PAIR.format("2^(1/4)"), 3),
    "pi": (PAIR.format("pi"), 3),
    "decimals": (PAIR.format("1.23456789012"), 4),
    "symbolic frequencies": ("(p1^2 + w1^2*q1^2 + p2^2 + w2^2*q2^2)/2 + alpha*g*q1*q2^2", 3),
    "three symbolic frequencies": (
        "u*ad1*a1 + v*ad2*a2 + w*ad3*a3 + alpha*(ad1^2*a3 + conj(g)*ad1*a2 + h.c.)",
        3,
    ),
    "roots of symbols in three gaps": (
        (
            ["0", "sqrt(k)", "sqrt(2)*u", "1"],
            [[1, 1, 2, 1], [1, 0, 1, 3], [2, 1, 0, 1], [1, 3, 1, 5]],
        ),
        3,
    ),
    "frequencies with denominators": (PAIR.format("1/(1 + u)"), 3),
    "a symbolic matrix": (
        (
            ["0", "0", "D", "2*w"],
            [[0, "g", "I*g", 1], ["g", "u", 1, 0], ["-I*g", 1, 0, "u"], [1, 0, "u", 2]],
        ),
        3,
    ),
    "surd energies": (
        (["0", "sqrt(2)", "1", "1"], [[1, 1, 2, 1], [1, 0, 1, 3], [2, 1, 0, 1], [1, 3, 1, 5]]),
        4,
    ),
    "one block": (([2, 2], [[0, 1], [1, 3]]), 2),
}
DETUNED = {
    "near 2:1": (PAIR.format("0.51"), {"resonances": [(1, -2)]}),
    "symbolic 2:1": (PAIR.format("w"), {"resonances": [(1, -2)]}),
    "2:2 without 1:1": (
        PAIR.format("1.01") + " + alpha*(q1*q2 + q1^2*q2^2)",
        {"resonances": [(2, -2)]},
    ),
    "blocks": (
        ([0, "1/10", 3, 4], [[1, 1, 2, 1], [1, 0, 1, 3], [2, 1, 0, 1], [1, 3, 1, 5]]),
        {"blocks": [0, 0, 1, 2]},
    ),
}


def check_all_ways(system, order, ways, **options):
    """The first way of each method meets its definition, and all others give the same."""
    first = {}
    for way in ways:
        result = kato_form.block_diagonalize(system, order, generator=True, **way, **options)
        assert result.hamiltonian.order == order
        for part in ("observables", "integrals"):
            asked = set(options.get(part, ()))
            assert set(getattr(result, part)) == set(getattr(result.system, part)) == asked
        if result.method not in first:
            oracle.check(result)
        known = first.setdefault(result.method, result)
        for part in ("hamiltonian", "generator", "observables", "integrals"):
            assert getattr(result, part) == getattr(known, part), (way, part)
        # Alone, the Hamiltonian is computed from pruned operators.
        bare = {
            name: value
            for name, value in options.items()
            if name not in ("observables", "integrals")
        }
        assert (
            kato_form.block_diagonalize(system, order, **way, **bare).hamiltonian
            == known.hamiltonian
        ), way


@pytest.mark.parametrize("name", SYSTEMS)
def test_systems(name):
    check_all_ways(*SYSTEMS[name], [*ALGORITHMS, {}, *METHODS])


@pytest.mark.parametrize("name", DETUNED)
def test_detuned_blocks(name):
    system, options = DETUNED[name]
    check_all_ways(system, 3, [{}, *METHODS], **options)
    for way in ALGORITHMS[1:]:
        with pytest.raises(kato_form.InputError, match="Use --algorithm flow"):
            kato_form.block_diagonalize(system, 3, **way, **options)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("make", [random_systems.oscillators, random_systems.matrices])
def test_random_systems_with_observables(make, seed):
    system, operator = make(seed)
    lopsided = (
        f"{operator} + alpha*q1*p1" if isinstance(operator, str) else [operator[0]] * len(operator)
    )
    options = {"observables": {"A": lopsided}, "integrals": {"B": operator}}
    check_all_ways(system, 3, ALGORITHMS + METHODS, **options)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("make", [random_systems.oscillators, random_systems.matrices])
def test_random_uniqueness_conditions(make, seed):
    system, operator = make(seed)
    check_all_ways(system, 3, ALGORITHMS[:3], uniqueness=operator)


def test_uniqueness_with_detuned_blocks_and_with_parity():
    system, options = DETUNED["near 2:1"]
    check_all_ways(system, 3, [{}], uniqueness="q1^2 + alpha*q1*q2^2", **options)
    check_all_ways("henon", 4, ALGORITHMS[:3], uniqueness="q1*q2 + q1^3")


@pytest.mark.parametrize("way", [*ALGORITHMS, *METHODS], ids=str)
def test_classical_terms_are_the_leading_quantum_ones(way):
    text = "(p1^2 + q1^2 + p2^2 + q2^2)/2 + alpha*(q1^2*q2 + p2^3) + alpha^2*q1*p2^2*q1"
    quantum, classical = (
        kato_form.block_diagonalize(text, 6, classical=flag, observables={"x": "q1"}, **way)
        for flag in (False, True)
    )

    def leading(series):
        return Series(
            type(x)(2, {t: c for t, c in x.terms.items() if 2 * t.hbar == t.degree}) for x in series
        )

    assert classical.hamiltonian == leading(quantum.hamiltonian) != quantum.hamiltonian
    assert classical.observables["x"] == leading(quantum.observables["x"])


@pytest.mark.parametrize("classical", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "(p^2 + q^2)/2 + alpha*(q^3 - q + 2) + alpha^2*q^2/3 + alpha^3*q^5",
        "p^2/(2*m) + m*w^2*q^2/2 + alpha*(g*q^3 + sqrt(3)*q^4)",
        "(p^2 + q^2)/2 + alpha*q",
        "(p^2 + q^2)/2 + q^6",
    ],
)
def test_the_hypervirial_recursion_equals_flow(text, classical):
    fast, flow = (
        kato_form.block_diagonalize(text, 8, algorithm=name, classical=classical)
        for name in ("hypervirial", "flow")
    )
    assert (fast.algorithm, flow.algorithm) == ("hypervirial", "flow")
    assert fast.hamiltonian == flow.hamiltonian


def test_numbers_put_into_a_symbolic_result_give_the_numeric_run():
    text = (
        "p1^2/(2*m) + m*w1^2*q1^2/2 + (p2^2 + w2^2*q2^2)/2 + alpha*lambda*q1^2*q2 + alpha^2*S*q2^4"
    )
    values = {"m": 3, "w1": "7/5", "w2": "sqrt(2)", "lambda": "-0.3", "S": 2}
    symbolic = kato_form.block_diagonalize(text, 4, generator=True).subs(values)
    numeric = kato_form.block_diagonalize(text, 4, generator=True, parameters=values)
    assert symbolic.hamiltonian == numeric.hamiltonian
    assert symbolic.generator == numeric.generator


@pytest.mark.parametrize("way", [*ALGORITHMS, *METHODS], ids=str)
@pytest.mark.parametrize("order", [0, 1])
def test_the_lowest_orders(order, way):
    options = {"generator": True, "observables": {"x": "q"}, "integrals": {"y": "p"}}
    result = kato_form.block_diagonalize("quartic", order, **options, **way)
    assert len(result.generator) == order
    assert result.hamiltonian == oracle.diagonal(result.system, result.system.hamiltonian)
    assert result.observables["x"] == oracle.transformed(result, result.system.observables["x"])


@pytest.mark.parametrize("way", [*ALGORITHMS, *METHODS], ids=str)
def test_products_too_large_to_tabulate(way, monkeypatch):
    system, operator = random_systems.oscillators(0)
    options = {"observables": {"A": operator}, **way}
    tabulated = kato_form.block_diagonalize(system, 4, **options)
    monkeypatch.setattr("kato_form.programs.tables.MAX_PRODUCT_ENTRIES", 0)
    assert kato_form.block_diagonalize(system, 4, **options) == tabulated


@pytest.mark.parametrize("seed", range(7))
def test_dropping_terms_that_cannot_return_changes_nothing(seed):
    text, order = random_systems.far_from_diagonal(seed)
    first, *others = (kato_form.block_diagonalize(text, order, **way) for way in ALGORITHMS)
    assert [other.hamiltonian == first.hamiltonian for other in others] == [True] * 3
    for result in (first, *(kato_form.block_diagonalize(text, order, **way) for way in METHODS)):
        assert kato_form.verify(result).passed


def test_large_charges(monkeypatch):
    """Where resonances are too many to sift, the frequencies themselves are the charge."""
    text = PAIR.format("1.00007") + " + alpha^2*q1^3*q2"
    expected = kato_form.block_diagonalize(text, 4).hamiltonian
    monkeypatch.setattr("kato_form.scalars.lattice._MAX_CANDIDATES", 0)
    for way in ALGORITHMS:
        assert kato_form.block_diagonalize(text, 4, timeout=60, **way).hamiltonian == expected


def test_many_modes():
    frequencies = [1 + Fraction(3**j % 1000003, 1000003) for j in range(20, 80)]
    text = " + ".join(
        f"{w}*ad{j}*a{j} + alpha*(ad{j} + a{j})" for j, w in enumerate(frequencies, 1)
    )
    for way in ALGORITHMS:
        result = kato_form.block_diagonalize(text, 2, timeout=60, **way)
        assert result.hamiltonian[2] == -sum(1 / w for w in frequencies)

"""Each formula and claim of the paper, recomputed by FORM and compared with what is printed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import combinations
from math import comb

from kato_form import api
from kato_form.analysis.blocks import Blocks
from kato_form.analysis.splitting import trace
from kato_form.form.settings import Settings
from kato_form.input.loading import build_operator, build_system
from kato_form.operators import AnyOperator, I, Scalar, Series
from kato_form.paper import printed
from kato_form.programs.request import Request
from kato_form.results.result import Result

COMPARED_ORDER = 10
COUNTED_ORDER = 6
IDENTITY_ORDER = 3
# Of both parities, with a resonant part, so that no side of an identity is trivially zero.
PROBE = "q1*p2 + 2*q1^2 + q2"
# The block of the Hénon-Heiles levels with this many quanta.
BLOCK = 6


@dataclass(frozen=True)
class Check:
    claim: str
    passed: bool
    detail: str = ""


def check_paper(settings: Settings) -> Iterator[Check]:
    @cache
    def run(system: str, order: int, method: str = "kato", algorithm: str = "auto") -> Result:
        request = Request(order, method, algorithm, generator=order == IDENTITY_ORDER)
        return api.run(build_system(system, order), request, settings)

    yield from _examples(run)
    yield from _words(settings)
    yield from _identities(run("henon", IDENTITY_ORDER), settings)
    yield from _methods(run)


def _examples(run: Callable[..., Result]) -> Iterator[Check]:
    for system, title, expected in (
        ("quartic", "Quartic oscillator through α²", printed.quartic()),
        ("henon", "Hénon-Heiles through α⁴", printed.henon()),
    ):
        for name, algorithm in (("explicit", "explicit"), ("default", "auto")):
            found = run(system, expected.order, "kato", algorithm).hamiltonian
            yield _equal(f"{title}, by the {name} algorithm", found, expected)


def _words(settings: Settings) -> Iterator[Check]:
    def words(name: str, order: int) -> dict[tuple[int, str], Fraction]:
        terms = api.formula(name, order, form=settings.form, workers=settings.workers).terms
        return {(n, word): value for n, word, value in terms}

    for claim, found, expected in (
        ("Words of the generator through α²", words("generator", 2), printed.GENERATOR_WORDS),
        ("Words of the Hamiltonian through α⁴", words("hamiltonian", 4), printed.HAMILTONIAN_WORDS),
    ):
        wrong = sorted({word for (_, word), _ in found.items() ^ expected.items()})
        yield Check(claim, not wrong, f"{', '.join(wrong)} differ" if wrong else "")
    for claim, name, extra in (
        ("P_H has C(2n, n) words of order n", "projector", 0),
        ("S_H has C(2n+1, n) words of order n", "pseudoinverse", 1),
    ):
        tally = Counter(n for n, _ in words(name, COUNTED_ORDER))
        counts = [tally[n] for n in range(COUNTED_ORDER + 1)]
        passed = counts == [comb(2 * n + extra, n) for n in range(COUNTED_ORDER + 1)]
        yield Check(claim, passed, ", ".join(map(str, counts)))


def _identities(result: Result, settings: Settings) -> Iterator[Check]:
    assert result.system and result.generator
    system, generator = result.system, result.generator

    def apply(name: str, operator: Series) -> Series:
        return api.image(name, operator, system, "kato", settings)

    p, s, p_h, s_h, d_h, u, v = (
        partial(apply, name) for name in ("P", "S", "P_H", "S_H", "D_H", "U", "V")
    )
    f, h = build_operator(system, PROBE), system.hamiltonian
    nothing = f * 0
    h0, h1 = (Series([h[k], *list(nothing)[1:]]) for k in (0, 1))
    pf, sf, p_hf, d_hf, uf, vf = (act(f) for act in (p, s, p_h, d_h, u, v))

    for name, found, table in (
        ("Direct", uf, printed.DIRECT_EXPONENTIAL),
        ("Inverse", vf, printed.INVERSE_EXPONENTIAL),
    ):
        expected = Series(_nested(products, generator, f[0]) * c for c, products in table)
        yield _equal(f"{name} ordered exponential through α³", found, expected)
    yield _equal("P P = P", p(pf), pf)
    yield _equal("L S = S L = 1 − P", h0.commutator(sf), s(h0.commutator(f)), f - pf)
    yield _equal("S P = P S = 0", s(pf), p(sf), nothing)
    yield _equal("P_H H = H", p_h(h), h)
    yield _equal("S_H L_H = 1 − P_H", s_h(h.commutator(f)), f - p_hf)
    yield _equal("L_H P_H = P_H L_H = D_H", h.commutator(p_hf), p_h(h.commutator(f)), d_hf)
    yield _equal("U V = V U = 1", u(vf), v(uf), f)
    yield _equal("Intertwining: V P_H = P V", v(p_hf), p(vf))
    yield _equal("G = i S_H H1", generator, (s_h(h1) * I).truncated(generator.order))
    yield _equal(
        "V H is the effective Hamiltonian", v(h), result.hamiltonian, p(result.hamiltonian)
    )


def _methods(run: Callable[..., Result]) -> Iterator[Check]:
    quartic, henon = (
        {method: run(system, COMPARED_ORDER, method).hamiltonian for method in printed.METHODS}
        for system in ("quartic", "henon")
    )
    through = f"through order {COMPARED_ORDER}"
    yield _equal(f"Quartic oscillator: the three methods agree {through}", *quartic.values())
    for first, second in combinations(printed.METHODS, 2):
        order = parting_order(henon[first], henon[second])
        yield Check(
            f"Hénon-Heiles: {first} and {second} part at order {printed.METHODS_PART_AT}",
            order == printed.METHODS_PART_AT,
            f"they agree {through}" if order is None else f"they first differ at order {order}",
        )
    traces = [block_traces(series) for series in henon.values()]
    yield Check(
        f"Hénon-Heiles: the three methods give the same levels {through}",
        all(other == traces[0] for other in traces),
        f"on the block of {BLOCK} quanta",
    )


def parting_order(first: Series, second: Series) -> int | None:
    orders = range(max(len(first), len(second)))
    return next(
        (n for n in orders if n >= min(len(first), len(second)) or first[n] != second[n]), None
    )


def _equal(claim: str, *sides: Series) -> Check:
    orders = [n for side in sides[1:] if (n := parting_order(sides[0], side)) is not None]
    return Check(claim, not orders, f"they differ at order {min(orders)}" if orders else "")


def _nested(
    products: Mapping[tuple[int, ...], Scalar | int], generator: Series, operator: AnyOperator
) -> AnyOperator:
    total = operator * 0
    for indices, weight in products.items():
        term = operator
        for k in reversed(indices):
            term = generator[k].commutator(term)
        total += term * weight
    return total


def _block(hamiltonian: Series) -> Series:
    """Its matrix at ħ = 1 on the unnormalised states a1†^k a2†^(BLOCK − k)|0⟩."""
    states = [(k, BLOCK - k) for k in range(BLOCK + 1)]
    return Series(Blocks(Result("", hamiltonian.order, hamiltonian), Scalar(1)).matrices(states))


def block_traces(hamiltonian: Series) -> list[list[Scalar]]:
    """Traces of M, M², …, which fix the eigenvalues of the block, a constant plus α² M."""
    power = splitting = Series(list(_block(hamiltonian))[2:])
    traces = []
    for _ in range(BLOCK + 1):
        traces.append(list(map(trace, power)))
        power *= splitting
    return traces

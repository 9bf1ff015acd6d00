"""The other ways to write an operator on qubits and atoms, and when they are shorter."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate

from kato_form.modes.mode import Element
from kato_form.modes.space import Space, Term
from kato_form.operators import AnyOperator, Scalar
from kato_form.operators.number_powers import with_element, with_mode_rewritten
from kato_form.operators.operator import Coefficients

# A term that flips n qubits is 2ⁿ terms in σx and σy. Past this many additions we do not look.
_MOST_WORK = 50_000

# Terms that differ only in the elements that have another form, by the places of those.
_Family = tuple[tuple[int, ...], Coefficients]


def prefers_other_form(operators: Iterable[AnyOperator]) -> bool:
    """Whether σx and σy need no more terms than σ₊ and σ₋ do."""
    families = [(h.space, f) for h in operators for f in _families(h.space, h.coefficients) if f[0]]
    most = sum(len(terms) for _, (_, terms) in families)
    if not families or sum(len(places) << len(places) for _, (places, _) in families) > _MOST_WORK:
        return False
    counts = accumulate(len(_expanded(space, family)) for space, family in families)
    return all(count <= most for count in counts)


def in_other_form(space: Space, terms: Coefficients) -> Coefficients:
    return {t: v for family in _families(space, terms) for t, v in _expanded(space, family).items()}


def with_short_diagonals(space: Space, terms: Coefficients) -> Coefficients:
    """Terms that differ only in one atom's diagonal are written with |0⟩⟨0|, if that is shorter."""
    for k in (k for k, mode in enumerate(space) if mode.shortens):
        sums: dict[Term, dict[Element, Scalar]] = defaultdict(dict)
        others = {}
        for term, value in terms.items():
            if (own := dict(term.factors).get(k, ())) == own[::-1]:
                sums[with_element(term, k, ())][own] = value
            else:
                others[term] = value
        terms = others | {
            with_element(rest, k, element): value
            for rest, diagonal in sums.items()
            for element, value in space[k].shortened(diagonal).items()
        }
    return terms


def _families(space: Space, terms: Coefficients) -> list[_Family]:
    changing = {x for x in {x for t in terms for x in t.factors} if space[x[0]].other_form(x[1])}
    if not changing:
        return [((), terms)]
    found: dict[tuple[tuple[int, ...], Term], Coefficients] = defaultdict(dict)
    for term, value in terms.items():
        places = tuple(x[0] for x in term.factors if x in changing)
        rest = tuple(x for x in term.factors if x not in changing)
        found[places, Term(term.half_hbar, rest)][term] = value
    return [(places, family) for (places, _), family in found.items()]


def _expanded(space: Space, family: _Family) -> Coefficients:
    places, terms = family
    for k in places:
        terms = with_mode_rewritten(terms, k, space[k].other_form)
    return terms

"""Diagonal operators as polynomials in number operators."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from kato_form.modes.mode import Element
from kato_form.modes.space import Term
from kato_form.operators.operator import AnyOperator, Coefficients, collected


def in_number_powers(operator: AnyOperator) -> Coefficients:
    """The diagonal terms, in which the element (k, k) of a boson now stands for Nᵏ, and that of an
    oscillator for (N + 1/2)ᵏ."""
    space = operator.space
    terms = {t: v for t, v in operator.coefficients.items() if space.with_quanta(t).is_diagonal}
    for k, mode in enumerate(space):
        if mode.size is None:
            terms = with_mode_rewritten(terms, k, mode.in_number_powers)
    return terms


def with_mode_rewritten(
    terms: Coefficients, k: int, rule: Callable[[Element], Iterable[tuple[Element, Any]]]
) -> Coefficients:
    """Each element of the mode k is replaced by the sum that `rule` gives for it."""
    expanded = []
    for term, value in terms.items():
        if own := dict(term.factors).get(k):
            expanded += [(with_element(term, k, e), value * weight) for e, weight in rule(own)]
        else:
            expanded.append((term, value))
    return collected(expanded)


def with_element(term: Term, k: int, element: Element) -> Term:
    factors = dict(term.factors) | {k: element}
    return Term(term.half_hbar, tuple(sorted(pair for pair in factors.items() if pair[1])))

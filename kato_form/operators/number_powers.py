"""Diagonal operators as polynomials in number operators."""

from __future__ import annotations

from kato_form.modes.space import Term
from kato_form.operators.operator import AnyOperator, Coefficients, collected


def in_number_powers(operator: AnyOperator) -> Coefficients:
    """The diagonal terms, in which the element (k, k) of a boson now stands for (N + 1/2)ᵏ."""
    terms = {term: value for term, value in operator.coefficients.items() if term.is_diagonal}
    for k, mode in enumerate(operator.space):
        expanded = []
        for term, value in terms.items():
            others = dict(term.factors)
            for element, weight in mode.in_number_powers(own) if (own := others.pop(k, ())) else ():
                factors = sorted({**others, k: element}.items() if element else others.items())
                expanded.append((Term(term.half_hbar, tuple(factors)), value * weight))
            expanded += [] if own else [(term, value)]
        terms = collected(expanded)
    return terms

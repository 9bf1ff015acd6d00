"""How an operator is arranged for reading, whether as plain text or as LaTeX."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from kato_form.modes.mechanics import Mechanics
from kato_form.modes.mode import Basis, Letter
from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.operators.number_powers import in_number_powers


class Group(NamedTuple):
    """The terms of one order that share a power of ħ."""

    hbar: Fraction
    terms: list[tuple[Scalar, list[Letter]]]


def basis_for(series: Series, mechanics: Mechanics) -> Basis:
    own = series[0].space[0].basis if len(series) else "entries"
    terms = [term for operator in series for term in operator.coefficients]
    if own != "ladder":
        return own
    if not terms or not all(term.is_diagonal for term in terms):
        return mechanics.basis
    return mechanics.diagonal_bases[any(term.half_hbar for term in terms)]


def groups(operator: AnyOperator, basis: Basis) -> list[Group]:
    """The terms by rising power of ħ. Within that, entries rise and degrees fall."""
    space, found = operator.space, defaultdict(list)
    terms = in_number_powers(operator) if basis == "number" else operator.coefficients
    ranked = sorted(terms, key=lambda term: (space.degree(term), space.powers(term)))
    for term in ranked if space[0].basis == "entries" else reversed(ranked):
        half_hbar = term.half_hbar - space.degree(term) * (basis == "action")
        found[half_hbar].append((terms[term], space.letters(term, basis)))
    return [Group(Fraction(half_hbar, 2), found[half_hbar]) for half_hbar in sorted(found)]

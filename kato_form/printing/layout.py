"""How an operator is arranged for printing, in any format."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from kato_form.modes.mechanics import Mechanics
from kato_form.modes.mode import Basis, Letter
from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.operators.number_powers import in_number_powers
from kato_form.operators.operator import Coefficients
from kato_form.printing.rewriting import in_other_form, prefers_other_form, with_short_diagonals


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


def shows_alpha(series: Series) -> bool:
    """Whether α counts the orders in print. It cannot if a parameter has that name."""
    return series.shows_alpha and "alpha" not in series.parameters


class Notation(NamedTuple):
    """The choices that hold for a whole series. `other_form` puts qubits in σx and σy."""

    basis: Basis = "ladder"
    other_form: bool = False

    @staticmethod
    def of(operators: Iterable[AnyOperator], basis: Basis = "ladder") -> Notation:
        return Notation(basis, prefers_other_form(operators))

    def terms(self, operator: AnyOperator) -> Coefficients:
        """Only `Space.letters` may read their elements."""
        terms = in_number_powers(operator) if self.basis == "number" else operator.coefficients
        terms = with_short_diagonals(operator.space, terms)
        return in_other_form(operator.space, terms) if self.other_form else terms

    def words(self, operator: AnyOperator) -> Iterator[tuple[Fraction, Scalar, list[Letter]]]:
        """For programs: each term's power of ħ, its coefficient, and its letters."""
        space, terms = operator.space, self.terms(operator)
        for term in sorted(terms, key=lambda term: (term.half_hbar, space.powers(term))):
            sign, word = space.letters(term, "program")
            yield Fraction(term.half_hbar, 2), terms[term] if sign > 0 else -terms[term], word

    def groups(self, operator: AnyOperator) -> list[Group]:
        """The terms by rising power of ħ. Within that, entries rise and degrees fall."""
        space, terms, found = operator.space, self.terms(operator), defaultdict(list)
        ranked = sorted(terms, key=lambda term: (space.degree(term), space.powers(term)))
        for term in ranked if space[0].basis == "entries" else reversed(ranked):
            half_hbar = term.half_hbar - space.degree(term) * (self.basis == "action")
            sign, word = space.letters(term, self.basis)
            found[half_hbar].append((terms[term] if sign > 0 else -terms[term], word))
        return [Group(Fraction(half_hbar, 2), found[half_hbar]) for half_hbar in sorted(found)]

"""How an operator is arranged for printing, in any format."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from kato_form.modes.mechanics import Mechanics
from kato_form.modes.mode import Basis, Letter
from kato_form.modes.space import Space, Term
from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.operators.number_powers import in_number_powers
from kato_form.operators.operator import Coefficients
from kato_form.printing.fractions import as_fractions, counted_modes
from kato_form.printing.rewriting import in_other_form, prefers_other_form, with_short_diagonals
from kato_form.scalars.spelling import Product
from kato_form.scalars.syntax import leads_with_minus

# A Product is one quotient, with number operators in it.
Coefficient = Scalar | Product


class HbarGroup(NamedTuple):
    """The terms of one order that share a power of ħ."""

    hbar: Fraction
    terms: list[tuple[Coefficient, list[Letter]]]


def is_negative(value: Coefficient) -> bool:
    return value.negative if isinstance(value, Product) else leads_with_minus(value)


def negated(value: Coefficient) -> Coefficient:
    return value._replace(negative=not value.negative) if isinstance(value, Product) else -value


def basis_for(series: Series, mechanics: Mechanics) -> Basis:
    own = series[0].space[0].basis if len(series) else "entries"
    terms = [term for operator in series for term in operator.coefficients]
    if own != "ladder":
        return own
    if not terms or not all(term.is_diagonal for term in terms):
        return mechanics.basis
    return mechanics.diagonal_bases[any(term.half_hbar for term in terms)]


def is_one_state(space: Space) -> bool:
    """Whether its operators are just numbers."""
    return all(mode.size == 1 for mode in space)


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

    def groups(
        self, operator: AnyOperator, spell: Callable[[Letter], str] = str
    ) -> list[HbarGroup]:
        """The terms by rising power of ħ. Within that, entries rise and degrees fall.

        `spell` names the letters that stand inside a quotient.
        """
        space = operator.space
        found: dict[int, list[tuple[Coefficient, list[Letter]]]] = defaultdict(list)
        terms: Mapping[Term, Sequence[Coefficient]]
        if counted_modes(operator):
            terms = as_fractions(space, self._replace(basis="ladder").terms(operator), spell)
        else:
            terms = {term: [value] for term, value in self.terms(operator).items()}
        ranked = sorted(terms, key=lambda term: (space.degree(term), space.powers(term)))
        for term in ranked if space[0].basis == "entries" else reversed(ranked):
            half_hbar = term.half_hbar - space.degree(term) * (self.basis == "action")
            sign, word = space.letters(term, self.basis)
            word = [] if is_one_state(space) else word
            found[half_hbar] += [(x if sign > 0 else negated(x), word) for x in terms[term]]
        return [HbarGroup(Fraction(half_hbar, 2), found[half_hbar]) for half_hbar in sorted(found)]

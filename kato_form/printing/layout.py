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
from kato_form.printing.static import static_space, static_terms
from kato_form.printing.waves import Derivative, TimeFactor, Varying, by_waves
from kato_form.scalars.decimals import in_decimals
from kato_form.scalars.spelling import Product
from kato_form.scalars.syntax import leads_with_minus, tree

# A Product is one quotient, with number operators in it.
Coefficient = Scalar | Product
# More would not fit on a line.
_MOST_IN_A_BRACKET = 6


class Bracket(NamedTuple):
    """A sum of products of letters, each with whether it is subtracted. The first is not."""

    terms: list[tuple[bool, list[Letter]]]


Factor = Letter | TimeFactor | Bracket | Derivative


class ProgramTerm(NamedTuple):
    """A term for a program."""

    hbar: Fraction
    value: Scalar
    wave: TimeFactor | None
    letters: list[Letter]


class HbarGroup(NamedTuple):
    """The terms of one order that share a power of ħ."""

    hbar: Fraction
    terms: list[tuple[Coefficient, list[Factor]]]


def is_negative(value: Coefficient) -> bool:
    return value.negative if isinstance(value, Product) else leads_with_minus(value)


def negated(value: Coefficient) -> Coefficient:
    return value._replace(negative=not value.negative) if isinstance(value, Product) else -value


def basis_for(series: Series, mechanics: Mechanics) -> Basis:
    space = static_space(series[0].space) if len(series) else Space()
    own = space[0].basis if space else "entries"
    if own != "ladder":
        return own
    terms = [term for operator in series for term in static_terms(operator)]
    if not terms or not all(space.with_quanta(term).is_diagonal for term in terms):
        return mechanics.basis
    if series.digits and mechanics.has_states:
        return mechanics.basis  # In powers of N, digits would cancel.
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
    digits: int | None = None

    @staticmethod
    def of(operators: Iterable[AnyOperator], basis: Basis = "ladder") -> Notation:
        digits = operators.digits if isinstance(operators, Series) else None
        return Notation(basis, prefers_other_form(operators), digits)

    def tree(self, value: Coefficient) -> list[Product]:
        terms = [value] if isinstance(value, Product) else tree(value)
        return in_decimals(terms, self.digits) if self.digits else terms

    def terms(self, operator: AnyOperator) -> Iterator[Varying]:
        """Only `letters` of the `static_space` may read their elements."""
        return by_waves(operator, self._rewritten)

    def words(self, operator: AnyOperator) -> Iterator[ProgramTerm]:
        """Like `to_matrix`, they leave out the −i ∂/∂t of a driven system's H0."""
        space = static_space(operator.space)
        for wave, terms, _ in (x for x in self.terms(operator) if not x.derivative):
            for term in sorted(terms, key=lambda term: (term.half_hbar, space.powers(term))):
                sign, word = space.letters(term, "program")
                value = terms[term] if sign > 0 else -terms[term]
                yield ProgramTerm(Fraction(term.half_hbar, 2), value, wave, word)

    def entries(self, matrix: AnyOperator) -> dict[tuple[int, ...], list[ProgramTerm]]:
        """The terms of each entry, by rising row and column."""
        found = defaultdict(list)
        for word in self.words(matrix):
            found[word.letters[0].entry].append(word._replace(letters=[]))
        return dict(sorted(found.items()))

    def groups(
        self, operator: AnyOperator, spell: Callable[[Letter], str] = str
    ) -> list[HbarGroup]:
        """The terms by rising power of ħ. Beside each wave, entries rise and degrees fall.

        `spell` names the letters that stand inside a quotient.
        """
        space, has_quotients = static_space(operator.space), bool(counted_modes(operator))
        found: dict[int, list[tuple[Coefficient, list[Factor]]]] = defaultdict(list)
        notation = self._replace(basis="ladder") if has_quotients else self
        for wave, plain, derivative in notation.terms(operator):
            terms: Mapping[Term, Sequence[Coefficient]]
            if has_quotients:
                terms = as_fractions(space, plain, spell)
            else:
                terms = {term: [value] for term, value in plain.items()}
            for half_hbar, own in self._lettered(space, terms).items():
                for value, word in _beside(wave, own) if wave else own:
                    found[half_hbar].append((value, [*word, *filter(None, [derivative])]))
        return [HbarGroup(Fraction(half_hbar, 2), found[half_hbar]) for half_hbar in sorted(found)]

    def _rewritten(self, operator: AnyOperator) -> Coefficients:
        terms = in_number_powers(operator) if self.basis == "number" else operator.coefficients
        terms = with_short_diagonals(operator.space, terms)
        return in_other_form(operator.space, terms) if self.other_form else terms

    def _lettered(
        self, space: Space, terms: Mapping[Term, Sequence[Coefficient]]
    ) -> dict[int, list[tuple[Coefficient, list[Letter]]]]:
        """By the power of √ħ."""
        found: dict[int, list[tuple[Coefficient, list[Letter]]]] = defaultdict(list)
        ranked = sorted(terms, key=lambda term: (space.degree(term), space.powers(term)))
        for term in ranked if space[0].basis == "entries" else reversed(ranked):
            in_actions = space.degree(space.with_quanta(term)) if self.basis == "action" else 0
            sign, word = space.letters(term, self.basis)
            word = [] if is_one_state(space) else word
            signed = (x if sign > 0 else negated(x) for x in terms[term])
            found[term.half_hbar - in_actions] += [(x, word) for x in signed]
        return found


def _beside(
    wave: TimeFactor, terms: list[tuple[Coefficient, list[Letter]]]
) -> Iterator[tuple[Coefficient, list[Factor]]]:
    """Terms that differ only in their letters and sign share a bracket, as in cos(wt) (a† + a)."""
    alike: dict[object, list[tuple[Coefficient, list[Letter]]]] = defaultdict(list)
    for k, (value, word) in enumerate(terms):
        # Each quotient stays by itself.
        size = (k,) if isinstance(value, Product) else -value if is_negative(value) else value
        alike[size].append((value, word))
    for own in alike.values():
        if 1 < len(own) <= _MOST_IN_A_BRACKET:
            first = own[0][0]
            signed = [(is_negative(value) != is_negative(first), word) for value, word in own]
            yield first, [wave, Bracket(signed)]
        else:
            for value, word in own:
                yield value, [wave, *word]

"""Terms with number operators in their denominators, as a paper writes them.

All that is diagonal goes into one factored numerator, and only the shift stays as operators.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cache
from math import prod
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from kato_form.modes.mode import Letter
from kato_form.modes.space import Factors, Space, Term
from kato_form.operators import AnyOperator, Scalar
from kato_form.operators.operator import Coefficients
from kato_form.scalars.quotients import quotients
from kato_form.scalars.ratio import Ratio
from kato_form.scalars.spelling import Power, Product
from kato_form.scalars.syntax import quotient_terms
from kato_form.scalars.variables import Variable


def counted_modes(operator: AnyOperator) -> frozenset[str]:
    """The bosons whose number operators stand in its coefficients."""
    return frozenset().union(*(x.number_operators for x in operator.coefficients.values()))


def count_quotients(operator: AnyOperator) -> int:
    """At least one for each term."""
    return sum(len(quotients(value)) for value in operator.coefficients.values())


def as_fractions(
    space: Space, terms: Coefficients, spell: Callable[[Letter], str]
) -> dict[Term, list[Product]]:
    """The quotients that stand to the left of each shift. Nothing is cancelled against a gap."""
    diagonals = _Diagonals(space, terms, spell)
    sums: dict[tuple[Term, Any, Hashable], Any] = {}
    units: dict[Hashable, Scalar] = {}
    for term, value in terms.items():
        shift, polynomial = diagonals.split(term)
        for gaps, numerator in quotients(value).items():
            for number, unit in _multiples(numerator, units):
                key = shift, gaps, unit
                sums[key] = sums.get(key, 0) + polynomial * number

    scaled = cache(lambda unit, number: quotient_terms(units[unit] * number, []))
    ranked = defaultdict(list)
    for (shift, gaps, unit), polynomial in sums.items():
        number, factors = diagonals.factored(polynomial)
        below = [Power(gap.base, n) for gap, n in gaps]
        for top in scaled(unit, number):
            above = top.above[bool(factors) and top.above[0].base == 1 :] + factors
            rank = len(gaps), top.negative, [(gap.text, n) for gap, n in gaps]
            ranked[shift].append((rank, top._replace(above=above, below=top.below + below)))
    return {x: [q for _, q in sorted(own, key=lambda pair: pair[0])] for x, own in ranked.items()}


def _multiples(value: Scalar, units: dict[Hashable, Scalar]) -> Iterator[tuple[Any, Hashable]]:
    """The value as rational multiples of `units`, which gains those that it lacks."""
    for radical, part in value.parts.items():
        key: Hashable = radical
        number: Any = part
        if isinstance(part, Ratio):
            number = part.numerator.leading_coefficient()
            key = radical, part.variables, str(part.numerator / number), str(part.denominator)
        if key not in units:
            units[key] = Scalar.from_parts({radical: part}) / number
        yield number, key


class _Diagonals:
    """Polynomials in the bosons' number operators, and in the other modes' diagonal letters."""

    def __init__(self, space: Space, terms: Coefficients, spell: Callable[[Letter], str]) -> None:
        self._space = space
        leaves: dict[Hashable, Variable] = {}
        for k, (m, n) in sorted({factor for term in terms for factor in term.factors}):
            if space[k].has_quanta and not space[k].size:
                leaves[k] = Variable.quanta(space.names[k])
            elif space[k].has_quanta and m == n:
                letter = self._letter(k, m)._replace(power=1)
                leaves[letter] = Variable("", "constant", spell(letter), letter)
        self._leaves = list(leaves.values())
        self._ring = fmpq_mpoly_ctx.get(("x", max(len(leaves), 1)), "lex")
        self._unknowns = dict(zip(leaves, self._ring.gens(), strict=False))
        self._known: dict[str, tuple[Any, list[Power]]] = {}

    def _letter(self, k: int, quanta: int) -> Letter:
        return self._space.letters(Term(0, ((k, (quanta, quanta)),)), "ladder")[1][0]

    def split(self, term: Term) -> tuple[Term, Any]:
        """The shift, and the polynomial to its left."""
        rest: Factors = ()
        polynomial = self._ring.constant(1)
        for k, (m, n) in term.factors:
            if k in self._unknowns:
                pairs = min(m, n)
                rest += ((k, (m - pairs, n - pairs)),) * (m != n)
                polynomial *= prod(self._unknowns[k] - j for j in range(m - pairs, m))
            elif m == n and self._space[k].has_quanta:
                letter = self._letter(k, m)
                polynomial *= self._unknowns[letter._replace(power=1)] ** letter.power
            else:
                rest += ((k, (m, n)),)
        return Term(term.half_hbar, rest), polynomial

    def factored(self, polynomial: Any) -> tuple[Any, list[Power]]:
        """A number, and the factors in the order of the modes."""
        lead = polynomial.leading_coefficient()
        if (key := str(monic := polynomial / lead)) not in self._known:
            content, pieces = monic.factor()
            pieces.sort(key=lambda x: ([not n for n in x[0].degrees()], len(x[0]), str(x[0])))
            self._known[key] = content, [self._power(*piece) for piece in pieces]
        content, factors = self._known[key]
        return fmpq(content) * lead, factors

    def _power(self, polynomial: Any, exponent: int) -> Power:
        terms = []
        for powers, number in polynomial.terms():
            above = [Power(x, int(n)) for x, n in zip(self._leaves, powers, strict=True) if n]
            size = [Power(abs(number.p))] * (abs(number.p) != 1 or not above)
            terms.append(Product(number < 0, size + above, [Power(number.q)] * (number.q != 1)))
        return Power(terms if len(terms) > 1 else terms[0].above[0].base, int(exponent))

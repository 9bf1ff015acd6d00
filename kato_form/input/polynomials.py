"""Products of sums of terms while an expression is multiplied out, within the limits on input."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import comb, prod

from kato_form.errors import InputError
from kato_form.input.functions import check_size, measure
from kato_form.input.limits import MAX_DEGREE, MAX_PRODUCTS
from kato_form.modes.mechanics import Mechanics
from kato_form.modes.mode import Element
from kato_form.modes.space import Space, Term
from kato_form.operators import Scalar
from kato_form.operators.operator import Coefficients, collected


@dataclass
class Multiplier:
    space: Space
    has_hbar: bool
    mechanics: Mechanics
    products_left: int = MAX_PRODUCTS

    def term(self, half_hbar: int, *factors: tuple[int, Element]) -> Term:
        return Term(half_hbar * self.has_hbar, tuple(sorted(factors)))

    def product(
        self, first: Coefficients, second: Coefficients, *, commuting: bool = False
    ) -> Iterator[tuple[Term, Scalar]]:
        depth = 0 if commuting else self.mechanics.product_depth
        self._charge(first, second)
        self._check_budget(self._contractions(first, second) if depth else 0)
        for (left, f), (right, g) in product(first.items(), second.items()):
            found, value = self.space.product(left, right, depth), f * g
            self._spend(len(found) - 1)
            for term, weight in found:
                yield term, value if weight == 1 else value * weight

    def is_linear(self, base: Coefficients) -> bool:
        """Whether any two of its terms commute to a number."""
        space = self.space
        return all(space.degree(x) <= 1 and not space.odd_modes(x.factors) for x in base)

    def linear_power(self, base: Coefficients, exponent: int) -> Coefficients:
        """By Wick's theorem: each pair of factors that is contracted gives the same number."""
        powers = [{Term(): Scalar(1)}, base]
        while len(powers) <= exponent:
            powers.append(collected(self.product(powers[-1], base, commuting=True)))
        contraction = collected(
            [*self.product(base, base), *((x, -v) for x, v in powers[2].items())]
        )
        terms: list[tuple[Term, Scalar]] = []
        weight = powers[0]
        for pairs, left in enumerate(range(exponent, -1, -2), 1):
            terms += self.product(weight, powers[left]) if weight and powers[left] else ()
            if weight and contraction:
                ways = Fraction(left * (left - 1), 2 * pairs)
                weight = collected((x, v * ways) for x, v in self.product(weight, contraction))
            else:
                break
        return collected(terms)

    def _contractions(self, first: Coefficients, second: Coefficients) -> int:
        """The terms that contracting any one boson adds to the product, counted beforehand."""
        if len(first) * len(second) < 10_000:
            return 0
        lefts = Counter((k, n) for x in first for k, (_, n) in x.factors)
        rights = Counter((k, m) for x in second for k, (m, _) in x.factors)
        counts: Counter[int] = Counter()
        for ((j, n), these), ((k, m), those) in product(lefts.items(), rights.items()):
            if j == k and self.space[k].rule == "moyal":
                counts[k] += min(m, n) * these * those
        return max(counts.values(), default=0)

    def adjoint(self, polynomial: Coefficients) -> Coefficients:
        return collected(
            (image, value.conjugate() * weight)
            for term, value in polynomial.items()
            for image, weight in self.space.adjoint(term, self.mechanics.product_depth)
        )

    def check_power(self, base: Coefficients, exponent: int) -> None:
        """Refuse base**exponent before any work, if it would pass a limit."""
        degree = max(map(self.space.degree, base)) * exponent
        if any(self.space[k].size for term in base for k, _ in term.factors):
            return  # A finite mode's powers fold back, so the products are counted as they come.
        _check_degree(degree)
        left, right = zip(*map(self.space.powers, base), strict=True)
        highest = [list(map(max, zip(*side, strict=True))) for side in (left, right)]
        used = [n for side in highest for n in side if n]
        terms = min(comb(degree + len(used), degree), prod(n * exponent + 1 for n in used))
        if not (self.mechanics.product_depth and any(map(min, *highest))):
            terms = min(terms, comb(exponent + len(base) - 1, exponent))
        check_size(terms, 0)
        self._check_budget(terms * len(base) * exponent // (len(used) + 1))

    def _charge(self, *factors: Coefficients) -> None:
        _check_degree(sum(max(map(self.space.degree, factor)) for factor in factors))
        sizes = [list(map(measure, factor.values())) for factor in factors]
        check_size(
            prod(max(terms for terms, _ in size) for size in sizes),
            sum(max(bits for _, bits in size) for size in sizes),
        )
        self._spend(prod(sum(terms for terms, _ in size) for size in sizes))

    def _spend(self, products: int) -> None:
        self._check_budget(products)
        self.products_left -= products

    def _check_budget(self, products: int) -> None:
        if products > self.products_left:
            raise InputError(
                f"this is too large to multiply out: the limit is {MAX_PRODUCTS} products of terms"
            )


def _check_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise InputError(f"this reaches degree {degree}: the limit is {MAX_DEGREE}")

"""A force field's terms in Wick order. There may be millions, so each is one integer on the way.

That integer packs the powers of a† and a in every mode, and multiplying terms adds theirs. A sum of
terms maps it to a rational coefficient.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache
from itertools import groupby
from math import prod
from typing import Any

from flint import fmpq

from kato_form.input.force_fields.field import Derivatives, Indices, repeats
from kato_form.input.wick import check_term_count, one_mode
from kato_form.modes.mode import Element
from kato_form.modes.space import Space, Term
from kato_form.operators import AnyOperator, Operator, Scalar

Sum = dict[int, Any]
# For one power.
_BITS = 5
_MODE_MASK = (1 << 2 * _BITS) - 1


def _packed(mode: int, creates: int = 0, annihilates: int = 0) -> int:
    return (creates << _BITS | annihilates) << 2 * _BITS * mode


def add_oscillators(total: Sum, frequencies: Iterable[Scalar], depth: int) -> None:
    """Σ ω(p² + q²)/2. At depth 0, operators commute."""
    for mode, frequency in enumerate(frequencies):
        total[_packed(mode, 1, 1)] += frequency.rational
        total[0] += frequency.rational / 2 if depth else 0


def add_taylor_terms(total: Sum, derivatives: Derivatives, depth: int) -> None:
    """With q = (a + a†)/√2. For odd degrees, a factor √2 is left for `as_operator`."""

    @cache
    def power_of_q(mode: int, power: int) -> list[tuple[int, int]]:
        return [(_packed(mode, *element), int(n)) for element, n in one_mode(power, 0, depth)]

    size = 0
    for indices, value in derivatives.items():
        factors = [power_of_q(mode, len(list(run))) for mode, run in groupby(indices)]
        check_term_count(size := size + prod(map(len, factors)))
        terms = [(0, 1)]
        for factor in factors:
            terms = [(code + more, m * n) for code, m in terms for more, n in factor]
        share = value.rational / (repeats(indices) << (len(indices) + 1) // 2)
        for code, weight in terms:
            total[code] += share * weight


def add_squared_momenta(
    total: Sum, momenta: Iterable[tuple[Scalar, Mapping[Indices, int]]], scale: int, depth: int
) -> None:
    """Σ B π², for each B and the whole numbers c in π = Σ c_ij q_i p_j/scale, where i ≠ j."""
    momenta = list(momenta)
    denominator = prod({int(constant.rational.q) for constant, _ in momenta})
    whole: Sum = defaultdict(int)
    for constant, weights in momenta:
        _add_square(whole, weights, int((constant.rational * denominator).p), depth)
    for code, value in whole.items():
        if value:
            total[code] += fmpq(-value, 4 * scale**2 * denominator)


def _add_square(total: Sum, weights: Mapping[Indices, int], factor: int, depth: int) -> None:
    """The square of Σ c_ij (a_i + a_i†)(a_j − a_j†), by Wick's theorem."""
    # For each ladder operator, the others that multiply it.
    partners: dict[int, Sum] = defaultdict(lambda: defaultdict(int))
    for (i, j), weight in weights.items():
        for left in (_packed(i, 1), _packed(i, 0, 1)):
            for right, sign in ((_packed(j, 1), -1), (_packed(j, 0, 1), 1)):
                partners[left][right] += sign * weight
                partners[right][left] += sign * weight
    terms = [(x + y, c) for x, row in partners.items() for y, c in row.items() if x < y and c]
    check_term_count(len(terms) ** 2 // 6)
    for place, (code, weight) in enumerate(terms):
        total[2 * code] += factor * weight**2
        twice = 2 * factor * weight
        for other, value in terms[:place]:
            total[code + other] += twice * value
    for mode in {k for pair in weights for k in pair} if depth else ():
        before, after = partners[_packed(mode, 0, 1)], partners[_packed(mode, 1)]
        for left, weight in before.items():
            for right, value in after.items():
                total[left + right] += factor * weight * value
    for i, j in {(min(pair), max(pair)) for pair in weights} if depth else ():
        lowering, raising = partners[_packed(i, 0, 1)], partners[_packed(i, 1)]
        total[0] += factor * lowering[_packed(j, 0, 1)] * raising[_packed(j, 1)]


def as_operator(total: Sum, space: Space, *, is_odd: bool) -> AnyOperator:
    (root,) = (Scalar(2) ** Fraction(is_odd, 2)).parts
    factors: dict[int, tuple[int, Element]] = {}
    operator = Operator.over(space)
    for code, value in total.items():
        if not value:
            continue
        found = []
        while code:
            mode = ((code & -code).bit_length() - 1) // (2 * _BITS)
            own = code & _MODE_MASK << 2 * _BITS * mode
            if own not in factors:
                factors[own] = mode, divmod(own >> 2 * _BITS * mode, 1 << _BITS)
            found.append(factors[own])
            code -= own
        operator.coefficients[Term(0, tuple(found))] = Scalar.from_parts({root: value})
    return operator

"""From ordered polynomials in the user's q and p to Wick order in the scaled modes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import factorial, perm, prod
from typing import Any

from flint import fmpq, fmpz_poly

from kato_form.errors import InputError
from kato_form.input.limits import MAX_WICK_TERMS
from kato_form.input.polynomials import Multiplier
from kato_form.modes.boson import contractions
from kato_form.modes.coordinate import Coordinate
from kato_form.modes.mechanics import Mechanics
from kato_form.modes.mode import Element
from kato_form.modes.space import Factors, Space, Term
from kato_form.operators import AnyOperator, Operator, Scalar
from kato_form.operators.operator import Coefficients


def multiplier_for(
    space: Space, ladder: Sequence[bool], has_hbar: bool, mechanics: Mechanics
) -> Multiplier:
    """The oscillators that are not written with `ladder` operators are multiplied in q and p."""
    modes = (x if own else Coordinate(name=x.name) for x, own in zip(space, ladder, strict=True))
    return Multiplier(Space(modes), has_hbar, mechanics)


def wick_ordered(
    polynomials: Sequence[Coefficients],
    multiplier: Multiplier,
    space: Space,
    scales: Mapping[int, Scalar],
) -> list[AnyOperator]:
    """Put q = sqrt(scale·ħ/2)(a + a†) and d = (a − a†)/sqrt(2 scale ħ) in the modes with scales."""
    depth = multiplier.mechanics.product_depth
    sizes = (
        prod(_size(sum(element), depth) for k, element in term.factors if k in scales)
        for polynomial in polynomials
        for term in polynomial
    )
    check_term_count(sum(sizes))

    @lru_cache(None)
    def stretch(mode: int | None, excess: int) -> Scalar:
        return (Scalar(2) if mode is None else scales[mode]) ** Fraction(excess, 2)

    operators = []
    for polynomial in polynomials:
        sums: dict[Term, dict[Any, Any]] = {}
        for (half_hbar, factors), value in polynomial.items():
            degree = 0
            terms: list[tuple[Factors, Any]] = [((), fmpq(1))]
            for k, (m, n) in factors:
                options: list[tuple[Element, Any]] = [((m, n), 1)]
                if k in scales:
                    degree, half_hbar = degree + m + n, half_hbar + (m - n) * multiplier.has_hbar
                    value *= stretch(k, m - n)
                    options = one_mode(m, n, depth)
                terms = [
                    ((*before, (k, element)) if element else before, weight * w)
                    for before, weight in terms
                    for element, w in options
                ]
            for radical, factor in (value * stretch(None, -degree)).parts.items():
                for ordered, weight in terms:
                    parts, share = sums.setdefault(Term(half_hbar, ordered), {}), factor * weight
                    parts[radical] = parts[radical] + share if radical in parts else share
        operators.append(Operator.over(space, ((t, Scalar.from_parts(x)) for t, x in sums.items())))
    return operators


def check_term_count(terms: int) -> None:
    if terms > MAX_WICK_TERMS:
        raise InputError(
            f"in ladder operators this has too many terms: the limit is {MAX_WICK_TERMS}"
        )


def _size(degree: int, depth: int) -> int:
    pairs = min(degree // 2, depth)
    return (pairs + 1) * (degree + 1 - pairs)


@lru_cache(maxsize=512)
def one_mode(m: int, n: int, depth: int) -> list[tuple[Element, Any]]:
    """(a + a†)ᵐ (a − a†)ⁿ in Wick order."""
    plus, minus = fmpz_poly([1, 1]), fmpz_poly([1, -1])
    by_degree: dict[int, Any] = {}
    for across, ways in enumerate(contractions(m, n)[: depth + 1]):
        seconds = [
            (rest, pairs * (-1) ** ((n - across - rest) // 2) * minus**rest)
            for rest, pairs in _pairings(n - across, depth)
        ]
        for rest, pairs in _pairings(m - across, depth):
            first = (-1) ** across * ways * pairs * plus**rest
            for more, second in seconds:
                by_degree[rest + more] = by_degree.get(rest + more, 0) + first * second
    return [
        ((i, degree - i) if degree else (), weight)
        for degree, weights in by_degree.items()
        for i, weight in enumerate(weights.coeffs())
        if weight
    ]


def _pairings(count: int, depth: int) -> list[tuple[int, int]]:
    """For each number of pairs taken from `count` factors: the factors left, and the ways."""
    return [
        (count - 2 * k, perm(count, 2 * k) // (factorial(k) << k))
        for k in range(min(count // 2, depth) + 1)
    ]

"""From ordered polynomials in the user's q and p to Wick order in the scaled modes."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import comb, factorial, perm, prod
from typing import Any

from flint import fmpq, fmpz_poly

from kato_form.errors import InputError
from kato_form.input.limits import MAX_WICK_TERMS
from kato_form.input.polynomials import Algebra, Polynomial, Word
from kato_form.operators import BosonOperator, Monomial, Scalar


def wick_ordered(
    polynomials: Sequence[Polynomial], algebra: Algebra, scales: Sequence[Scalar]
) -> list[BosonOperator]:
    """Put q = sqrt(scale·ħ/2)(a + a†) and d = sqrt(ħ/(2 scale))(a − a†) in each polynomial."""
    if sum(_size(word, algebra) for terms in polynomials for word in terms) > MAX_WICK_TERMS:
        raise InputError(
            f"in ladder operators this has too many terms: the limit is {MAX_WICK_TERMS}"
        )

    @lru_cache(None)
    def stretch(mode: int | None, excess: int) -> Scalar:
        return (Scalar(2) if mode is None else scales[mode]) ** Fraction(excess, 2)

    size = len(algebra.ladder)
    operators = []
    for polynomial in polynomials:
        sums: dict[tuple[Any, ...], dict[Any, Any]] = {}
        for word, value in polynomial.items():
            degree, terms = 0, [(word.left, word.right, fmpq(1))]
            for k, (m, n) in enumerate(zip(word.left, word.right, strict=True)):
                if (m or n) and not algebra.ladder[k]:
                    degree += m + n
                    value *= stretch(k, m - n)
                    terms = [
                        ((*up[:k], i, *up[k + 1 :]), (*down[:k], j, *down[k + 1 :]), weight * w)
                        for up, down, weight in terms
                        for i, j, w in _one_mode(m, n, algebra.classical)
                    ]
            half_hbar = word.half_hbar + degree * algebra.has_hbar
            for radical, factor in (value * stretch(None, -degree)).parts.items():
                for up, down, weight in terms:
                    parts = sums.setdefault((half_hbar, up, down), {})
                    share = factor * weight
                    parts[radical] = parts[radical] + share if radical in parts else share
        halves = {half: Fraction(half, 2) for half in {key[0] for key in sums}}
        monomials = (Monomial(halves[half], up, down) for half, up, down in sums)
        values = map(Scalar.from_parts, sums.values())
        operators.append(BosonOperator(size, zip(monomials, values, strict=True)))
    return operators


def _size(word: Word, algebra: Algebra) -> int:
    modes = zip(algebra.ladder, word.left, word.right, strict=True)
    degrees = [m + n for ladder, m, n in modes if not ladder]
    return prod(d + 1 if algebra.classical else (d + 2) ** 2 // 4 for d in degrees)


@lru_cache(maxsize=512)
def _one_mode(m: int, n: int, classical: bool) -> list[tuple[int, int, Any]]:
    """(a + a†)ᵐ (a − a†)ⁿ as (i, j, weight) for a†ⁱ aʲ, by Wick's theorem."""
    plus, minus = fmpz_poly([1, 1]), fmpz_poly([1, -1])
    by_degree: dict[int, Any] = {}
    for across in range(1 if classical else min(m, n) + 1):
        ways = (-1) ** across * comb(m, across) * perm(n, across)
        seconds = [
            (rest, pairs * (-1) ** ((n - across - rest) // 2) * minus**rest)
            for rest, pairs in _pairings(n - across, classical)
        ]
        for rest, pairs in _pairings(m - across, classical):
            first = ways * pairs * plus**rest
            for more, second in seconds:
                by_degree[rest + more] = by_degree.get(rest + more, 0) + first * second
    return [
        (i, degree - i, weight)
        for degree, weights in by_degree.items()
        for i, weight in enumerate(weights.coeffs())
        if weight
    ]


def _pairings(count: int, classical: bool) -> list[tuple[int, int]]:
    """For each number of pairs taken from `count` factors: the factors left, and the ways."""
    return [
        (count - 2 * k, perm(count, 2 * k) // (factorial(k) << k))
        for k in range(1 if classical else count // 2 + 1)
    ]

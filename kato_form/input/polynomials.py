"""Polynomials in noncommuting operators, kept short while an expression is multiplied out.

Each mode has a left and a right generator: a† and a, or q and d = ip. In both cases the right one
acts as a derivative on the left one. So q¹⁰⁰ stays one term until `wick.py` rewrites it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from math import comb, perm, prod
from operator import add, mul
from typing import NamedTuple

from kato_form.errors import InputError
from kato_form.input.functions import check_size, measure
from kato_form.input.limits import MAX_DEGREE, MAX_PRODUCTS
from kato_form.operators import Scalar


class Word(NamedTuple):
    """sqrt(ħ)**half_hbar, times the left generators, times the right ones."""

    half_hbar: int
    left: tuple[int, ...]
    right: tuple[int, ...]

    @property
    def degree(self) -> int:
        return sum(self.left) + sum(self.right)


Polynomial = dict[Word, Scalar]


def collected(terms: Iterable[tuple[Word, Scalar]]) -> Polynomial:
    groups: dict[Word, list[Scalar]] = {}
    for word, value in terms:
        groups.setdefault(word, []).append(value)
    sums = ((word, v[0] if len(v) == 1 else Scalar.sum(v)) for word, v in groups.items())
    return {word: value for word, value in sums if value}


@dataclass
class Algebra:
    """`ladder` tells for each mode whether its generators are a† and a."""

    ladder: tuple[bool, ...]
    has_hbar: bool
    classical: bool
    products_left: int = MAX_PRODUCTS

    def word(self, half_hbar: int = 0, left: int | None = None, right: int | None = None) -> Word:
        """A power of ħ, times the generators of the modes with these indices."""
        modes = range(len(self.ladder))
        return Word(
            half_hbar * self.has_hbar,
            tuple(int(k == left) for k in modes),
            tuple(int(k == right) for k in modes),
        )

    def product(self, first: Polynomial, second: Polynomial) -> Iterator[tuple[Word, Scalar]]:
        self._charge(first, second)
        for (one, f), (other, g) in product(first.items(), second.items()):
            word = Word(
                one.half_hbar + other.half_hbar,
                tuple(map(add, one.left, other.left)),
                tuple(map(add, one.right, other.right)),
            )
            if self.classical or not any(map(mul, one.right, other.left)):
                yield word, f * g
            else:
                yield from self._contracted(word, f * g, one.right, other.left)

    def adjoint(self, polynomial: Polynomial) -> Polynomial:
        terms: list[tuple[Word, Scalar]] = []
        for (half_hbar, left, right), value in polynomial.items():
            modes = list(zip(self.ladder, left, right, strict=True))
            word = Word(
                half_hbar,
                tuple(n if ladder else m for ladder, m, n in modes),
                tuple(m if ladder else n for ladder, m, n in modes),
            )
            # (qᵐ dⁿ)† = (−d)ⁿ qᵐ, which has to be ordered again.
            derivatives = tuple(0 if ladder else n for ladder, _, n in modes)
            value = value.conjugate() * (-1) ** sum(derivatives)
            if self.classical or not any(derivatives):
                terms.append((word, value))
            else:
                terms += self._contracted(word, value, derivatives, left)
        return collected(terms)

    def check_power(self, base: Polynomial, exponent: int) -> None:
        """Refuse base**exponent before any work, if it would pass a limit."""
        degree = max(word.degree for word in base) * exponent
        _check_degree(degree)
        columns = zip(*(word.left + word.right for word in base), strict=True)
        highest = [max(column) for column in columns]
        size, used = len(self.ladder), [n for n in highest if n]
        terms = min(comb(degree + len(used), degree), prod(n * exponent + 1 for n in used))
        if self.classical or not any(map(mul, highest[:size], highest[size:])):
            terms = min(terms, comb(exponent + len(base) - 1, exponent))
        check_size(terms, 0)
        self._check_budget(terms * len(base) * exponent // (len(used) + 1))

    def _contracted(
        self, word: Word, value: Scalar, right: tuple[int, ...], left: tuple[int, ...]
    ) -> Iterator[tuple[Word, Scalar]]:
        """The terms of a product in which `right` generators stand before `left` ones."""
        facing = [(k, n, m) for k, (n, m) in enumerate(zip(right, left, strict=True)) if n and m]
        choices = [range(min(n, m) + 1) for _, n, m in facing]
        self._spend(prod(map(len, choices)))
        for counts in product(*choices):
            half_hbar, lefts, rights, ways = word.half_hbar, list(word.left), list(word.right), 1
            for (mode, n, m), pairs in zip(facing, counts, strict=True):
                ways *= comb(n, pairs) * perm(m, pairs)
                lefts[mode] -= pairs
                rights[mode] -= pairs
                half_hbar += 2 * pairs * (self.has_hbar and not self.ladder[mode])
            yield Word(half_hbar, tuple(lefts), tuple(rights)), value * ways

    def _charge(self, *factors: Polynomial) -> None:
        _check_degree(sum(max(word.degree for word in factor) for factor in factors))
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

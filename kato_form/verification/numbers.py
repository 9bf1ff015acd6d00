"""The three kinds of number in which a check can calculate. Roots stay exact beside all of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import ceil, lcm, log2, prod
from random import Random
from typing import Any

from flint import (
    fmpq,
    fmpq_mat,
    fmpq_mpoly_ctx,
    fmpz,
    nmod,
    nmod_mat,
    nmod_mpoly_ctx,
    nmod_poly,
)

from kato_form.operators import Scalar
from kato_form.scalars.scalar import Radical
from kato_form.verification.graded import ONE, Graded, Root, root

# There are over 5·10¹⁶ primes of this length, and under 54,500 divide a number of 10⁶ digits.
_PRIME_BITS = 62
_MISS_EXPONENT = -11
_PRIMES_TRIED_EXPONENT = 3
# The digits that a check keeps beyond those of a rounded result.
_GUARD_DIGITS = 20
# Such denominators, which measured numbers have, share a short common multiple.
_DECIMAL = fmpz(10) ** 30


class Numbers:
    """Exact rational numbers."""

    # How a report describes them.
    note = "All arithmetic was exact"

    def of(self, number: Any) -> Any:
        """One of these, from a rational number or from a product of its own."""
        return number

    def zeros(self, rows: int, columns: int) -> Any:
        return fmpq_mat(rows, columns)

    def filled(self, rows: int, columns: int, entries: list[Any]) -> Any:
        return fmpq_mat(rows, columns, entries)

    def polynomials(self, variables: int) -> Any:
        return fmpq_mpoly_ctx.get(("x", variables), "lex")

    def graded(self, value: Scalar) -> Graded:
        return Graded((root(radical), self.of(part)) for radical, part in value.parts.items())

    def matrix(
        self, rows: int, columns: int, entries: Iterable[tuple[int, int, Graded, Any]]
    ) -> Graded:
        """The matrix that sums the entries (row, column, number, rational weight)."""
        parts: dict[Root, Any] = defaultdict(lambda: self.zeros(rows, columns))
        for row, column, number, weight in entries:
            for key, part in number.parts.items():
                parts[key][row, column] += part * weight
        return Graded(parts.items())

    def diagonal(self, values: Sequence[Any]) -> Graded:
        one = Graded([(ONE, self.of(fmpq(1)))])
        return self.matrix(len(values), len(values), ((k, k, one, x) for k, x in enumerate(values)))


class Rounded(Numbers):
    """Binary fractions, with enough digits to judge a result that has `digits`."""

    def __init__(self, digits: int) -> None:
        self.bits = ceil((digits + _GUARD_DIGITS) * log2(10))
        self.note = f"The check itself kept {digits + _GUARD_DIGITS} digits"

    def of(self, number: Any) -> Any:
        top, bottom = number.p, number.q
        if not _DECIMAL % bottom:
            return number
        places = max(self.bits + bottom.bit_length() - abs(top).bit_length(), 0)
        return fmpq((top << places) // bottom, fmpz(1) << places)


class NoPrime(Exception):
    """No prime was found modulo which all the roots exist."""


class Residues(Numbers):
    """Whole numbers modulo a random prime. It is one for which the `radicals` have an `image`."""

    def __init__(self, random: Random, radicals: Iterable[Radical] = ()) -> None:
        self._indices: dict[int | Scalar, int] = {}
        self._collect(radicals)
        for _ in range(10**_PRIMES_TRIED_EXPONENT):
            self.prime = _random_prime(random)
            if self._find_roots():
                break
        else:
            raise NoPrime
        # Each prime that may be tried adds its own chance.
        exponent = _MISS_EXPONENT + _PRIMES_TRIED_EXPONENT * bool(self._indices)
        self.note = (
            f"Arithmetic was modulo the random prime {self.prime}. The chance that this hides a "
            f"wrong number of up to a million digits is below 1e{exponent}. --thorough is exact"
        )

    def of(self, number: Any) -> Any:
        return nmod(number, self.prime)

    def zeros(self, rows: int, columns: int) -> Any:
        return nmod_mat(rows, columns, self.prime)

    def filled(self, rows: int, columns: int, entries: list[Any]) -> Any:
        return nmod_mat(rows, columns, entries, self.prime)

    def polynomials(self, variables: int) -> Any:
        return nmod_mpoly_ctx.get(("x", variables), ordering="lex", modulus=self.prime)

    def image(self, radical: Radical) -> Any:
        """A residue that obeys the same relations as this product of roots."""
        powers = (self._roots[base] ** int(n * self._indices[base]) for base, n in radical)
        return prod(powers, start=self.of(1))

    def _collect(self, radicals: Iterable[Radical]) -> None:
        for base, power in (pair for radical in radicals for pair in radical):
            if isinstance(base, Scalar):
                self._collect(base.parts)
            self._indices[base] = lcm(self._indices.get(base, 1), power.denominator)

    def _find_roots(self) -> bool:
        self._roots: dict[int | Scalar, Any] = {}
        for base, index in self._indices.items():
            value = sum(self.image(radical) * f for radical, f in Scalar(base).parts.items())
            if not (found := nmod_poly([-value, *[0] * (index - 1), 1], self.prime).roots()):
                return False
            self._roots[base] = found[0][0]
        return True


def _random_prime(random: Random) -> int:
    while not fmpz(found := random.randrange(2 ** (_PRIME_BITS - 1), 2**_PRIME_BITS)).is_prime():
        pass
    return found

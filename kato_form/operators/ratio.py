"""Rational functions of named variables, in lowest terms, on FLINT's polynomials."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

Polynomial = Any  # flint.fmpq_mpoly
Rational = Any  # flint.fmpq


def ring(size: int) -> Any:
    """The polynomials in `size` variables. Names are kept outside, as FLINT takes ASCII only."""
    return fmpq_mpoly_ctx.get(("x", size), "lex")


class Ratio:
    """A non-constant rational function. Arithmetic returns an `fmpq` when it becomes constant.

    `names` is sorted and holds just the variables in use, and the denominator is monic.
    """

    __slots__ = ("denominator", "names", "numerator")

    def __init__(self, names: tuple[str, ...], numerator: Polynomial, denominator: Polynomial):
        self.names = names
        self.numerator = numerator
        self.denominator = denominator

    @staticmethod
    def variable(name: str) -> Ratio:
        return Ratio((name,), ring(1).gen(0), ring(1).constant(1))

    @staticmethod
    def reduced(names: tuple[str, ...], top: Polynomial, bottom: Polynomial) -> Ratio | Rational:
        """The value top/bottom, for polynomials in the sorted `names`."""
        if top.is_zero():
            return fmpq(0)
        if not bottom.is_constant():
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        leading = bottom.leading_coefficient()
        top, bottom = top / leading, bottom / leading
        degrees = zip(names, top.degrees(), bottom.degrees(), strict=True)
        used = tuple(name for name, above, below in degrees if above or below)
        if not used:
            return top.leading_coefficient()
        return Ratio(used, _moved(top, names, used), _moved(bottom, names, used))

    def _aligned(self, other: Ratio | Rational) -> tuple[Any, ...]:
        if not isinstance(other, Ratio):
            constant = ring(len(self.names)).constant
            return self.names, self.numerator, self.denominator, constant(other), constant(1)
        names = tuple(sorted({*self.names, *other.names}))
        parts = [
            _moved(part, ratio.names, names)
            for ratio in (self, other)
            for part in (ratio.numerator, ratio.denominator)
        ]
        return names, *parts

    def __add__(self, other: Ratio | Rational) -> Ratio | Rational:
        names, a, b, c, d = self._aligned(other)
        if b == d:
            return Ratio.reduced(names, a + c, b)
        return Ratio.reduced(names, a * d + c * b, b * d)

    def __mul__(self, other: Ratio | Rational) -> Ratio | Rational:
        if not isinstance(other, Ratio):
            return Ratio(self.names, self.numerator * other, self.denominator) if other else fmpq(0)
        names, a, b, c, d = self._aligned(other)
        return Ratio.reduced(names, a * c, b * d)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Ratio:
        return Ratio(self.names, -self.numerator, self.denominator)

    def __rtruediv__(self, other: int) -> Ratio | Rational:
        return Ratio.reduced(self.names, self.denominator * other, self.numerator)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Ratio)
            and self.names == other.names
            and self.numerator == other.numerator
            and self.denominator == other.denominator
        )

    def __hash__(self) -> int:
        return hash((self.names, str(self.numerator), str(self.denominator)))

    def __reduce__(self) -> tuple[Any, ...]:
        # FLINT's polynomials cannot be pickled, but their terms can.
        return _from_terms, (self.names, self.numerator.to_dict(), self.denominator.to_dict())

    def monomials(self, polynomial: Polynomial) -> Iterator[tuple[Rational, dict[str, int]]]:
        """The terms of a polynomial in this ratio's variables: (coefficient, name → power)."""
        for powers, coefficient in polynomial.terms():
            pairs = zip(self.names, powers, strict=True)
            yield coefficient, {name: int(power) for name, power in pairs if power}


def primitive(polynomial: Polynomial) -> tuple[Rational, Polynomial]:
    """Split off a rational factor, leaving coprime integers with a positive leading one."""
    content = fmpq(0)
    for coefficient in polynomial.coeffs():
        content = content.gcd(coefficient)
    if polynomial.leading_coefficient() < 0:
        content = -content
    return content, polynomial / content


def _moved(polynomial: Polynomial, names: tuple[str, ...], target: tuple[str, ...]) -> Polynomial:
    if names == target:
        return polynomial
    mapping = {index: target.index(name) for index, name in enumerate(names) if name in target}
    return polynomial.project_to_context(ring(len(target)), mapping=mapping)


def _from_terms(names: tuple[str, ...], *terms: dict[Any, Rational]) -> Ratio:
    return Ratio(names, *map(ring(len(names)).from_dict, terms))

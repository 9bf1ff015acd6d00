"""Rational functions of variables, in lowest terms, on FLINT's polynomials."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from kato_form.scalars.variables import Variable

Polynomial = Any  # flint.fmpq_mpoly
Rational = Any  # flint.fmpq


@cache
def ring(size: int) -> Any:
    """The polynomials in `size` variables. Names are kept outside, as FLINT takes ASCII only."""
    return fmpq_mpoly_ctx.get(("x", size), "lex")


class Ratio:
    """A non-constant rational function. Arithmetic returns an `fmpq` when it becomes constant.

    `variables` is sorted and holds just the variables in use, and the denominator is monic.
    """

    __slots__ = ("denominator", "numerator", "variables")

    def __init__(
        self, variables: tuple[Variable, ...], numerator: Polynomial, denominator: Polynomial
    ):
        self.variables = variables
        self.numerator = numerator
        self.denominator = denominator

    @staticmethod
    def variable(variable: Variable) -> Ratio:
        return Ratio((variable,), ring(1).gen(0), ring(1).constant(1))

    @staticmethod
    def reduced(
        variables: tuple[Variable, ...], top: Polynomial, bottom: Polynomial
    ) -> Ratio | Rational:
        """The value top/bottom, for polynomials in the sorted `variables`."""
        if top.is_zero():
            return fmpq(0)
        if not bottom.is_constant():
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        if (leading := bottom.leading_coefficient()) != 1:
            top, bottom = top / leading, bottom / leading
        degrees = zip(variables, top.degrees(), bottom.degrees(), strict=True)
        used = tuple(variable for variable, above, below in degrees if above or below)
        if not used:
            return top.leading_coefficient()
        return Ratio(used, _moved(top, variables, used), _moved(bottom, variables, used))

    def of(self, polynomial: Polynomial) -> Ratio | Rational:
        """The value of a polynomial in this ratio's variables."""
        return Ratio.reduced(self.variables, polynomial, polynomial**0)

    def at(self, values: Mapping[Variable, Rational]) -> Ratio | Rational:
        """With numbers for some of its variables. Raises ZeroDivisionError at a pole."""
        places = {k: values[x] for k, x in enumerate(self.variables) if x in values}
        if (bottom := self.denominator.subs(places)).is_zero():
            raise ZeroDivisionError("division by zero")
        return Ratio.reduced(self.variables, self.numerator.subs(places), bottom)

    def conjugate(self) -> Ratio:
        if not any(variable.is_complex for variable in self.variables):
            return self
        swapped = tuple(variable.conjugate() for variable in self.variables)
        ordered = tuple(sorted(swapped))
        top, bottom = (_moved(p, swapped, ordered) for p in (self.numerator, self.denominator))
        leading = bottom.leading_coefficient()
        return Ratio(ordered, top / leading, bottom / leading)

    def _aligned(self, other: Ratio | Rational) -> tuple[Any, ...]:
        if not isinstance(other, Ratio):
            constant = ring(len(self.variables)).constant
            return self.variables, self.numerator, self.denominator, constant(other), constant(1)
        variables = self.variables
        if variables != other.variables:
            variables = tuple(sorted({*variables, *other.variables}))
        parts = [
            _moved(part, ratio.variables, variables)
            for ratio in (self, other)
            for part in (ratio.numerator, ratio.denominator)
        ]
        return variables, *parts

    def __add__(self, other: Ratio | Rational) -> Ratio | Rational:
        variables, a, b, c, d = self._aligned(other)
        if b == d:
            return Ratio.reduced(variables, a + c, b)
        return Ratio.reduced(variables, a * d + c * b, b * d)

    def __mul__(self, other: Ratio | Rational) -> Ratio | Rational:
        if not isinstance(other, Ratio):
            return (
                Ratio(self.variables, self.numerator * other, self.denominator)
                if other
                else fmpq(0)
            )
        variables, a, b, c, d = self._aligned(other)
        if b.is_one() and d.is_one():
            return Ratio(variables, a * c, b)
        return Ratio.reduced(variables, a * c, b * d)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Ratio:
        return Ratio(self.variables, -self.numerator, self.denominator)

    def __rtruediv__(self, other: int) -> Ratio | Rational:
        return Ratio.reduced(self.variables, self.denominator * other, self.numerator)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Ratio)
            and self.variables == other.variables
            and self.numerator == other.numerator
            and self.denominator == other.denominator
        )

    def __hash__(self) -> int:
        return hash((self.variables, str(self.numerator), str(self.denominator)))

    def __reduce__(self) -> tuple[Any, ...]:
        # FLINT's polynomials cannot be pickled, but their terms can.
        return _from_terms, (self.variables, self.numerator.to_dict(), self.denominator.to_dict())

    def monomials(self, polynomial: Polynomial) -> Iterator[tuple[Rational, dict[Variable, int]]]:
        """The terms of a polynomial in this ratio's variables: (coefficient, variable → power)."""
        for powers, coefficient in polynomial.terms():
            pairs = zip(self.variables, powers, strict=True)
            yield coefficient, {variable: int(power) for variable, power in pairs if power}


def laurent(terms: Sequence[tuple[Rational, Mapping[Variable, int]]]) -> Ratio | Rational:
    """The sum of terms (coefficient, variable → power). Powers may be negative."""
    variables = tuple(sorted({x for _, powers in terms for x in powers}))
    if not variables:
        return sum((number for number, _ in terms), fmpq(0))
    lifts = [max(0, -min(powers.get(x, 0) for _, powers in terms)) for x in variables]
    top: dict[tuple[int, ...], Rational] = {}
    for number, powers in terms:
        key = tuple(powers.get(x, 0) + lift for x, lift in zip(variables, lifts, strict=True))
        top[key] = top[key] + number if key in top else number
    build = ring(len(variables)).from_dict
    return Ratio.reduced(variables, build(top), build({tuple(lifts): 1}))


def primitive(polynomial: Polynomial) -> tuple[Rational, Polynomial]:
    """Split off a rational factor, leaving coprime integers with a positive leading one."""
    content = fmpq(0)
    for coefficient in polynomial.coeffs():
        content = content.gcd(coefficient)
    if polynomial.leading_coefficient() < 0:
        content = -content
    return content, polynomial / content


def factored(polynomial: Polynomial) -> tuple[Rational, list[tuple[Polynomial, int]]]:
    """A rational number, and the irreducible `primitive` factors with their multiplicities."""
    content, pieces = polynomial.factor()
    factors = []
    for piece, count in pieces:
        scale, piece = primitive(piece)
        content *= scale**count
        factors.append((piece, int(count)))
    return content, factors


def _moved(
    polynomial: Polynomial, variables: tuple[Variable, ...], target: tuple[Variable, ...]
) -> Polynomial:
    if variables == target:
        return polynomial
    if polynomial.is_one():
        return ring(len(target)).constant(1)
    mapping = {index: target.index(x) for index, x in enumerate(variables) if x in target}
    if len(variables) == len(target):
        # FLINT would take a projection onto the same ring for no change at all.
        return polynomial.compose(*map(ring(len(target)).gen, mapping.values()))
    return polynomial.project_to_context(ring(len(target)), mapping=mapping)


def _from_terms(variables: tuple[Variable, ...], *terms: dict[Any, Rational]) -> Ratio:
    return Ratio(variables, *map(ring(len(variables)).from_dict, terms))

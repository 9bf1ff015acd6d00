"""Partial fractions of rational functions, where they bring in no new gaps."""

from __future__ import annotations

from collections.abc import Iterator
from math import prod
from typing import Any

from flint import fmpq_poly

from kato_form.scalars.quotients import Denominators, quotient_sum
from kato_form.scalars.ratio import Polynomial, Ratio, Rational, laurent
from kato_form.scalars.scalar import Scalar

# The powers of a ratio's variables.
Exponents = tuple[int, ...]
_Quotient = tuple["Ratio | Rational", Denominators]


def partial_fractions(value: Scalar) -> Scalar:
    """The same value with one gap under each term, as 1/(W − w) + 1/(W + w) for 2W/(W² − w²).

    That takes gaps of the form u − c·v, with numbers c and the same monomials u and v. Other gaps
    are split only if the value is a sum of simple poles, as it is at second order.
    """
    return quotient_sum(
        (Scalar.from_parts({radical: numerator}), gaps)
        for radical, factor in value.parts.items()
        for numerator, gaps in _split(factor)
    )


def _split(factor: Ratio | Rational) -> Iterator[_Quotient]:
    """With t = u/v, the ratio is a sum of monomials, each times a rational function of t alone."""
    if not isinstance(factor, Ratio) or len(factor.denominator) == 1:
        yield factor, ()
        return
    monomial = factor.denominator.term_content()
    content, gaps = (factor.denominator / monomial).factor()
    shape, *other_shapes = {tuple(gap.monoms()) for gap, _ in gaps}
    if other_shapes or len(shape) != 2 or 1 not in shape[0]:
        yield from _simple_poles(factor, gaps) or [(factor, ())]
        return
    u, v = (tuple(map(int, exponents)) for exponents in shape)
    t = _shifted(u, v, -1)
    # The denominator is content·below·Π (t − pole)**power.
    below = _shifted(tuple(map(int, monomial.degrees())), v, sum(int(n) for _, n in gaps))
    content *= prod(gap.leading_coefficient() ** n for gap, n in gaps)
    poles = [(-gap.coeffs()[1] / gap.coeffs()[0], int(n)) for gap, n in gaps]

    terms: dict[tuple[int, int], list[tuple[Rational, Exponents]]] = {}
    for rest, numbers in _by_powers_of(t, u.index(1), factor.numerator / content, below).items():
        for place, power, number in _fractions(numbers, poles):
            # 1/(t − pole) is v/(u − pole·v).
            key, step = ((place, 0), t) if place < 0 else ((place, power), v)
            terms.setdefault(key, []).append((number, _shifted(rest, step, power)))
    divisors = [Scalar(factor.of(gap / gap.leading_coefficient())) for gap, _ in gaps]
    for (place, power), found in terms.items():
        top = laurent([(n, dict(zip(factor.variables, x, strict=True))) for n, x in found])
        yield top, ((divisors[place], power),) if power else ()


def _simple_poles(factor: Ratio, gaps: list[tuple[Polynomial, int]]) -> list[_Quotient] | None:
    """The ratio as Σ residue/gap + rest, if that leaves no gap in a residue or in the rest."""
    if any(power > 1 or gap.total_degree() > 1 for gap, power in gaps):
        return None
    found: list[_Quotient] = []
    rest: Ratio | Rational = factor
    for gap, _ in gaps:
        # On the pole, the gap's first variable is given by the others.
        point, place = list(gap.context().gens()), gap.monoms()[0].index(1)
        point[place] -= gap / gap.leading_coefficient()
        top, bottom = (x.compose(*point) for x in (factor.numerator, factor.denominator / gap))
        residue = Ratio.reduced(factor.variables, top, bottom)
        if _has_gaps(residue):
            return None
        divisor = factor.of(gap)
        found.append((residue, ((Scalar(divisor), 1),)))
        rest += -residue * (1 / divisor)
    return None if _has_gaps(rest) else [*found, (rest, ())]


def _has_gaps(factor: Ratio | Rational) -> bool:
    return isinstance(factor, Ratio) and len(factor.denominator) > 1


def _by_powers_of(
    t: Exponents, place: int, polynomial: Polynomial, below: Exponents
) -> dict[Exponents, dict[int, Rational]]:
    """polynomial/below as {monomial: {power of t: number}}. t is linear in the variable `place`."""
    groups: dict[Exponents, dict[int, Rational]] = {}
    for exponents, number in polynomial.terms():
        powers = _shifted(tuple(map(int, exponents)), below, -1)
        groups.setdefault(_shifted(powers, t, -powers[place]), {})[powers[place]] = number
    return groups


def _fractions(
    numbers: dict[int, Rational], poles: list[tuple[Rational, int]]
) -> Iterator[tuple[int, int, Rational]]:
    """Split Σ numbers[k]·t**k/Π (t − pole)**power into terms (place, n, number).

    Each is number/(t − pole)**n for the pole at that place, or number·t**n at the place −1.
    """
    depth = max(0, -min(numbers))
    top = fmpq_poly([numbers.get(k, 0) for k in range(-depth, max(numbers) + 1)])
    poles = [*poles, (0, depth)]
    factors = [fmpq_poly([-pole, 1]) ** power for pole, power in poles]
    bottom = prod(factors)
    yield from ((-1, k, number) for k, number in enumerate((top // bottom).coeffs()) if number)
    for place, ((pole, power), factor) in enumerate(zip(poles, factors, strict=True)):
        for k, number in enumerate(_taylor(top, bottom // factor, pole, factor).coeffs()):
            if number:
                yield (place, power - k, number) if pole else (-1, k - power, number)


def _taylor(top: Any, bottom: Any, pole: Rational, modulus: Any) -> Any:
    """top/bottom in powers of t − pole, modulo a power of it."""
    _, inverse, _ = (bottom % modulus).xgcd(modulus)
    return (top * inverse % modulus)(fmpq_poly([pole, 1]))


def _shifted(exponents: Exponents, step: Exponents, times: int) -> Exponents:
    return tuple(n + times * m for n, m in zip(exponents, step, strict=True))

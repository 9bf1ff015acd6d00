"""Sines and cosines of one angle, in a form in which cos² + sin² shows as 1."""

from __future__ import annotations

from collections.abc import Iterator
from math import prod

from kato_form.scalars.evaluation import call
from kato_form.scalars.quotients import quotient_sum, quotients
from kato_form.scalars.ratio import Ratio, Rational, ring
from kato_form.scalars.scalar import Scalar


def without_squared_sines(value: Scalar) -> Scalar:
    """With 1 − cos² for each sin² in a numerator."""
    if not any(next(_sines(f), None) for piece in value.pieces() for f in piece.parts.values()):
        return value
    if value.is_apart:
        return quotient_sum(
            (without_squared_sines(x), gaps) for gaps, x in quotients(value).items()
        )
    return Scalar.sum(
        Scalar.from_parts({root: Scalar(1).rational}) * _reduced(factor)
        for root, factor in value.parts.items()
    )


def _sines(factor: Ratio | Rational) -> Iterator[int]:
    """The places, counted from 1, of the sines whose squares stand in its numerator."""
    if isinstance(factor, Ratio):
        degrees = zip(factor.variables, factor.numerator.degrees(), strict=True)
        for k, (x, degree) in enumerate(degrees, 1):
            if degree > 1 and (x.kind, x.name) == ("call", "sin"):
                yield k


def _reduced(factor: Ratio | Rational) -> Scalar:
    if not (places := [k - 1 for k in _sines(factor)]):
        return Scalar(factor)
    squares = [1 - call("cos", factor.variables[k].argument) ** 2 for k in places]
    groups: dict[tuple[int, ...], dict[tuple[int, ...], Rational]] = {}
    for powers, number in factor.numerator.terms():
        rest = tuple(n % 2 if k in places else n for k, n in enumerate(powers))
        groups.setdefault(tuple(int(powers[k]) // 2 for k in places), {})[rest] = number
    build = ring(len(factor.variables)).from_dict
    total = Scalar.sum(
        prod(map(pow, squares, counts), start=Scalar(factor.of(build(terms))))
        for counts, terms in groups.items()
    )
    return total * Scalar(1 / factor.of(factor.denominator))

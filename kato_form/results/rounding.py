"""A result in floating point, cut to the digits that were asked for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from decimal import Context, Decimal

from flint import fmpq

from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.results.editing import mapped
from kato_form.results.result import Result
from kato_form.scalars.quotients import quotient_sum, quotients
from kato_form.scalars.ratio import Ratio, Rational, ring

# What cancels exactly leaves a remainder in floating point. A number is taken for one if it is
# smaller than the largest beside it by the digits asked for, or 16, and so many more.
_NOISE_DIGITS = 10


def rounded(result: Result, digits: int | None) -> Result:
    """H0 stays exact, and so does the system."""
    if digits is None:
        return result
    hermitian = replace(
        result,
        hamiltonian=_hermitian(result.hamiltonian),
        generator=result.generator and _hermitian(result.generator),
        system=None,
    )
    cut = mapped(hermitian, lambda series: _series(series, digits))
    hamiltonian = cut.hamiltonian.like([result.hamiltonian[0], *list(cut.hamiltonian)[1:]])
    return replace(cut, hamiltonian=hamiltonian, system=result.system, digits=digits)


def _hermitian(series: Series) -> Series:
    """A term and its conjugate may have been rounded differently."""
    return series.like((x + x.dagger()) / 2 for x in series)


def _series(series: Series, digits: int) -> Series:
    operators = (_operator(operator, digits) for operator in series)
    return Series(operators, shows_alpha=series.shows_alpha, digits=digits)


def _operator(operator: AnyOperator, digits: int) -> AnyOperator:
    context, degree = Context(prec=digits), operator.space.degree
    # Terms of higher degree may rightly be far smaller, and so may the factors of parameters.
    largest: dict[int, Rational] = defaultdict(fmpq)
    for term, value in operator.coefficients.items():
        if not (value.is_apart or value.parameters):
            numbers = (abs(x) for x in value.parts.values() if not isinstance(x, Ratio))
            largest[degree(term)] = max([largest[degree(term)], *numbers])

    def cut(number: Rational) -> Rational:
        return fmpq(*context.divide(Decimal(int(number.p)), int(number.q)).as_integer_ratio())

    def cleaned(value: Scalar, scale: Rational) -> Scalar:
        floor = scale / fmpq(10) ** (max(digits, 16) + _NOISE_DIGITS)
        parts = {r: x for r, x in value.parts.items() if isinstance(x, Ratio) or abs(x) > floor}
        return Scalar.from_parts(parts)

    return operator.like(
        (term, _each_number(x if x.is_apart else cleaned(x, largest[degree(term)]), cut))
        for term, x in operator.coefficients.items()
    )


def _each_number(value: Scalar, change: Callable[[Rational], Rational]) -> Scalar:
    if value.is_apart:
        return quotient_sum((_each_number(x, change), gaps) for gaps, x in quotients(value).items())

    def changed(factor: Ratio | Rational) -> Ratio | Rational:
        if not isinstance(factor, Ratio):
            return change(factor)
        terms = {powers: change(number) for powers, number in factor.numerator.terms()}
        top = ring(len(factor.variables)).from_dict(terms)
        return Ratio.reduced(factor.variables, top, factor.denominator)

    return Scalar.from_parts({root: changed(factor) for root, factor in value.parts.items()})

"""A scalar's tree, with the fraction in front of each term written as a decimal."""

from __future__ import annotations

from decimal import Context, Decimal

from flint import fmpz

from kato_form.scalars.spelling import Power, Product


def in_decimals(terms: list[Product], digits: int | None = None) -> list[Product]:
    """Rounded to so many significant digits; or else only where the decimal is exact."""
    return [_term(term, digits) for term in terms]


def _term(term: Product, digits: int | None) -> Product:
    (top, above), (bottom, below) = _leading(term.above), _leading(term.below)
    context = Context(prec=digits or top.bit_length() + bottom.bit_length())
    number = context.divide(Decimal(top), bottom).normalize(context)
    if bottom == 1 or not (digits or number.as_integer_ratio() == (top, bottom)):
        return term
    text = f"{number:f}" if -7 < number.adjusted() < (digits or 16) else f"{number:e}"
    return Product(term.negative, [Power(text), *above], below)


def _leading(factors: list[Power]) -> tuple[int, list[Power]]:
    if factors and isinstance(factors[0].base, fmpz) and factors[0].exponent == 1:
        return int(factors[0].base), factors[1:]
    return 1, factors

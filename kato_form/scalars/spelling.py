"""A tree of sums, products and powers, from which each language spells a scalar; and its text."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from flint import fmpz

from kato_form.scalars.variables import Variable

HALF = Fraction(1, 2)


class Call(NamedTuple):
    """A function's value, or the `conjugate` of a parameter."""

    function: str
    argument: list[Product]


class Power(NamedTuple):
    """The base is a natural number, a decimal, a parameter or constant, a call, or a sum."""

    base: fmpz | str | Variable | Call | list[Product]
    exponent: int | Fraction = 1


class Product(NamedTuple):
    negative: bool
    above: list[Power]
    below: list[Power]


class SharedSum(list[Product]):
    """A sum that stands in many places, and is spelled once."""

    def __init__(self, terms: list[Product]) -> None:
        super().__init__(terms)
        self.text = sum_text(terms)


def sum_text(terms: list[Product]) -> str:
    """In SymPy's spelling."""
    return signed_sum(map(_product_text, terms))


def signed_sum(terms: Iterable[str]) -> str:
    """Join terms that carry their own minus signs."""
    first, *rest = list(terms) or ["0"]
    return first + "".join(f" - {t[1:]}" if t.startswith("-") else f" + {t}" for t in rest)


def power_text(power: Power) -> str:
    base, exponent = power
    if isinstance(base, Variable):
        text = f"N({base.name})" if base.kind == "quanta" else base.name
    elif isinstance(base, list):
        text = f"({base.text if isinstance(base, SharedSum) else sum_text(base)})"
        if exponent == HALF:
            return f"sqrt{text}"
    else:
        text = f"{base.function}({sum_text(base.argument)})" if type(base) is Call else str(base)
    if exponent == 1:
        return text
    return f"{text}**{exponent}" if exponent.denominator == 1 else f"{text}**({exponent})"


def _product_text(term: Product) -> str:
    negative, above, below = term
    text = "-" * negative + "*".join(map(power_text, above))
    if not below:
        return text
    divisor = "*".join(map(power_text, below))
    return f"{text}/({divisor})" if len(below) > 1 else f"{text}/{divisor}"

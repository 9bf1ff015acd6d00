"""A scalar as a tree of sums, products and powers, from which other languages spell it."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import NamedTuple

from kato_form.operators.scalar import Scalar

_TOKEN = re.compile(r"\*\*|[-+*/()]|[^-+*/() ]+")


class Call(NamedTuple):
    function: str
    argument: list[Product]


class Power(NamedTuple):
    """The base is digits, a name (`I` and `pi` are the constants), a call, or a sum."""

    base: str | Call | list[Product]
    exponent: Fraction


class Product(NamedTuple):
    negative: bool
    above: list[Power]
    below: list[Power]


def tree(value: Scalar) -> list[Product]:
    """The terms of the scalar's own spelling. A square root becomes the power 1/2."""
    return _sum(["", *reversed(_TOKEN.findall(str(value)))])


def _sum(tokens: list[str]) -> list[Product]:
    terms = []
    while tokens[-1] not in ("", ")"):
        negative = tokens[-1] in ("+", "-") and tokens.pop() == "-"
        above, below = [_power(tokens)], []
        while tokens[-1] in ("*", "/"):
            if tokens.pop() == "*":
                above.append(_power(tokens))
                continue
            divisor = _power(tokens)
            is_product = isinstance(divisor.base, list) and len(divisor.base) == 1
            if isinstance(divisor.base, list) and is_product and divisor.exponent == 1:
                below += divisor.base[0].above
            else:
                below.append(divisor)
        terms.append(Product(negative, above, below))
    tokens.pop()
    return terms


def _power(tokens: list[str]) -> Power:
    token = tokens.pop()
    base: str | Call | list[Product] = token
    if token == "(":
        base = _sum(tokens)
    elif tokens[-1] == "(":
        tokens.pop()
        base = Call(token, _sum(tokens))
        if token == "sqrt":
            return Power(base.argument, Fraction(1, 2))
    if tokens[-1] != "**":
        return Power(base, Fraction(1))
    tokens.pop()
    exponent = tokens.pop()
    if exponent == "(":
        exponent = "".join(iter(tokens.pop, ")"))
    return Power(base, Fraction(exponent))

"""Whatever a caller holds as an expression or a number, as a syntax tree."""

from __future__ import annotations

import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import cast

from flint import fmpq, fmpz

from kato_form.errors import InputError
from kato_form.input.grammar import exact_decimal, parse
from kato_form.input.tree import Node, Place
from kato_form.operators import I, Scalar, ScalarLike
from kato_form.scalars.spelling import Call, Power, Product
from kato_form.scalars.syntax import tree
from kato_form.scalars.variables import Variable

_DECIMAL = re.compile(r"([-+]?)((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)")


def is_sympy(value: object) -> bool:
    return any(kind.__module__.startswith("sympy.") for kind in type(value).__mro__)


def to_tree(value: object, label: str) -> Node:
    if isinstance(value, str):
        return parse(value, label)
    if isinstance(value, Node):
        return value
    if isinstance(value, Scalar):
        # Taken apart, so that its parameters can be given values.
        return _sum_node(tree(value), Place(label, value))
    if is_sympy(value):
        from kato_form.input.sympy_input import sympy_tree

        return sympy_tree(value, label)
    return Node("number", Place(label, value), value=exact_number(value, label))


def _sum_node(terms: list[Product], place: Place) -> Node:
    def factor(power: Power, sign: int) -> Node:
        base, exponent = power.base, power.exponent * sign
        if isinstance(base, Variable):
            node = Node("name", place, (), base.name, "complex" if base.is_complex else "")
        elif isinstance(base, Call):
            argument = (_sum_node(base.argument, place),)
            node = Node(
                "dagger" if base.function == "conjugate" else "call", place, argument, base.function
            )
        else:
            node = _sum_node(base, place) if isinstance(base, list) else number(cast(int, base))
        return node if exponent == 1 else Node("power", place, (node, number(exponent)))

    def number(value: ScalarLike) -> Node:
        return Node("number", place, value=Scalar(value))

    def product(term: Product) -> Node:
        factors = (*(factor(x, 1) for x in term.above), *(factor(x, -1) for x in term.below))
        node = Node("product", place, factors) if len(factors) > 1 else factors[0]
        return Node("negative", place, (node,)) if term.negative else node

    return Node("sum", place, tuple(map(product, terms))) if len(terms) > 1 else product(terms[0])


def exact_number(value: object, label: str) -> Scalar:
    """A Python or NumPy number. A float is the shortest decimal that prints it: 0.1 is 1/10."""
    if isinstance(value, fmpq | fmpz | Fraction):
        return Scalar(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return Scalar(int(value))
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return signed_decimal(str(value), label)
    if isinstance(value, numbers.Complex) and not isinstance(value, bool):
        return exact_number(value.real, label) + I * exact_number(value.imag, label)
    raise InputError(f"{label} must be a number or an expression, not {repr(value)[:60]}")


def signed_decimal(text: str, label: str) -> Scalar:
    if not (match := _DECIMAL.fullmatch(text)):
        raise InputError(f"{label} must be a finite number, not {text[:60]}")
    try:
        size = exact_decimal(match[2])
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    return -size if match[1] == "-" else size

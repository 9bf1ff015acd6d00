"""Whatever a caller holds as an expression or a number, as a syntax tree."""

from __future__ import annotations

import numbers
import re
from decimal import Decimal
from fractions import Fraction

from flint import fmpq, fmpz

from kato_form.errors import InputError
from kato_form.operators import I, Scalar
from kato_form.systems.grammar import exact_decimal, parse
from kato_form.systems.tree import Node, Place

_DECIMAL = re.compile(r"([-+]?)((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)")


def is_sympy(value: object) -> bool:
    return any(kind.__module__.startswith("sympy.") for kind in type(value).__mro__)


def to_tree(value: object, label: str) -> Node:
    if isinstance(value, str):
        return parse(value, label)
    if isinstance(value, Node):
        return value
    if isinstance(value, Scalar):
        # Through its spelling, so that its parameters can be given values.
        return parse(str(value), label, limited=False)
    if is_sympy(value):
        from kato_form.systems.sympy_input import sympy_tree

        return sympy_tree(value, label)
    return Node("number", Place(label, value), value=exact_number(value, label))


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

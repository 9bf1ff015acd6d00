"""Exact scalars from text: the values that users give, and the coefficients of saved results."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import lru_cache

from flint import fmpq, fmpz

from kato_form.input.coefficients import CoefficientReader
from kato_form.input.functions import check_size, measure, power, taylor_series
from kato_form.input.grammar import parse
from kato_form.input.oscillator_names import CONSTANTS
from kato_form.input.tree import Node
from kato_form.operators import I, Scalar

Lookup = Callable[[Node], Scalar]
_RATIONAL = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")


def parse_scalar(text: str, label: str = "the value") -> Scalar:
    """A value such as `0.1`, `1/sqrt(80)` or `2*w`."""
    return scalar_value(parse(text, label), free_parameter)


def parse_coefficient(text: str, complex_names: Collection[str] = ()) -> Scalar:
    """The scalar whose `str` is `text`, however long."""
    if match := _RATIONAL.fullmatch(text):
        return Scalar(fmpq(fmpz(match[1]), fmpz(match[2] or 1)))
    return _reader(frozenset(complex_names)).read(text)


@lru_cache(maxsize=1)
def _reader(complex_names: frozenset[str]) -> CoefficientReader:
    """The coefficients of one result share their gaps, and so one reader."""
    return CoefficientReader(lambda text: _any_coefficient(text, complex_names))


def _any_coefficient(text: str, complex_names: Collection[str]) -> Scalar:
    tree = parse(text, "the coefficient", limited=False)
    for name, node in conjugated_names(tree).items():
        if name not in complex_names:
            raise node.error(f"{name} is conjugated, but is not listed as complex")
    return scalar_value(
        tree, lambda node: free_parameter(node, complex_names, ["hbar"]), limited=False
    )


def conjugated_names(tree: Node, constants: Collection[str] = CONSTANTS) -> dict[str, Node]:
    """The names inside any conj(...), other than those of constants."""
    inside = (node.names() for node in tree.walk() if node.kind == "conjugate")
    return {name: node for names in inside for name, node in names.items() if name not in constants}


def free_parameter(
    node: Node, complex_names: Collection[str] = (), reserved: Collection[str] = ("alpha", "hbar")
) -> Scalar:
    if node.kind != "name" or node.value in reserved:
        what = node.value if node.kind == "name" else "an operator"
        raise node.error(f"{what} cannot stand here: only numbers and parameters can")
    if node.value in complex_names:
        return Scalar.complex_parameter(node.value)
    return I if node.value == "I" else Scalar.parameter(node.value)


def scalar_value(node: Node, lookup: Lookup, *, limited: bool = True) -> Scalar:
    """The value of a tree that holds no operators. `lookup` gives the value of each name."""
    if node.kind == "number":
        return Scalar(node.value)
    if not node.children or node.kind == "quanta":
        return lookup(node)
    values = [scalar_value(child, lookup, limited=limited) for child in node.children]
    first = values[0]
    with node.blamed():
        match node.kind:
            case "sum":
                return Scalar.sum(values)
            case "plus_adjoint":
                doubled = (v for v in values if node.value < 0 or v != v.conjugate())
                return Scalar.sum([*values, *(v.conjugate() * node.value for v in doubled)])
            case "negative":
                return -first
            case "dagger" | "conjugate":
                return first.conjugate()
            case "call":
                return next(taylor_series(node.value, first))
            case "product":
                for factor in values[1:]:
                    if limited:
                        (terms, bits), (more_terms, more_bits) = measure(first), measure(factor)
                        check_size(terms * more_terms, bits + more_bits)
                    first *= factor
                return first
        exponent = Fraction(-1)
        if node.kind == "power":
            exponent = rational_exponent(node.children[1], values[1])
        return power(first, exponent) if limited else first**exponent


def rational_exponent(node: Node, value: Scalar) -> Fraction:
    if not value.is_rational:
        raise node.error(
            "an exponent must be a rational number: fix its parameters with --set, "
            "or write exp(...)"
        )
    return value.as_fraction()

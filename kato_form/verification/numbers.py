"""Exact arithmetic for the checks: FLINT's rational objects, with roots kept beside them."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from random import Random
from typing import Any

from flint import fmpq, fmpq_mat

from kato_form.errors import InputError
from kato_form.modes.space import Term
from kato_form.operators import AnyOperator, I, Scalar, Series
from kato_form.scalars.evaluation import evaluate
from kato_form.scalars.quotients import quotient_sum, quotients
from kato_form.scalars.scalar import IMAGINARY, Radical
from kato_form.scalars.variables import Variable


class Root:
    """A product of roots, such as sqrt(6)*I. Equal ones are one object, which hashes quickly."""

    def __init__(self, radical: Radical) -> None:
        self.radical = radical
        self.value = Scalar.from_parts({radical: fmpq(1)})
        self.is_imaginary = IMAGINARY in radical


root = cache(Root)
ONE = root(())


class Graded:
    """A sum of roots, each times a rational number, matrix or polynomial. Zero has no parts."""

    __slots__ = ("parts",)

    def __init__(self, parts: Iterable[tuple[Root, Any]] = ()) -> None:
        sums: dict[Root, Any] = {}
        for key, part in parts:
            sums[key] = sums[key] + part if key in sums else part
        self.parts = sums if all(sums.values()) else {k: v for k, v in sums.items() if v}

    @staticmethod
    def of(value: Scalar) -> Graded:
        return Graded((root(radical), part) for radical, part in value.parts.items())

    @staticmethod
    def sum(values: Iterable[Graded]) -> Graded:
        return Graded(item for value in values for item in value.parts.items())

    def map(self, change: Callable[[Any], Any]) -> Graded:
        return Graded((key, change(part)) for key, part in self.parts.items())

    def combine(self, other: Graded, product: Callable[[Any, Any], Any]) -> Graded:
        """Extend a bilinear product of the rational parts."""
        parts = []
        for first, left in self.parts.items():
            for second, right in other.parts.items():
                part = product(left, right)
                for key, factor in _root_product(first, second):
                    parts.append((key, part if factor is None else part * factor))
        return Graded(parts)

    def scaled(self, factor: Any) -> Graded:
        return self.map(lambda part: part * factor)

    def dagger(self) -> Graded:
        parts = self.parts.items()
        return Graded((k, -m.transpose() if k.is_imaginary else m.transpose()) for k, m in parts)

    def __mul__(self, other: Graded) -> Graded:
        return self.combine(other, operator.mul)

    def __add__(self, other: Graded) -> Graded:
        return Graded.sum((self, other))

    def __sub__(self, other: Graded) -> Graded:
        return self + other.map(operator.neg)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graded) and self.parts == other.parts

    def __bool__(self) -> bool:
        return bool(self.parts)


def matrix(rows: int, columns: int, entries: Iterable[tuple[int, int, Graded, int]]) -> Graded:
    """The matrix that sums the entries (row, column, number, integer weight)."""
    parts: dict[Root, Any] = defaultdict(lambda: fmpq_mat(rows, columns))
    for row, column, number, weight in entries:
        for key, part in number.parts.items():
            parts[key][row, column] += part * weight
    return Graded(parts.items())


def diagonal(values: Sequence[Any]) -> Graded:
    entries = ((k, k, Graded([(ONE, fmpq(value))]), 1) for k, value in enumerate(values))
    return matrix(len(values), len(values), entries)


def convolution(left: Sequence[Graded], right: Sequence[Graded], order: int) -> Graded:
    """One order of the product of two series, from the orders that they have so far."""
    known = range(max(0, order - len(right) + 1), min(order + 1, len(left)))
    return Graded.sum(left[k] * right[order - k] for k in known if left[k] and right[order - k])


class Sample:
    """Random rational values for √ħ, the parameters, and constants such as pi or cos(1).

    A run treats those constants as unknowns, so its identities hold for any value of them.
    """

    def __init__(self, random: Random, largest: int) -> None:
        self._random, self._largest = random, largest
        self.values: dict[str, Scalar] = {}
        self._gap = cache(self._scalar)

    def series(self, series: Series) -> Series:
        return series.like(map(self._operator, series))

    def _operator(self, operator: AnyOperator) -> AnyOperator:
        terms = []
        for (half_hbar, factors), value in operator.coefficients.items():
            value = self._scalar(value)
            scaled = value * self._value("sqrt(hbar)") ** half_hbar if half_hbar else value
            terms.append((Term(0, factors), scaled))
        return operator.like(terms)

    def _scalar(self, value: Scalar) -> Scalar:
        if value.is_rational:
            return value
        if value.is_apart:
            return quotient_sum(
                (self._scalar(top), tuple((self._gap(gap), n) for gap, n in gaps))
                for gaps, top in quotients(value).items()
            )

        def call(function: str, argument: Scalar) -> Scalar:
            return self._value(f"{function}({argument})")

        sampled: Scalar = evaluate(
            value,
            rational=Scalar,
            variable=self._variable,
            function=call,
            power=_real_power,
            total=Scalar.sum,
            imaginary_unit=I,
        )
        return sampled

    def _variable(self, variable: Variable) -> Scalar:
        name = variable.name
        if variable.kind == "quanta":
            return Scalar.quanta(name)
        if variable.is_complex:
            return self._value(f"Re {name}") + I * self._value(f"Im {name}")
        return self._value(name)

    def _value(self, name: str) -> Scalar:
        if name not in self.values:
            top, bottom = self._random.sample(range(self._largest // 10, self._largest), 2)
            # ħ comes in high powers, where a denominator would cost much and add nothing.
            self.values[name] = Scalar(Fraction(top, 1 if name == "sqrt(hbar)" else bottom))
        return self.values[name]


@cache
def _real_power(base: Scalar, exponent: Fraction) -> Scalar:
    power = base**exponent
    if power.imag:
        raise InputError(f"{base} stands under a root")
    return power


@cache
def _root_product(first: Root, second: Root) -> list[tuple[Root, Any]]:
    parts = Graded.of(first.value * second.value).parts
    return [(key, None if factor == 1 else factor) for key, factor in parts.items()]

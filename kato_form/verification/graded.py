"""Sums of roots, each times one of FLINT's numbers, matrices or polynomials."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

from flint import fmpq, nmod, nmod_mpoly

from kato_form.operators import Scalar
from kato_form.scalars.scalar import IMAGINARY, Radical


class Root:
    """A product of roots, such as sqrt(6)*I. Equal ones are one object, which hashes quickly."""

    def __init__(self, radical: Radical) -> None:
        self.radical = radical
        self.value = Scalar.from_parts({radical: fmpq(1)})
        self.is_imaginary = IMAGINARY in radical


root = cache(Root)
ONE = root(())


class Graded:
    """A sum of roots, each times a number, matrix or polynomial. Zero has no parts."""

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

    @staticmethod
    def dot(
        pairs: Iterable[tuple[Graded, Graded]], product: Callable[[Any, Any], Any] = operator.mul
    ) -> Graded:
        """The sum of the pairs' products, given a bilinear product of their parts."""
        sums: dict[tuple[Root, Root], Any] = {}
        for one, other in pairs:
            for first, left in one.parts.items():
                for second, right in other.parts.items():
                    part, roots = product(left, right), (first, second)
                    sums[roots] = sums[roots] + part if roots in sums else part
        return Graded(
            (key, part if factor is None else _times(part, factor))
            for roots, part in sums.items()
            for key, factor in _root_product(*roots)
        )

    def scaled(self, factor: Any) -> Graded:
        return self.map(lambda part: _times(part, factor))

    def dagger(self) -> Graded:
        parts = self.parts.items()
        return Graded((k, -m.transpose() if k.is_imaginary else m.transpose()) for k, m in parts)

    def __mul__(self, other: Graded) -> Graded:
        return Graded.dot([(self, other)])

    def __add__(self, other: Graded) -> Graded:
        return Graded.sum((self, other))

    def __sub__(self, other: Graded) -> Graded:
        return self + other.map(operator.neg)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graded) and self.parts == other.parts

    def __bool__(self) -> bool:
        return bool(self.parts)


def convolution(left: Sequence[Graded], right: Sequence[Graded], order: int) -> Graded:
    """One order of the product of two series, from the orders that they have so far."""
    known = range(max(0, order - len(right) + 1), min(order + 1, len(left)))
    return Graded.dot((left[k], right[order - k]) for k in known)


def _times(part: Any, factor: Any) -> Any:
    # Of FLINT's types, only this one takes no fraction as a factor.
    return part * (nmod(factor, part.context().modulus()) if type(part) is nmod_mpoly else factor)


@cache
def _root_product(first: Root, second: Root) -> list[tuple[Root, Any]]:
    parts = Graded.of(first.value * second.value).parts
    return [(key, None if factor == 1 else factor) for key, factor in parts.items()]

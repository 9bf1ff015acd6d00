"""Exact operators: Wick-ordered polynomials in ladder operators, and finite matrices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import product
from math import comb, perm, prod
from types import MappingProxyType
from typing import Any, Generic, NamedTuple, Self, TypeAlias, TypeVar

from kato_form.errors import InputError
from kato_form.scalars.scalar import Scalar, ScalarLike


class Monomial(NamedTuple):
    """ħ**hbar times the creation operators, times the annihilation operators, one power a mode."""

    hbar: Fraction
    create: tuple[int, ...]
    annihilate: tuple[int, ...]

    @property
    def degree(self) -> int:
        return sum(self.create) + sum(self.annihilate)

    @property
    def shift(self) -> tuple[int, ...]:
        """The quanta that it adds to each mode."""
        return tuple(m - n for m, n in zip(self.create, self.annihilate, strict=True))


class Entry(NamedTuple):
    """|row⟩⟨column|, counted from 0."""

    row: int
    column: int


Key = TypeVar("Key", bound=Monomial | Entry)


class Operator(ABC, Generic[Key]):
    """An immutable sum of terms. `*` is the operator product, and a number counts as a multiple
    of the identity. `size` is the number of modes, or of rows."""

    def __init__(
        self, size: int, terms: Mapping[Key, ScalarLike] | Iterable[tuple[Key, ScalarLike]] = ()
    ) -> None:
        collected: dict[Key, list[Scalar]] = defaultdict(list)
        for key, value in terms.items() if isinstance(terms, Mapping) else terms:
            collected[key].append(Scalar(value))
        sums = ((key, v[0] if len(v) == 1 else Scalar.sum(v)) for key, v in collected.items())
        self.size = size
        self._terms: dict[Key, Scalar] = {key: value for key, value in sums if value}

    @property
    def terms(self) -> Mapping[Key, Scalar]:
        """The non-zero coefficients."""
        return MappingProxyType(self._terms)

    @abstractmethod
    def identity(self) -> Self: ...

    @abstractmethod
    def dagger(self) -> Self: ...

    @abstractmethod
    def _product_terms(self, other: Self) -> Iterator[tuple[Key, Scalar]]: ...

    @property
    def parameters(self) -> frozenset[str]:
        return frozenset().union(*(value.parameters for value in self._terms.values()))

    @property
    def complex_parameters(self) -> frozenset[str]:
        return frozenset().union(*(value.complex_parameters for value in self._terms.values()))

    def subs(self, values: Mapping[str, ScalarLike]) -> Self:
        """Replace parameters by exact values."""
        return type(self)(self.size, {k: v.subs(values) for k, v in self._terms.items()})

    def commutator(self, other: Self) -> Self:
        return self * other - other * self

    def to_sympy(self, *, classical: bool = False) -> Any:
        """An expression in `BosonOp`s and `hbar`, or a `Matrix`. `classical` makes them commute."""
        from kato_form.printing.sympy_objects import operator_to_sympy

        return operator_to_sympy(self, classical=classical)

    def _repr_latex_(self) -> str:
        from kato_form.printing.text import operator_latex

        return f"${operator_latex(self)}$"

    def __repr__(self) -> str:
        from kato_form.printing.text import operator_text

        return operator_text(self)

    def _coerced(self, other: Self | ScalarLike) -> Self:
        if not isinstance(other, Operator):
            return self.identity() * Scalar(other)
        if type(other) is not type(self) or other.size != self.size:
            raise InputError("these operators act on different spaces")
        return other

    def __len__(self) -> int:
        return len(self._terms)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Scalar | int | Fraction):
            other = self._coerced(other)
        if not isinstance(other, type(self)):
            return NotImplemented
        return self.size == other.size and self._terms == other._terms

    def __add__(self, other: Self | ScalarLike) -> Self:
        return type(self)(self.size, [*self._terms.items(), *self._coerced(other)._terms.items()])

    __radd__ = __add__

    def __neg__(self) -> Self:
        return self * -1

    def __sub__(self, other: Self | ScalarLike) -> Self:
        return self + -self._coerced(other)

    def __rsub__(self, other: ScalarLike) -> Self:
        return -self + other

    def __mul__(self, other: Self | ScalarLike) -> Self:
        if isinstance(other, Operator):
            return type(self)(self.size, self._product_terms(self._coerced(other)))
        factor = Scalar(other)
        return type(self)(self.size, {key: v * factor for key, v in self._terms.items()})

    def __rmul__(self, other: ScalarLike) -> Self:
        return self * other

    def __truediv__(self, other: ScalarLike) -> Self:
        return self * Scalar(other) ** -1

    def __pow__(self, exponent: int) -> Self:
        if exponent < 0:
            raise InputError("an operator has no negative powers")
        result = self.identity()
        for _ in range(exponent):
            result *= self
        return result


class BosonOperator(Operator[Monomial]):
    """A Wick-ordered polynomial in the ladder operators of `size` modes, with [a, a†] = 1."""

    def identity(self) -> Self:
        nothing = (0,) * self.size
        return type(self)(self.size, {Monomial(Fraction(0), nothing, nothing): 1})

    def dagger(self) -> Self:
        terms = self._terms.items()
        return type(self)(self.size, {Monomial(h, n, m): v.conjugate() for (h, m, n), v in terms})

    def to_matrix(
        self, levels: int | Iterable[int], *, hbar: float = 1, sparse: bool = False
    ) -> Any:
        """A NumPy array, or a SciPy one if `sparse`, on the lowest `levels` states of each mode."""
        from kato_form.operators.numeric import fock_matrix

        return fock_matrix(self, levels, hbar=hbar, sparse=sparse)

    def _product_terms(self, other: Self) -> Iterator[tuple[Monomial, Scalar]]:
        for (left, f), (right, g) in product(self._terms.items(), other._terms.items()):
            facing = list(zip(left.annihilate, right.create, strict=True))
            coefficient, hbar = f * g, left.hbar + right.hbar
            for pairs in product(*(range(min(powers) + 1) for powers in facing)):
                ways = prod(
                    comb(n, k) * perm(m, k) for (n, m), k in zip(facing, pairs, strict=True)
                )
                create = _joined(left.create, right.create, pairs)
                annihilate = _joined(left.annihilate, right.annihilate, pairs)
                yield Monomial(hbar, create, annihilate), coefficient * ways


class MatrixOperator(Operator[Entry]):
    """A sparse `size` × `size` matrix, in the eigenbasis of H0."""

    def identity(self) -> Self:
        return type(self)(self.size, {Entry(k, k): 1 for k in range(self.size)})

    def dagger(self) -> Self:
        terms = self._terms.items()
        return type(self)(self.size, {Entry(j, i): v.conjugate() for (i, j), v in terms})

    def to_matrix(self, *, sparse: bool = False) -> Any:
        """A NumPy array, or a SciPy one if `sparse`."""
        from kato_form.operators.numeric import numeric_matrix

        return numeric_matrix(self, sparse=sparse)

    def _product_terms(self, other: Self) -> Iterator[tuple[Entry, Scalar]]:
        rows: dict[int, list[tuple[int, Scalar]]] = defaultdict(list)
        for (row, column), value in other._terms.items():
            rows[row].append((column, value))
        for (row, inner), f in self._terms.items():
            for column, g in rows[inner]:
                yield Entry(row, column), f * g


AnyOperator: TypeAlias = Operator[Any]


def _joined(
    left: tuple[int, ...], right: tuple[int, ...], lost: tuple[int, ...]
) -> tuple[int, ...]:
    return tuple(m + n - k for m, n, k in zip(left, right, lost, strict=True))

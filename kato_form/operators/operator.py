"""Exact operators on a space of modes, and the two cases that have keys of their own."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property
from itertools import product
from operator import itemgetter
from types import MappingProxyType
from typing import Any, ClassVar, Generic, Self, TypeAlias, TypeVar

from kato_form.errors import InputError
from kato_form.modes.boson import Boson, Monomial
from kato_form.modes.matrix import Entry, Matrix
from kato_form.modes.space import Space, Term
from kato_form.scalars.scalar import Scalar, ScalarLike

Key = TypeVar("Key")
Written = TypeVar("Written")
Coefficients = dict[Term, Scalar]


def collected(terms: Iterable[tuple[Term, Scalar]]) -> Coefficients:
    """Equal terms added up, and zeros left out."""
    found: Coefficients = {}
    repeats: dict[Term, list[Scalar]] = defaultdict(list)
    for term, value in terms:
        count = len(found)
        found.setdefault(term, value)
        if len(found) == count:
            repeats[term].append(value)
    for term, values in repeats.items():
        found[term] = Scalar.sum([found[term], *values])
    for term in [term for term, value in found.items() if not value]:
        del found[term]
    return found


class Operator(Generic[Key]):
    """An immutable sum of terms. `*` is the operator product, and a number counts as a multiple
    of the identity. `size` is the number of modes, or of rows.

    A coefficient may hold bosons' number operators. It stands to the left of its term, so they
    count the quanta of the state that the term leads to.
    """

    # The type of the keys of `terms`, and the name of `size` in a file.
    key_type: ClassVar[Any] = Monomial
    size_key: ClassVar[str] = "modes"

    def __init__(
        self, size: int, terms: Mapping[Key, ScalarLike] | Iterable[tuple[Key, ScalarLike]] = ()
    ) -> None:
        pairs = terms.items() if isinstance(terms, Mapping) else terms
        self.space = self._space_for(size)
        self.coefficients = collected((self.term_for(key), Scalar(value)) for key, value in pairs)

    @staticmethod
    def over(space: Space, terms: Iterable[tuple[Term, Scalar]] = ()) -> AnyOperator:
        """An operator of the class that suits the space."""
        kinds: dict[type, type[AnyOperator]] = {Boson: BosonOperator, Matrix: MatrixOperator}
        first, *others = map(type, space)
        kind = kinds.get(first, Operator) if {first} >= {*others} else Operator
        operator: AnyOperator = object.__new__(kind)
        operator.space, operator.coefficients = space, collected(terms)
        return operator

    @staticmethod
    def _space_for(size: int) -> Space:
        raise TypeError("build a BosonOperator or a MatrixOperator")

    def term_for(self, key: Any) -> Term:
        hbar, create, annihilate = key
        half_hbar, rest = divmod(2 * hbar.numerator, hbar.denominator)
        if rest:
            raise InputError("hbar may stand only in whole and half-integer powers")
        elements = enumerate(zip(create, annihilate, strict=True))
        return Term(half_hbar, tuple(factor for factor in elements if factor[1] != (0, 0)))

    def _key(self, term: Term) -> Any:
        return Monomial(_half(term.half_hbar), *self.space.powers(term))

    def to_matrix(
        self,
        levels: int | Iterable[int] = (),
        *,
        hbar: float = 1,
        sparse: bool = False,
        t: float | None = None,
    ) -> Any:
        """A NumPy array, or a SciPy one if `sparse`, on the lowest `levels` states of each boson,
        and all the states of the other modes. One that depends on time needs the time `t`."""
        from kato_form.operators.numeric import truncated_matrix

        return truncated_matrix(self, levels, hbar=hbar, sparse=sparse, t=t)

    @property
    def size(self) -> int:
        return len(self.space)

    @cached_property
    def _keyed(self) -> dict[Key, Scalar]:
        return {self._key(term): value for term, value in self.coefficients.items()}

    @property
    def terms(self) -> Mapping[Key, Scalar]:
        """The non-zero coefficients."""
        return MappingProxyType(self._keyed)

    def listed(self) -> Iterator[tuple[dict[str, object], Scalar]]:
        """Each term as the fields of a result file, in that file's order."""
        rows = ((x.half_hbar, *self.space.powers(x), v) for x, v in self.coefficients.items())
        for half_hbar, create, annihilate, value in sorted(rows, key=itemgetter(0, 1, 2)):
            hbar = half_hbar / 2 if half_hbar % 2 else half_hbar // 2
            yield {"hbar": hbar, "create": list(create), "annihilate": list(annihilate)}, value

    def like(self, terms: Iterable[tuple[Term, Scalar]] = ()) -> Self:
        """An operator on the same space."""
        operator = object.__new__(type(self))
        operator.space, operator.coefficients = self.space, collected(terms)
        return operator

    def identity(self) -> Self:
        return self.like((term, Scalar(1)) for term in self.space.identity())

    def dagger(self) -> Self:
        """The Hermitian conjugate."""
        return self.like(
            (image, conjugate if weight == 1 else conjugate * weight)
            for term, value in self.coefficients.items()
            for conjugate in [self._passed(value.conjugate(), term, 1)]
            for image, weight in self.space.adjoint(term)
        )

    def _passed(self, value: Scalar, term: Term, sign: int) -> Scalar:
        """A coefficient with N + sign × the term's shift for each number operator N."""
        if not (names := value.number_operators):
            return value
        shifts = ((self.space.names[k], m - n) for k, (m, n) in term.factors)
        return value.at_quanta(
            {x: Scalar.quanta(x) + sign * s for x, s in shifts if s and x in names}
        )

    @cached_property
    def degree(self) -> int:
        return max(map(self.space.degree, self.coefficients), default=0)

    @cached_property
    def _irrational(self) -> list[Scalar]:
        """The coefficients and frequencies that may hold parameters."""
        waves = map(self.space.frequency, self.coefficients if self.space.drives else ())
        return [x for x in (*self.coefficients.values(), *waves) if x.is_apart or not x.is_rational]

    @cached_property
    def parameters(self) -> frozenset[str]:
        return frozenset(x.name for value in self._irrational for x in value.variables())

    @property
    def complex_parameters(self) -> frozenset[str]:
        values = self._irrational if self.parameters else ()
        return frozenset().union(*(value.complex_parameters for value in values))

    def subs(self, values: Mapping[str, ScalarLike]) -> Self:
        """Replace parameters by exact values."""
        operator = self.like((term, v.subs(values)) for term, v in self.coefficients.items())
        operator.space = self.space.subs(values)
        return operator

    def commutator(self, other: Self) -> Self:
        return self * other - other * self

    def written(
        self, as_sum: Callable[[Any], Written], as_array: Callable[[Any], Written]
    ) -> Written:
        """For languages that have arrays as well as sums of operators."""
        return as_sum(self)

    def between(self, states: Any, hbar: float = 1) -> Any:
        """The sparse matrix between normalized states, the rows of an array of quanta."""
        from kato_form.operators.numeric import matrix_between

        return matrix_between(self, states, hbar)

    def work_between(self, states: int) -> int:
        """What `between` costs. A term's own set-up is worth a few thousand states."""
        return (len(self) + 10) * (states + 2000)

    def to_sympy(self, *, classical: bool = False) -> Any:
        """An expression in `BosonOp`s and `hbar`, or a `Matrix`. `classical` makes them commute."""
        from kato_form.printing.sympy_objects import operator_to_sympy

        return operator_to_sympy(self, classical=classical)

    def _repr_latex_(self) -> str:
        from kato_form.printing.latex import operator_latex

        return f"${operator_latex(self)}$"

    def __repr__(self) -> str:
        from kato_form.printing.text import operator_text

        return operator_text(self)

    def _pairs(self, other: Self) -> Iterable[tuple[Term, Term]]:
        """The pairs of terms whose products may not vanish."""
        return product(self.coefficients, other.coefficients)

    def _product_terms(self, other: Self) -> Iterator[tuple[Term, Scalar]]:
        for left, right in self._pairs(other):
            value = self.coefficients[left] * self._passed(other.coefficients[right], left, -1)
            for term, weight in self.space.product(left, right):
                yield term, value if weight == 1 else value * weight

    def _coerced(self, other: Self | ScalarLike) -> Self:
        if not isinstance(other, Operator):
            return self.identity() * Scalar(other)
        if other.space != self.space:
            raise InputError("these operators act on different spaces")
        return other

    def __len__(self) -> int:
        return len(self.coefficients)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Scalar | int | Fraction):
            other = self._coerced(other)
        if not isinstance(other, Operator):
            return NotImplemented
        return self.space == other.space and self.coefficients == other.coefficients

    def __add__(self, other: Self | ScalarLike) -> Self:
        return self.like([*self.coefficients.items(), *self._coerced(other).coefficients.items()])

    __radd__ = __add__

    def __neg__(self) -> Self:
        return self * -1

    def __sub__(self, other: Self | ScalarLike) -> Self:
        return self + -self._coerced(other)

    def __rsub__(self, other: ScalarLike) -> Self:
        return -self + other

    def __mul__(self, other: Self | ScalarLike) -> Self:
        if isinstance(other, Operator):
            return self.like(self._product_terms(self._coerced(other)))
        if (factor := Scalar(other)) == 1:
            return self
        return self.like((term, value * factor) for term, value in self.coefficients.items())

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

    @staticmethod
    def _space_for(size: int) -> Space:
        return Space([Boson()] * size)


class MatrixOperator(Operator[Entry]):
    """A sparse `size` × `size` matrix, in the eigenbasis of H0."""

    key_type, size_key = Entry, "rows"

    @staticmethod
    def _space_for(size: int) -> Space:
        return Space([Matrix(size)])

    def term_for(self, key: Any) -> Term:
        return Term(0, ((0, tuple(key)),))

    def _key(self, term: Term) -> Entry:
        return Entry._make(term.factors[0][1])

    @cached_property
    def _keyed(self) -> dict[Entry, Scalar]:
        """At ħ = 1. Only the 1 × 1 matrix of a single state of an oscillator holds ħ."""
        terms = self.coefficients
        if self.size == 1:
            terms = collected((x._replace(half_hbar=0), value) for x, value in terms.items())
        return {self._key(term): value for term, value in terms.items()}

    def listed(self) -> Iterator[tuple[dict[str, object], Scalar]]:
        rows = ((x.factors[0][1], x.half_hbar, value) for x, value in self.coefficients.items())
        for (row, column), half_hbar, value in sorted(rows, key=itemgetter(0, 1)):
            fields: dict[str, object] = {"row": row, "column": column}
            yield (fields | {"hbar": half_hbar / 2} if half_hbar else fields), value

    @property
    def size(self) -> int:
        return self.space[0].size or 0

    def written(
        self, as_sum: Callable[[Any], Written], as_array: Callable[[Any], Written]
    ) -> Written:
        return as_array(self)

    def between(self, states: Any, hbar: float = 1) -> Any:
        return self.to_matrix(sparse=True)

    def work_between(self, states: int) -> int:
        return 100 * len(self)

    @cached_property
    def degree(self) -> int:
        return 0

    def to_matrix(self, *, sparse: bool = False) -> Any:  # type: ignore[override]
        """A NumPy array, or a SciPy one if `sparse`."""
        from kato_form.operators.numeric import numeric_matrix

        return numeric_matrix(self, sparse=sparse)

    def _pairs(self, other: Self) -> Iterable[tuple[Term, Term]]:
        rows = defaultdict(list)
        for term in other.coefficients:
            rows[term.factors[0][1][0]].append(term)
        return ((x, y) for x in self.coefficients for y in rows[x.factors[0][1][1]])


AnyOperator: TypeAlias = Operator[Any]
_half = cache(lambda number: Fraction(number, 2))

"""Sums of quotients whose energy denominators are kept apart, as in g²/Δ − g²/(Δ + δ).

Over one common denominator, such a sum grows exponentially with the number of its gaps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache, cached_property
from math import comb, prod
from typing import Any, TypeAlias

from kato_form.scalars.gaps import Gap, split_divisor
from kato_form.scalars.ratio import Ratio, Rational
from kato_form.scalars.residues import Residues, residue_product, residue_sum, residues
from kato_form.scalars.scalar import I, Radical, Scalar, ScalarLike
from kato_form.scalars.spelling import Power, Product
from kato_form.scalars.syntax import quotient_terms, tree
from kato_form.scalars.variables import Variable

# Pairs (gap, power).
Denominators: TypeAlias = tuple[tuple[Scalar, int], ...]
_Gaps: TypeAlias = tuple[tuple[Gap, int], ...]
# A common denominator with more terms than this is not worth forming to look for a removable pole.
_AFFORDABLE_TERMS = 50_000


def quotient_sum(terms: Iterable[tuple[Scalar, Denominators]]) -> Scalar:
    """The sum of numerator/Π gap**power, with the denominators kept apart.

    A gap that is a number, or a product of parameters, is divided into its numerator.
    """
    # By identity, since hashing a divisor is slow. Holding it keeps its id from being reused.
    known: dict[tuple[int, int], tuple[Scalar, Scalar | None, _Gaps]] = {}

    def normalized() -> Iterator[tuple[_Gaps, Scalar]]:
        for numerator, denominators in terms:
            gaps: list[tuple[Gap, int]] = []
            is_negated = False
            for divisor, power in denominators:
                if isinstance(divisor, Gap) and power > 0:
                    gaps.append((divisor, power))
                    continue
                if (key := (id(divisor), power)) not in known:
                    known[key] = divisor, *_inverse_power(divisor, power)
                _, factor, found = known[key]
                gaps += found
                if factor is _MINUS_ONE:
                    is_negated = not is_negated
                elif factor is not None:
                    numerator = numerator * factor
            for more, top in _apart(-numerator if is_negated else numerator):
                yield _merged((*gaps, *more)), top

    return _collected(normalized())


def quotients(value: Scalar) -> Mapping[Denominators, Scalar]:
    """The numerator over each product of gaps. A plain scalar is its own numerator."""
    return value.numerators if isinstance(value, QuotientSum) else {(): value}  # type: ignore[return-value]


def were_together(values: Iterable[Scalar]) -> bool:
    """Whether each has just one denominator for each root, and sums of them cannot grow large."""
    sums = [value for value in values if isinstance(value, QuotientSum)]
    names = {name for value in sums for gap in value.gaps for name in gap.parameters}
    if not sums or len(names) > 2 or any(value.number_operators for value in sums):
        return False
    roots = ([root for top in value.numerators.values() for root in top.parts] for value in sums)
    return all(len(found) == len(set(found)) for found in roots)


def add(values: Iterable[Scalar]) -> Scalar:
    return _collected(pair for value in values for pair in _apart(value))


def multiply(left: Scalar, right: Scalar) -> Scalar:
    if not left.is_apart:
        left, right = right, left
    if _can_cancel(right):
        factor, gaps = split_divisor(right)
        scale, above = factor**-1, [(gap, -power) for gap, power in gaps]
        return quotient_sum((top * scale, _merged((*key, *above))) for key, top in _apart(left))
    pairs = list(_apart(right))
    return _collected(
        (_merged(first + second) if first and second else first or second, x * y)
        for first, x in _apart(left)
        for second, y in pairs
    )


class QuotientSum(Scalar):
    """A scalar that forms its common denominator only if it is asked for its `parts`.

    It can vanish by a partial-fraction identity. So it is compared at two points modulo two large
    primes: a residue proves that it is not zero, and it is taken to be zero if there is none.
    """

    is_apart = True
    numerators: dict[_Gaps, Scalar]

    def __init__(self, value: Scalar) -> None:
        """`Scalar(value)` hands back the same sum, and Python then calls this on it."""

    @cached_property
    def parts(self) -> dict[Radical, Ratio | Rational]:  # type: ignore[override]
        return _together(self.numerators.items()).parts if self else {}

    @cached_property
    def gaps(self) -> list[Gap]:
        return list({id(gap): gap for key in self.numerators for gap, _ in key}.values())

    @property
    def is_rational(self) -> bool:
        return not self.number_operators and self._is_constant and self.together().is_rational

    def as_variable(self) -> Variable | None:
        for variable in self._variables:
            if self._residues == residues(Scalar(Ratio.variable(variable)), 0):
                return self.together().as_variable()
        return None

    def variables(self, *, in_calls: bool = True) -> Iterator[Variable]:
        if in_calls:
            return iter(self._variables)
        return (x for piece in self.pieces() for x in piece.variables(in_calls=False))

    @cached_property
    def number_operators(self) -> frozenset[str]:
        return frozenset().union(*(piece.number_operators for piece in self.pieces()))

    def pieces(self) -> Iterable[Scalar]:
        return (*self.gaps, *self.numerators.values())

    def conjugate(self) -> Scalar:
        if all(gap.is_real for gap in self.gaps):
            return self._with_numerators(Scalar.conjugate)
        return self._mapped(Scalar.conjugate)

    @property
    def real(self) -> Scalar:
        if all(gap.is_real for gap in self.gaps):
            return self._with_numerators(lambda numerator: numerator.real)
        return (self + self.conjugate()) / 2

    @property
    def imag(self) -> Scalar:
        if all(gap.is_real for gap in self.gaps):
            return self._with_numerators(lambda numerator: numerator.imag)
        return (self - self.conjugate()) / (2 * I)

    def subs(self, values: Mapping[str, ScalarLike]) -> Scalar:
        if not self.parameters & values.keys():
            return self
        exact = {name: Scalar(values[name]) for name in self.parameters & values.keys()}
        image = cache(lambda gap: gap.subs(exact))
        regular, singular = [], []
        for key, numerator in self.numerators.items():
            try:
                if not all(image(gap) for gap, _ in key):
                    raise ZeroDivisionError("division by zero")
                regular.append((numerator.subs(exact), tuple((image(x), n) for x, n in key)))
            except ZeroDivisionError:
                if self.number_operators:
                    raise
                singular.append((key, numerator))
        # The poles of these quotients may cancel in their sum.
        if singular and (poles := _collected(singular)):
            if not _is_affordable(key for key, _ in singular):
                raise ZeroDivisionError("division by zero")
            regular.append((poles.together().subs(exact), ()))
        return quotient_sum(regular)

    def at_quanta(self, quanta: Mapping[str, ScalarLike]) -> Scalar:
        if not self.number_operators & quanta.keys():
            return self
        return self._mapped(lambda piece: piece.at_quanta(quanta))

    def tree(self) -> list[Product]:
        """The terms to print, with the simplest denominators first."""
        terms = []
        for key in sorted(
            self.numerators, key=lambda key: (len(key), [(x.text, n) for x, n in key])
        ):
            numerator, below = self.numerators[key], [Power(gap.base, n) for gap, n in key]
            terms += quotient_terms(numerator, below) if key else tree(numerator)
        return terms

    def __bool__(self) -> bool:
        return len(self.numerators) == 1 or bool(self._residues or self._residues_at(1))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Scalar | int | Fraction):
            return self.is_rational and self.together() == other
        return not self - other

    def __hash__(self) -> int:
        return hash(self.together() if self._is_constant else frozenset(self._residues.items()))

    def __neg__(self) -> Scalar:
        return self._with_numerators(Scalar.__neg__)

    def __truediv__(self, other: ScalarLike) -> Scalar:
        if isinstance(other, Scalar):
            return self * other._inverse_apart()
        return super().__truediv__(other)

    def __str__(self) -> str:
        return self._spelled()

    __repr__ = __str__

    def __reduce__(self) -> tuple[Any, ...]:
        return _collected, (list(self.numerators.items()),)

    @cached_property
    def _variables(self) -> list[Variable]:
        return list(dict.fromkeys(x for piece in self.pieces() for x in piece.variables()))

    @cached_property
    def _residues(self) -> Residues:
        return self._residues_at(0)

    @cached_property
    def _is_constant(self) -> bool:
        return self._residues.keys() <= {()} and self._residues == self._residues_at(2)

    def _residues_at(self, trial: int) -> Residues:
        def quotient(key: _Gaps, numerator: Scalar) -> Residues:
            found = residues(numerator, trial)
            for gap, power in key:
                found = residue_product(found, gap.inverse_residues(power, trial), trial)
            return found

        return residue_sum(quotient(*pair) for pair in self.numerators.items())

    def _with_numerators(self, change: Callable[[Scalar], Scalar]) -> Scalar:
        return _collected((key, change(top)) for key, top in self.numerators.items())

    def _mapped(self, change: Callable[[Scalar], Scalar]) -> Scalar:
        image = cache(change)
        return quotient_sum(
            (change(numerator), tuple((image(gap), power) for gap, power in key))
            for key, numerator in self.numerators.items()
        )


_MINUS_ONE = Scalar(-1)


def _inverse_power(divisor: Scalar, power: int) -> tuple[Scalar | None, _Gaps]:
    """1/divisor**power as a factor and gaps. Most factors are 1 or -1, and need no product."""
    if power <= 0:
        return divisor**-power, ()
    factor, gaps = split_divisor(divisor)
    factor **= power
    shortened = None if factor == 1 else _MINUS_ONE if factor == -1 else factor
    return shortened, tuple((gap, count * power) for gap, count in gaps)


def _apart(value: Scalar) -> Iterable[tuple[_Gaps, Scalar]]:
    """Its quotients. A sum in a plain scalar's denominator becomes a gap too."""
    if isinstance(value, QuotientSum):
        return value.numerators.items()
    if not any(isinstance(f, Ratio) and len(f.denominator) > 1 for f in value.parts.values()):
        return [((), value)]
    found: list[tuple[_Gaps, Scalar]] = []
    for radical, part in value.parts.items():
        if isinstance(part, Ratio):
            factor, gaps = split_divisor(Scalar(part.of(part.denominator)))
            top = Scalar.from_parts({radical: part.of(part.numerator)})
            found.append((_merged(gaps), top * factor))
        else:
            found.append(((), Scalar.from_parts({radical: part})))
    return found


def _can_cancel(value: Scalar) -> bool:
    """Whether it is a short polynomial in parameters alone, and so may be a product of gaps."""
    if value.is_apart or value.parts.keys() != {()} or value.number_operators:
        return False
    ratio = value.parts[()]
    return isinstance(ratio, Ratio) and len(ratio.denominator) == 1 < len(ratio.numerator) <= 16


def _merged(gaps: _Gaps) -> _Gaps:
    """Each gap once, in the order in which they are printed."""
    merged: list[tuple[Gap, int]] = []
    for pair in sorted(gaps, key=lambda pair: pair[0].text):
        if merged and merged[-1][0] is pair[0]:
            merged[-1] = (pair[0], merged[-1][1] + pair[1])
        else:
            merged.append(pair)
    return tuple(merged)


def _collected(terms: Iterable[tuple[_Gaps, Scalar]]) -> Scalar:
    groups: dict[_Gaps, list[Scalar]] = {}
    for key, numerator in terms:
        groups.setdefault(key, []).append(numerator)
    sums = ((key, tops[0] if len(tops) == 1 else Scalar.sum(tops)) for key, tops in groups.items())
    numerators = {key: numerator for key, numerator in sums if numerator}
    if not any(numerators):
        return numerators.get((), Scalar(0))
    value = object.__new__(QuotientSum)
    value.numerators = numerators
    return value


def _together(terms: Iterable[tuple[_Gaps, Scalar]]) -> Scalar:
    return Scalar.sum(
        prod((gap.inverse**power for gap, power in key), start=top) for key, top in terms
    )


def _is_affordable(keys: Iterable[_Gaps]) -> bool:
    """By two bounds on the number of terms in the common denominator."""
    powers: dict[Gap, int] = {}
    for gap, power in (pair for key in keys for pair in key):
        powers[gap] = max(power, powers.get(gap, 0))
    size = len(frozenset().union(*(gap.parameters for gap in powers)))
    by_terms = prod(len(tree(gap)) ** power for gap, power in powers.items())
    return min(by_terms, comb(sum(powers.values()) + size, size)) <= _AFFORDABLE_TERMS

"""Exact coefficients: sums of (rational function of parameters) × (product of roots)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from math import lcm
from typing import Any, ClassVar, TypeAlias

from flint import fmpq, fmpz

from kato_form.errors import InputError
from kato_form.scalars.ratio import Ratio, Rational
from kato_form.scalars.variables import PI, Variable

# A product of base**exponent with 0 < exponent < 1, sorted. A base is -1 (with exponent 1/2: the
# imaginary unit), a prime, or a positive Scalar that `roots.py` could not split further.
Radical: TypeAlias = "tuple[tuple[int | Scalar, Fraction], ...]"
ScalarLike: TypeAlias = "Scalar | int | Fraction"
_ZERO = fmpq(0)
IMAGINARY = (-1, Fraction(1, 2))


class Scalar:
    """An exact number or expression, such as -7/12, sqrt(2)/4, I/3 or 1/(w1 - 2*w2).

    It is immutable and hashable, and mixes with `int` and `Fraction`. Parameters are real unless
    made complex, and those under a root are positive. `str` gives SymPy's spelling.
    """

    __slots__ = ("_hash", "parts")
    _hash: int
    parts: dict[Radical, Ratio | Rational]
    # Whether it is a sum of quotients, whose `parts` can be too large to form: see quotients.py.
    is_apart: ClassVar[bool] = False

    def __new__(cls, value: ScalarLike | Rational = 0) -> Scalar:
        return value if isinstance(value, Scalar) and value.is_apart else object.__new__(cls)

    def __init__(self, value: ScalarLike | Rational = 0) -> None:
        if isinstance(value, Scalar):
            self.parts = value.parts
            return
        if isinstance(value, Fraction):
            value = fmpq(value.numerator, value.denominator)
        elif isinstance(value, int | fmpz):
            value = fmpq(value)
        elif not isinstance(value, fmpq | Ratio):
            raise TypeError(f"{value!r} is not an exact number: give an int or a Fraction")
        self.parts = {(): value} if value else {}

    @staticmethod
    def from_parts(parts: Mapping[Radical, Ratio | Rational]) -> Scalar:
        scalar = object.__new__(Scalar)
        scalar.parts = {radical: factor for radical, factor in parts.items() if factor}
        return scalar

    @staticmethod
    def parameter(name: str) -> Scalar:
        """A real parameter. The name `pi` is the constant."""
        return Scalar(Ratio.variable(PI if name == "pi" else Variable(name, "real", name)))

    @staticmethod
    def complex_parameter(name: str) -> Scalar:
        """A parameter that differs from its conjugate."""
        return Scalar(Ratio.variable(Variable(name, "complex", name)))

    @staticmethod
    def quanta(name: str) -> Scalar:
        """The number operator of the boson with this name. It is real, and is no parameter."""
        return Scalar(Ratio.variable(Variable.quanta(name)))

    @staticmethod
    def sum(values: Iterable[Scalar]) -> Scalar:
        parts: dict[Radical, Ratio | Rational] = {}
        remaining = iter(values)
        for value in remaining:
            if value.is_apart:
                return Scalar._sum_apart((Scalar.from_parts(parts), value, *remaining))
            for radical, factor in value.parts.items():
                parts[radical] = parts[radical] + factor if radical in parts else factor
        return Scalar.from_parts(parts)

    def together(self) -> Scalar:
        """The same value over one common denominator, which can be very long."""
        return Scalar.from_parts(self.parts)

    def pieces(self) -> Iterable[Scalar]:
        """The gaps and numerators of a sum of quotients. Any other scalar is its only piece."""
        return (self,)

    @property
    def is_rational(self) -> bool:
        parts = self.parts
        return not parts or (len(parts) == 1 and type(parts.get(())) is fmpq)

    @property
    def rational(self) -> Rational:
        """The value as FLINT's `fmpq`."""
        if not self.is_rational:
            raise ValueError(f"{self} is not a rational number")
        return self.parts.get((), _ZERO)

    def as_fraction(self) -> Fraction:
        return Fraction(int(self.rational.p), int(self.rational.q))

    def as_variable(self) -> Variable | None:
        """The variable that it is, if it is nothing more."""
        factor = self.parts.get(())
        if isinstance(factor, Ratio) and self.parts == {(): Ratio.variable(factor.variables[0])}:
            return factor.variables[0]
        return None

    def variables(self, *, in_calls: bool = True) -> Iterator[Variable]:
        """Its parameters and their conjugates, with repeats, from under roots too."""
        for radical, factor in self.parts.items():
            for variable in factor.variables if isinstance(factor, Ratio) else ():
                if variable.kind == "call":
                    yield from variable.argument.variables() if in_calls else ()
                elif variable.kind not in ("constant", "quanta"):
                    yield variable
            for base, _ in radical:
                if isinstance(base, Scalar):
                    yield from base.variables(in_calls=in_calls)

    @property
    def parameters(self) -> frozenset[str]:
        """The names that `subs` can replace. A number has none, and no `number_operators`."""
        return frozenset(variable.name for variable in self.variables())

    @property
    def complex_parameters(self) -> frozenset[str]:
        return frozenset(variable.name for variable in self.variables() if variable.is_complex)

    @property
    def number_operators(self) -> frozenset[str]:
        """The names of the modes whose quanta `at_quanta` can set."""
        ratios = (factor for factor in self.parts.values() if isinstance(factor, Ratio))
        return frozenset(x.name for f in ratios for x in f.variables if x.kind == "quanta")

    def conjugate(self) -> Scalar:
        if self.is_rational:
            return self
        # What stands under a root or in a function is always real.
        parts = ((r, f.conjugate() if isinstance(f, Ratio) else f) for r, f in self.parts.items())
        return Scalar.from_parts({root: -f if IMAGINARY in root else f for root, f in parts})

    @property
    def real(self) -> Scalar:
        if self.complex_parameters:
            return (self + self.conjugate()) / 2
        return Scalar.from_parts({r: f for r, f in self.parts.items() if IMAGINARY not in r})

    @property
    def imag(self) -> Scalar:
        if self.complex_parameters:
            return (self.conjugate() - self) * I / 2
        return Scalar.from_parts({r[1:]: f for r, f in self.parts.items() if IMAGINARY in r})

    def subs(self, values: Mapping[str, ScalarLike]) -> Scalar:
        """Replace parameters. Raises ZeroDivisionError at a pole."""
        from kato_form.scalars.evaluation import substitute

        return substitute(self, values)

    def at_quanta(self, quanta: Mapping[str, ScalarLike]) -> Scalar:
        """Replace number operators. Raises ZeroDivisionError if a gap vanishes, even in 0/0."""
        from kato_form.scalars.evaluation import substitute

        return substitute(self, quanta, of_quanta=True)

    def to_mpmath(self) -> Any:
        """The number, at mpmath's working precision."""
        from kato_form.scalars.evaluation import to_mpmath

        return to_mpmath(self)

    def to_sympy(self) -> Any:
        from kato_form.scalars.evaluation import to_sympy

        return to_sympy(self)

    _sympy_ = to_sympy

    def __complex__(self) -> complex:
        if self.is_rational and (number := self.rational).height_bits() < 1000:
            return complex(int(number.p) / int(number.q))
        return complex(self._ball())

    def _ball(self) -> Any:
        from kato_form.scalars.evaluation import to_ball

        return to_ball(self, 64)

    def __float__(self) -> float:
        if not self.is_rational and self.imag:
            raise TypeError(f"{self} is not real")
        return complex(self).real

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Scalar):
            return other == self if other.is_apart else self.parts == other.parts
        if isinstance(other, _EXACT):
            return self.parts == Scalar(other).parts
        return NotImplemented

    def __hash__(self) -> int:
        try:
            return self._hash
        except AttributeError:
            # An equal sum of quotients has the same residues, and need not form its parts for them.
            key = (
                self.as_fraction() if self.is_rational else frozenset(self._residues_at(0).items())
            )
            self._hash = hash(key)
            return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        # The hash may differ in another process, so it is left behind.
        return Scalar.from_parts, (self.parts,)

    def _residues_at(self, trial: int) -> dict[Radical, Any]:
        from kato_form.scalars.residues import residues

        return residues(self, trial)

    def __neg__(self) -> Scalar:
        return Scalar.from_parts({radical: -factor for radical, factor in self.parts.items()})

    def __add__(self, other: ScalarLike) -> Scalar:
        return Scalar.sum((self, Scalar(other))) if isinstance(other, _EXACT) else NotImplemented

    __radd__ = __add__

    def __sub__(self, other: ScalarLike) -> Scalar:
        return self + -Scalar(other) if isinstance(other, _EXACT) else NotImplemented

    def __rsub__(self, other: ScalarLike) -> Scalar:
        return -self + other

    def __mul__(self, other: ScalarLike) -> Scalar:
        if not isinstance(other, _EXACT):
            return NotImplemented
        other = other if isinstance(other, Scalar) else Scalar(other)
        if self.is_apart or other.is_apart:
            return self._product_apart(other)
        parts: dict[Radical, Ratio | Rational] = {}
        for first, f in self.parts.items():
            for second, g in other.parts.items():
                product = f * g
                for radical, factor in _radical_parts(first, second):
                    share = product if factor is None else product * factor
                    parts[radical] = parts[radical] + share if radical in parts else share
        return Scalar.from_parts(parts)

    __rmul__ = __mul__

    def __truediv__(self, other: ScalarLike) -> Scalar:
        return self * Scalar(other) ** -1 if isinstance(other, _EXACT) else NotImplemented

    def __rtruediv__(self, other: ScalarLike) -> Scalar:
        return self**-1 * other

    def __pow__(self, exponent: int | Fraction) -> Scalar:
        """Any rational power. A root that cannot be written exactly raises InputError."""
        if exponent.denominator != 1:
            return self._root(exponent.denominator) ** exponent.numerator
        if exponent < 0 and self.number_operators:
            return self._inverse_apart() ** -exponent
        if exponent < 0:
            return inverse(self.together()) ** -exponent
        if exponent <= 1:
            return self if exponent else Scalar(1)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def _root(self, index: int) -> Scalar:
        from kato_form.scalars.roots import root

        return root(self, index)

    @staticmethod
    def _sum_apart(values: Iterable[Scalar]) -> Scalar:
        from kato_form.scalars.quotients import add

        return add(values)

    def _product_apart(self, other: Scalar) -> Scalar:
        from kato_form.scalars.quotients import multiply

        return multiply(self, other)

    def _inverse_apart(self) -> Scalar:
        from kato_form.scalars.quotients import quotient_sum

        return quotient_sum([(Scalar(1), ((self, 1),))])

    def __str__(self) -> str:
        return str(self.rational) if self.is_rational else self._spelled()

    def _spelled(self) -> str:
        from kato_form.scalars.syntax import spell

        return spell(self)

    __repr__ = __str__


_EXACT = (Scalar, int, Fraction, fmpq, fmpz)
I = Scalar.from_parts({(IMAGINARY,): fmpq(1)})  # noqa: E741


def power_product(powers: Mapping[int | Scalar, Fraction]) -> Scalar:
    """The product of base**exponent, with the whole part of each exponent multiplied out."""
    radical = sorted(
        ((base, exponent % 1) for base, exponent in powers.items() if exponent % 1),
        key=lambda pair: (0, pair[0], "") if isinstance(pair[0], int) else (1, 0, str(pair[0])),
    )
    product = Scalar.from_parts({tuple(radical): fmpq(1)})
    for base, exponent in powers.items():
        if whole := exponent // 1:
            product *= Scalar(base) ** whole
    return product


def inverse(value: Scalar) -> Scalar:
    """1/value, with no root left in a denominator."""
    if not value:
        raise ZeroDivisionError("division by zero")
    if len(value.parts) == 1:
        ((radical, factor),) = value.parts.items()
        return power_product({base: -power for base, power in radical}) * Scalar(1 / factor)
    bases = {base for radical in value.parts for base, _ in radical}
    base = max(bases, key=lambda base: (_nesting(base), str(base)))
    index = lcm(*(dict(radical).get(base, Fraction(0)).denominator for radical in value.parts))
    if index % 2:
        raise InputError(f"cannot divide exactly by {value}: a sum with a root of odd index")
    # As in (a + √b)(a − √b) = a² − b, multiplying by `flipped` halves the index of one root.
    flipped = Scalar.from_parts(
        {r: -f if dict(r).get(base, 0) * index % 2 else f for r, f in value.parts.items()}
    )
    return flipped * inverse(value * flipped)


def _nesting(base: int | Scalar) -> int:
    if isinstance(base, int):
        return 0
    return 1 + max((_nesting(inner) for radical in base.parts for inner, _ in radical), default=0)


@lru_cache(maxsize=4096)
def radical_product(first: Radical, second: Radical) -> Scalar:
    powers = dict(first)
    for base, exponent in second:
        powers[base] = powers.get(base, 0) + exponent
    return power_product(powers)


def _radical_parts(first: Radical, second: Radical) -> Iterable[tuple[Radical, Any]]:
    """The parts of their product, with None for a factor of 1."""
    if not (first and second):
        return ((first or second, None),)
    return radical_product(first, second).parts.items()

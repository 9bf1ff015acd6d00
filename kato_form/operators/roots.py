"""Exact roots and inverses of scalars."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from math import lcm

from flint import fmpq, fmpz

from kato_form.errors import InputError
from kato_form.operators.evaluation import has_unknown_sign, to_ball
from kato_form.operators.ratio import Ratio, Rational, primitive, ring
from kato_form.operators.scalar import I, Scalar, power_product

_MAX_FACTORED_BITS = 160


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
    # Flipping the sign of the finest root of one base, and multiplying, halves its index.
    flipped = Scalar.from_parts(
        {r: -f if dict(r).get(base, 0) * index % 2 else f for r, f in value.parts.items()}
    )
    return flipped * inverse(value * flipped)


def root(value: Scalar, index: int) -> Scalar:
    """The positive root of a positive value. A negative value has an imaginary square root."""
    if not value:
        return value
    if value.imag:
        raise InputError(f"cannot take a root of the complex value {value}")
    if _is_negative(value):
        if index != 2:
            raise InputError(f"cannot take root {index} of the negative value {value}")
        return I * root(-value, 2)
    if len(value.parts) > 1:
        if index % 2 == 0 and (simpler := _denested_square_root(value)):
            return simpler ** Fraction(2, index)
        return power_product({value: Fraction(1, index)})
    ((radical, factor),) = value.parts.items()
    powers: dict[int | Scalar, Fraction] = defaultdict(Fraction, radical)
    for base, multiplicity in _positive_factors(factor):
        powers[base] += multiplicity
    return power_product({base: power / index for base, power in powers.items()})


def _nesting(base: int | Scalar) -> int:
    if isinstance(base, int):
        return 0
    return 1 + max((_nesting(inner) for radical in base.parts for inner, _ in radical), default=0)


def _is_negative(value: Scalar) -> bool:
    """Negative as a number, or for all positive values of its parameters."""
    if not value.parameters:
        return bool(to_ball(value, 16).real < 0)
    if any(has_unknown_sign(n) for f in value.parts.values() for n in getattr(f, "names", ())):
        return False
    return all(
        all(c < 0 for c in part.numerator.coeffs()) and _is_positive(part.denominator.coeffs())
        if isinstance(part, Ratio)
        else part < 0
        for part in value.parts.values()
    )


def _is_positive(coefficients: list[Rational]) -> bool:
    return all(coefficient > 0 for coefficient in coefficients)


def _positive_factors(factor: Ratio | Rational) -> list[tuple[int | Scalar, int]]:
    """Split a positive value into factors that are each positive, with their multiplicities."""
    if not isinstance(factor, Ratio):
        return [*_primes(factor.p), *((prime, -count) for prime, count in _primes(factor.q))]
    one = ring(len(factor.names)).constant(1)
    number, unsure = fmpq(1), Scalar(1)
    factors: list[tuple[int | Scalar, int]] = []
    for polynomial, sign in ((factor.numerator, 1), (factor.denominator, -1)):
        content, pieces = polynomial.factor()
        number *= content**sign
        for piece, count in pieces:
            scale, piece = primitive(piece)
            number *= scale ** (sign * count)
            base = Scalar(Ratio.reduced(factor.names, piece, one))
            names = [name for _, powers in factor.monomials(piece) for name in powers]
            if _is_positive(piece.coeffs()) and not any(map(has_unknown_sign, names)):
                factors.append((base, sign * int(count)))
            elif count > 1:
                raise InputError(
                    f"cannot take a root of {Scalar(factor)}: the sign of {base} is unknown. "
                    "Give that quantity a parameter of its own"
                )
            else:
                unsure *= base**sign
    if unsure != 1:
        factors.append((unsure if number > 0 else -unsure, 1))
    return factors + _positive_factors(abs(number))


def _primes(number: fmpz) -> list[tuple[int | Scalar, int]]:
    pieces = number.factor_smooth(24)
    primes: list[tuple[int | Scalar, int]] = []
    for piece, count in pieces:
        if piece.bit_length() > _MAX_FACTORED_BITS:
            if not piece.is_square():
                raise InputError(
                    f"cannot take an exact root of a number with {len(str(number))} digits"
                )
            primes += [(p, 2 * n * int(count)) for p, n in _primes(piece.isqrt())]
        else:
            primes += [(int(p), int(n * count)) for p, n in piece.factor()]
    return primes


def _denested_square_root(value: Scalar) -> Scalar | None:
    """sqrt(a + b*sqrt(c)) as a sum of two plain square roots, where one exists."""
    if len(value.parts) != 2 or isinstance(a := value.parts.get(()), Ratio) or a is None or a < 0:
        return None
    surd = value - Scalar(a)
    norm = Scalar(a * a) - surd * surd
    if not norm.is_rational or norm.rational < 0 or not (gap := root(norm, 2)).is_rational:
        return None
    larger, smaller = root((gap + a) / 2, 2), root((a - gap) / 2, 2)
    return larger - smaller if _is_negative(surd) else larger + smaller

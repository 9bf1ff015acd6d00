"""Exact roots of scalars, and what they take to be positive."""

from collections import defaultdict
from fractions import Fraction

from flint import fmpq, fmpz

from kato_form.errors import InputError
from kato_form.scalars.evaluation import to_ball
from kato_form.scalars.ratio import Ratio, Rational, factored
from kato_form.scalars.scalar import IMAGINARY, I, Scalar, power_product

_MAX_FACTORED_BITS = 160


def root(value: Scalar, index: int) -> Scalar:
    """The positive root of a positive value. A negative value has an imaginary square root."""
    if value.number_operators:
        raise InputError(f"cannot take a root of {value}, which holds a number operator")
    if not (value := value.together()):
        return value
    if value.imag:
        hint = ": only a real one, such as g*conj(g), can stand there" * bool(
            value.complex_parameters
        )
        raise InputError(f"cannot take a root of the complex value {value}{hint}")
    if is_negative(value):
        if index != 2:
            raise InputError(f"cannot take root {index} of the negative value {value}")
        return I * root(-value, 2)
    if index % 2 == 0 and (simpler := _denested_square_root(value)):
        return simpler ** Fraction(2, index)
    return power_product({base: power / index for base, power in _split(value).items()})


def taken_positive(value: Scalar) -> set[Scalar]:
    """What must be positive for the roots of a value to be right: m and w, for m*w**2."""
    if not value.parameters:
        return set()
    bases = _split(-value if is_negative(value) else value)
    return {base for base in bases if isinstance(base, Scalar) and base.parameters}


def _split(value: Scalar) -> dict[int | Scalar, Fraction]:
    """A positive value as a product of powers of positive bases."""
    (radical, factor), *others = value.parts.items()
    # A real value can hold I, as I*(g - conj(g)) does.
    if others or IMAGINARY in radical:
        return {value: Fraction(1)}
    powers: dict[int | Scalar, Fraction] = defaultdict(Fraction, radical)
    for base, multiplicity in _positive_factors(factor):
        powers[base] += multiplicity
    return powers


def is_negative(value: Scalar) -> bool:
    """Negative as a number, or for all positive values of its parameters."""
    if not value.parameters:
        return bool(to_ball(value, 16).real < 0)
    if any(x.has_unknown_sign for f in value.parts.values() for x in getattr(f, "variables", ())):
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
    number, unsure = fmpq(1), Scalar(1)
    factors: list[tuple[int | Scalar, int]] = []
    for polynomial, sign in ((factor.numerator, 1), (factor.denominator, -1)):
        content, pieces = factored(polynomial)
        number *= content**sign
        for piece, count in pieces:
            base = Scalar(factor.of(piece))
            used = [variable for _, powers in factor.monomials(piece) for variable in powers]
            if _is_positive(piece.coeffs()) and not any(x.has_unknown_sign for x in used):
                factors.append((base, sign * count))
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
    return larger - smaller if is_negative(surd) else larger + smaller

"""Powers and elementary functions of scalars, and their Taylor coefficients."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import count, cycle
from math import comb

from kato_form.errors import InputError
from kato_form.input.limits import MAX_DIGITS, MAX_EXPONENT, MAX_ROOT_DIGITS, MAX_TERMS
from kato_form.operators import I, Scalar
from kato_form.scalars.evaluation import call
from kato_form.scalars.numerics import is_hidden_zero
from kato_form.scalars.ratio import Ratio
from kato_form.scalars.syntax import leads_with_minus

FUNCTIONS = ("cos", "sin", "tan", "exp", "log", "cosh", "sinh", "tanh")
_MAX_BITS = MAX_DIGITS * 10 // 3


def measure(value: Scalar) -> tuple[int, int]:
    """How many terms a scalar has, and how many bits its longest number."""
    terms = bits = 0
    for factor in value.parts.values():
        if isinstance(factor, Ratio):
            numbers = factor.numerator.coeffs() + factor.denominator.coeffs()
            terms += len(numbers) - 1
        else:
            numbers = [factor]
            terms += 1
        bits = max(bits, *(number.height_bits() for number in numbers))
    return terms, bits


def check_size(terms: int, bits: int) -> None:
    if bits > _MAX_BITS:
        raise InputError(f"this makes too large a number: the limit is {MAX_DIGITS} digits")
    if terms > MAX_TERMS:
        raise InputError(f"this has too many terms when multiplied out: the limit is {MAX_TERMS}")


def check_exponent(exponent: Fraction) -> None:
    if max(abs(exponent.numerator), exponent.denominator) > MAX_EXPONENT:
        raise InputError(f"this exponent is too large: the limit is {MAX_EXPONENT}")


def power(base: Scalar, exponent: Fraction) -> Scalar:
    """base**exponent, refused beforehand if it would be too large."""
    check_exponent(exponent)
    if exponent < 0 and is_hidden_zero(base):
        raise ZeroDivisionError
    if not base:
        return base ** (exponent if exponent <= 0 else 1)
    terms, bits = measure(base)
    if exponent.denominator != 1 and bits > MAX_ROOT_DIGITS * 10 // 3:
        raise InputError(f"a number under a root may have at most {MAX_ROOT_DIGITS} digits")
    whole = abs(int(exponent))
    spread = 1 if whole <= 1 or not base.parameters else comb(whole + terms - 1, whole)
    if len(base.parts) > 1 and (exponent < 0 or whole > 1):
        # Products of different roots are different terms.
        roots = {root for radical in base.parts for root, _ in radical}
        reach = 2 ** len(roots)
        spread = max(spread, min(reach, comb(whole + terms - 1, whole)) if exponent > 0 else reach)
        spread *= spread
    check_size(spread, (bits + terms.bit_length() - 2) * whole)
    return base**exponent


def binomial_series(exponent: Fraction) -> Iterator[Scalar]:
    """The Taylor coefficients of (1 + x)**exponent. For a natural exponent they end."""
    coefficient = Fraction(1)
    for k in count():
        if not coefficient:
            return
        yield Scalar(coefficient)
        coefficient *= (exponent - k) / (k + 1)


def taylor_series(function: str, centre: Scalar) -> Iterator[Scalar]:
    """The coefficients of function(centre + x), for ever. The first is its value."""
    if function == "log":
        yield call("log", centre)
        step = -power(centre, Fraction(-1))
        yield from (-(step**k) / k for k in count(1))
    elif function in ("tan", "tanh"):
        yield from _tangent_series(function, centre)
    else:
        factorial = 1
        for k, derivative in enumerate(cycle(_derivatives(function, centre)), 1):
            yield derivative * Fraction(1, factorial)
            factorial *= k


def _derivatives(function: str, centre: Scalar) -> list[Scalar]:
    """One period of the derivatives of a function."""
    if function == "exp":
        return [_exp(centre)]
    if function in ("cosh", "sinh"):
        up, down = _exp(centre) / 2, _exp(-centre) / 2
        return [up + down, up - down] if function == "cosh" else [up - down, up + down]
    cos, sin = call("cos", centre), call("sin", centre)
    return [cos, -sin, -cos, sin] if function == "cos" else [sin, cos, -sin, -cos]


def _tangent_series(function: str, centre: Scalar) -> Iterator[Scalar]:
    sine, cosine, *_ = _derivatives(function.replace("tan", "sin"), centre)
    sign = 1 if function == "tan" else -1
    known = [sine * power(cosine, Fraction(-1))]
    for k in count():
        yield known[k]
        # From t' = 1 ± t².
        square = Scalar.sum(known[j] * known[k - j] for j in range(k + 1))
        known.append((square * sign + int(k == 0)) / (k + 1))


def _exp(value: Scalar) -> Scalar:
    real, phase = value.real, value.imag
    # With one spelling for exp(x) and exp(-x), their product is seen to be 1.
    size = 1 / call("exp", -real) if leads_with_minus(real) else call("exp", real)
    return size * (call("cos", phase) + I * call("sin", phase)) if phase else size

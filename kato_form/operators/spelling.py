"""Scalars as text, in SymPy's spelling and with factored denominators."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import prod

from flint import fmpq

from kato_form.operators.ratio import Polynomial, Ratio, Rational, primitive
from kato_form.operators.scalar import IMAGINARY, Radical, Scalar


def spell(value: Scalar) -> str:
    ordered = sorted(value.parts, key=lambda radical: (IMAGINARY in radical, _roots(radical)))
    return signed_sum(_part(radical, value.parts[radical]) for radical in ordered)


def signed_sum(terms: Iterable[str]) -> str:
    """Join terms that carry their own minus signs."""
    first, *rest = list(terms) or ["0"]
    return first + "".join(f" - {t[1:]}" if t.startswith("-") else f" + {t}" for t in rest)


def _part(radical: Radical, factor: Ratio | Rational) -> str:
    above, below = _roots(radical), []
    if not isinstance(factor, Ratio):
        return _quotient(factor, above, [])
    if not above and factor.denominator.is_one():
        return _polynomial(factor, factor.numerator)
    common = factor.numerator.term_content()
    number, top = primitive(factor.numerator / common)
    above += [_factor(factor, piece) for piece in (common, top) if not piece.is_one()]
    content, pieces = factor.denominator.factor()
    number /= content
    for piece, count in pieces:
        scale, piece = primitive(piece)
        number /= scale**count
        below.append(_raised(_factor(factor, piece), count))
    return _quotient(number, above, sorted(below, key=lambda text: (text[0] == "(", text)))


def _quotient(number: Rational, above: list[str], below: list[str]) -> str:
    if abs(number.p) != 1 or not above:
        above = [str(abs(number.p)), *above]
    if number.q != 1:
        below = [str(number.q), *below]
    text = "-" * (number < 0) + "*".join(above)
    if len(below) > 1:
        return f"{text}/({'*'.join(below)})"
    return "/".join([text, *below])


def _factor(ratio: Ratio, polynomial: Polynomial) -> str:
    text = _polynomial(ratio, polynomial)
    return f"({text})" if len(polynomial) > 1 else text


def _polynomial(ratio: Ratio, polynomial: Polynomial) -> str:
    return signed_sum(
        _quotient(fmpq(number), [_raised(name, n) for name, n in powers.items()], [])
        for number, powers in ratio.monomials(polynomial)
    )


def _raised(text: str, power: int) -> str:
    return text if power == 1 else f"{text}**{power}"


def _roots(radical: Radical) -> list[str]:
    primes = [(base, n) for base, n in radical if isinstance(base, int) and base > 0]
    merged = [
        (Scalar(prod(base for base, n in primes if n == power)), power)
        for power in sorted({n for _, n in primes})
    ]
    others = [(base, n) for base, n in radical if isinstance(base, Scalar)]
    return [_root(*pair) for pair in merged + others] + ["I"] * (IMAGINARY in radical)


def _root(base: Scalar, power: Fraction) -> str:
    text = str(base)
    if power == Fraction(1, 2):
        return f"sqrt({text})"
    return f"{text}**({power})" if text.isidentifier() or text.isdigit() else f"({text})**({power})"

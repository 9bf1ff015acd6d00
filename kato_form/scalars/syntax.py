"""A scalar as the tree that is printed: common factors taken out, and denominators factored."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from math import prod

from flint import fmpq, fmpz

from kato_form.scalars.ratio import Polynomial, Ratio, Rational, factored, primitive
from kato_form.scalars.scalar import IMAGINARY, Radical, Scalar
from kato_form.scalars.spelling import HALF, Call, Power, Product, SharedSum, power_text, sum_text
from kato_form.scalars.variables import Variable

_I = Power(Variable("I", "constant", "I"))


def tree(value: Scalar) -> list[Product]:
    """The terms of a scalar. A square root is the power 1/2 of a sum."""
    if value.is_apart:
        return value.tree()  # type: ignore[attr-defined, no-any-return]
    return [term for part in _parts(value) for term in _terms(*part)]


def quotient_terms(numerator: Scalar, gaps: list[Power]) -> list[Product]:
    """The terms of numerator/Π gaps: one for each product of roots."""
    terms = (term for part in _parts(numerator) for term in _terms(*part, is_divided=True))
    return [Product(negative, above, below + gaps) for negative, above, below in terms]


def spell(value: Scalar) -> str:
    if not value.is_apart and len(value.parts) == 1:
        ((radical, number),) = value.parts.items()
        # A number times a root, as all of a molecule's cubic terms are.
        if radical and isinstance(number, fmpq) and abs(number.p) != 1:
            return f"{number.p}*{_root_text(radical)}" + f"/{number.q}" * bool(number.q != 1)
    return sum_text(tree(value))


@lru_cache(maxsize=1024)
def _root_text(radical: Radical) -> str:
    return "*".join(map(power_text, _roots(radical)))


def leads_with_minus(value: Scalar) -> bool:
    """Whether its first term is negative. That holds for just one of x and -x, unless x is 0."""
    if value.is_apart:
        return tree(value)[0].negative
    _, first = _parts(value)[0]
    return bool((first.numerator.leading_coefficient() if isinstance(first, Ratio) else first) < 0)


def _parts(value: Scalar) -> list[tuple[list[Power], Ratio | Rational]]:
    parts = [(_roots(radical), factor) for radical, factor in value.parts.items()]
    if len(parts) > 1:
        parts.sort(key=lambda part: (_I in part[0], list(map(power_text, part[0]))))
    return parts or [([], fmpq(0))]


def _terms(
    above: list[Power], factor: Ratio | Rational, *, is_divided: bool = False
) -> list[Product]:
    if not isinstance(factor, Ratio):
        return [_product(factor, above, [])]
    if not above and not is_divided and factor.denominator.is_one():
        return _expanded(factor.variables, factor.numerator)
    number, top = primitive(factor.numerator)
    content, more, below = _factored(Ratio(factor.variables, top, factor.denominator))
    return [_product(number / content, above + more, below)]


# The numerators of a sum of quotients repeat, but for their rational factors.
@lru_cache(maxsize=8192)
def _factored(ratio: Ratio) -> tuple[Rational, list[Power], list[Power]]:
    """A number to divide by, and the factors above and below, for a primitive numerator."""

    def factors(polynomial: Polynomial) -> list[Power]:
        if polynomial.is_one():
            return []
        terms = _expanded(ratio.variables, polynomial)
        return [Power(SharedSum(terms))] if len(terms) > 1 else terms[0].above

    common = ratio.numerator.term_content()
    content, pieces = factored(ratio.denominator)
    below = [Power(factors(piece)[0].base, count) for piece, count in pieces]
    if len(below) > 1:
        below.sort(key=lambda power: (isinstance(power.base, list), power_text(power)))
    return content, factors(common) + factors(ratio.numerator / common), below


def _expanded(variables: tuple[Variable, ...], polynomial: Polynomial) -> list[Product]:
    leaves = list(map(_leaf, variables))
    return [
        _product(number, [Power(x, int(n)) for x, n in zip(leaves, ns, strict=True) if n], [])
        for ns, number in polynomial.terms()
    ]


def _product(number: Rational, above: list[Power], below: list[Power]) -> Product:
    top, bottom = number.p, number.q
    if (size := abs(top)) != 1 or not above:
        above = [Power(size), *above]
    return Product(top < 0, above, below if bottom == 1 else [Power(bottom), *below])


def _leaf(variable: Variable) -> Variable | Call:
    if variable.kind == "conjugate":
        return Call("conjugate", [Product(False, [Power(variable.conjugate())], [])])
    return Call(variable.name, tree(variable.argument)) if variable.kind == "call" else variable


def _roots(radical: Radical) -> list[Power]:
    if not radical:
        return []
    primes = [(base, n) for base, n in radical if isinstance(base, int) and base > 0]
    merged = [
        (Scalar(prod(base for base, n in primes if n == power)), power)
        for power in sorted({n for _, n in primes})
    ]
    others = [(base, n) for base, n in radical if isinstance(base, Scalar)]
    return [_root(*pair) for pair in merged + others] + [_I] * (IMAGINARY in radical)


def _root(base: Scalar, exponent: Fraction) -> Power:
    terms = tree(base)
    inner = terms[0].above[0].base
    is_bare = (base.is_rational or base.as_variable()) and isinstance(inner, fmpz | Variable)
    return Power(inner if is_bare and exponent != HALF else terms, exponent)

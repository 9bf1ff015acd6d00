"""Values of scalars: of functions, with parameters replaced, as numbers, and in SymPy."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from math import prod
from typing import Any

from flint import acb, arb, ctx, fmpq

from kato_form.errors import InputError
from kato_form.scalars.ratio import Polynomial, Ratio, Rational
from kato_form.scalars.scalar import I, Scalar
from kato_form.scalars.syntax import leads_with_minus
from kato_form.scalars.variables import PI, Variable

FUNCTIONS = ("cos", "sin", "exp", "log")
_COSINES_OF_TWELFTHS = {0: Fraction(1), 2: Fraction(3, 4), 3: Fraction(1, 2), 4: Fraction(1, 4)}


def call(function: str, argument: Scalar) -> Scalar:
    """One of FUNCTIONS at a real argument (a positive one, for log)."""
    if argument.imag:
        raise InputError(f"{function}({argument}) needs a real argument")
    if function == "log" and not argument.parameters and not to_ball(argument, 16).real > 0:
        raise InputError(f"log({argument}) needs a positive argument")
    if (function, argument) in (("exp", Scalar(0)), ("log", Scalar(1))):
        return Scalar(int(function == "exp"))
    if function in ("cos", "sin"):
        twelfths = argument * 12 / Scalar.parameter("pi") - (6 if function == "sin" else 0)
        if twelfths.is_rational:
            angle = abs((twelfths.as_fraction() + 12) % 24 - 12)
            if angle == 6:
                return Scalar(0)
            for known, square in _COSINES_OF_TWELFTHS.items():
                if angle in (known, 12 - known):
                    return Scalar(square) ** Fraction(1, 2) * (1 if angle == known else -1)
        if leads_with_minus(argument):
            return call(function, -argument) * (1 if function == "cos" else -1)
    return Scalar(Ratio.variable(Variable(f"{function}({argument})", "call", function, argument)))


def evaluate(
    value: Scalar,
    rational: Callable[[Rational], Any],
    variable: Callable[[Variable], Any],
    function: Callable[[str, Any], Any],
    power: Callable[[Any, Fraction], Any],
    total: Callable[[list[Any]], Any] = sum,
    imaginary_unit: Any = None,
) -> Any:
    """Rebuild a scalar in another arithmetic, from that arithmetic's leaves."""

    def leaf(x: Variable) -> Any:
        if x.kind == "conjugate":
            return variable(x.conjugate()).conjugate()
        return function(x.name, whole(x.argument)) if x.kind == "call" else variable(x)

    def quotient(factor: Ratio | Rational) -> Any:
        if not isinstance(factor, Ratio):
            return rational(factor)
        leaves = {x: leaf(x) for x in factor.variables}

        def polynomial(terms: Polynomial) -> Any:
            return total([
                prod((leaves[x] ** n for x, n in powers.items()), start=rational(number))
                for number, powers in factor.monomials(terms)
            ])  # fmt: skip

        content, pieces = factor.denominator.factor()
        result = polynomial(factor.numerator / content)
        for piece, count in pieces:
            result = result / polynomial(piece) ** int(count)
        return result

    def root(base: int | Scalar, exponent: Fraction) -> Any:
        if base == -1 and imaginary_unit is not None:
            return imaginary_unit
        return power(whole(Scalar(base)), exponent)

    def whole(scalar: Scalar) -> Any:
        terms = [
            prod((root(base, n) for base, n in radical), start=quotient(factor))
            for radical, factor in scalar.parts.items()
        ]
        return total(terms) if terms else rational(fmpq(0))

    return whole(value)


def substitute(value: Scalar, values: Mapping[str, Scalar]) -> Scalar:
    if not value.parameters & values.keys():
        return value

    def power(base: Scalar, exponent: Fraction) -> Scalar:
        result = base**exponent
        if result.imag:
            raise InputError(f"these values put the negative number {base} under a root")
        return result

    def variable(x: Variable) -> Scalar:
        return values[x.name] if x.name in values else Scalar(Ratio.variable(x))

    result: Scalar = evaluate(value, Scalar, variable, call, power, Scalar.sum, I)
    return result


def in_balls(value: Scalar, variable: Callable[[Variable], Any]) -> Any:
    """An `acb` at FLINT's working precision, given one for π and for each parameter."""
    return evaluate(
        value,
        acb,
        variable,
        lambda name, argument: getattr(argument, name)(),
        lambda base, n: base.root(n.denominator) ** n.numerator,
    )


def to_ball(value: Scalar, bits: int) -> Any:
    """The number as an `acb`, right to `bits` bits however much its terms cancel."""
    if value.parameters:
        raise InputError(f"no value is set for {', '.join(sorted(value.parameters))}")
    for doubling in range(12):
        with ctx.workprec((bits + 32) << doubling):
            ball = in_balls(value, lambda _: acb(arb.pi()))
        if not value or ball.rel_accuracy_bits() >= bits:
            break
    return ball


def to_mpmath(value: Scalar) -> Any:
    import mpmath

    ball = to_ball(value, mpmath.mp.prec + 8)
    real, imag = (
        mpmath.mpf(tuple(map(int, part.mid().man_exp()))) for part in (ball.real, ball.imag)
    )
    return mpmath.mpc(real, imag) if value.imag else real


def to_sympy(value: Scalar) -> Any:
    import sympy

    def symbol(x: Variable) -> Any:
        return sympy.Symbol(x.name, complex=True) if x.is_complex else sympy.Symbol(x.name)

    return evaluate(
        value,
        lambda number: sympy.Rational(int(number.p), int(number.q)),
        lambda x: sympy.pi if x == PI else symbol(x),
        lambda name, argument: getattr(sympy, name)(argument),
        lambda base, n: base ** sympy.Rational(n.numerator, n.denominator),
        lambda terms: sympy.Add(*terms),
    )
